"""The built ZIP, unpacked into an empty profile outside the checkout and run through qgis_process."""

import subprocess
import sys

import pytest
from qgis_layers import load_features
from qgis_profile import Profile
from qgis_runs import CHECKOUT, run
from shared_layers import shared_layer


def test_the_wheat_field_gets_a_few_compact_zones(tmp_path):
    layers = [shared_layer(f"wheat/{name}.txt", tmp_path) for name in ("yield_lonlat", "soil_samples")]
    vertices = shared_layer("wheat/boundary_vertices.txt", tmp_path)
    boundary = run("fieldboundary", INPUT=vertices, OUTPUT=tmp_path / "field.gpkg")["OUTPUT"]
    given = {"LAYERS": layers, "FIELDS": "Rinde;Pe;Elev;CE30;CE90", "BOUNDARY": boundary}
    results = Profile.with_plugin(tmp_path / "profile").run(
        "fieldstat:managementzones", **given, OUTPUT=tmp_path / "z.gpkg"
    )["results"]
    zones = load_features(results["OUTPUT"])
    assert 2 <= results["ZONE_COUNT"] == len(zones) <= 4
    assert zones["area_ha"].sum() == pytest.approx(89.9, abs=0.05)
    assert sum(shape.GetGeometryCount() for shape in zones.geometries) <= 6


def test_the_readme_command_zones_the_simulated_field(tmp_path):
    command = [sys.executable, CHECKOUT / "scripts/zones.py", "--zones", "3"]
    printed = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stdout
    assert int(printed.split("true zones: ")[1].split("%")[0]) > 80
    assert str(tmp_path / "fieldstat-results/report.html") in printed
    assert (tmp_path / "fieldstat-results/report.html").read_text().count("data:image/png") > 10
