"""Saves the simulated field as the files that a farm would have, and scores zones against its true ones."""

from __future__ import annotations

import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from osgeo import gdal

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from spatialcore.example import SimulatedField
from spatialcore.zones import Agreement, compare_labels

if TYPE_CHECKING:
    from spatialcore.example import Survey

FIELDS = "yield;ec;organic_matter;clay"


def save_field(field: SimulatedField, folder: Path) -> tuple[list[Path], Path]:
    """The layers and the boundary. The yield is in degrees, as a monitor logs it, and the rest in UTM."""
    gdal.UseExceptions()
    folder.mkdir(parents=True, exist_ok=True)
    layers = [
        _save_survey(field.yield_monitor, folder / "yield.gpkg", field.epsg, 4326),
        _save_survey(field.conductivity, folder / "conductivity.gpkg", field.epsg, field.epsg),
        _save_survey(field.soil, folder / "soil.gpkg", field.epsg, field.epsg),
    ]
    rings = [[np.vstack([ring, ring[:1]]).tolist() for ring in polygon] for polygon in field.outline.polygons]
    boundary = folder / "boundary.gpkg"
    _convert(json.dumps({"type": "MultiPolygon", "coordinates": rings}), boundary, field.epsg, field.epsg, [])
    return layers, boundary


def score_zones(field: SimulatedField, raster: Path) -> tuple[Agreement, float]:
    """The agreement of a zone raster with the truth, and the share that the same zones get by chance."""
    dataset = gdal.Open(str(raster))
    labels, (west, width, _, north, _, height) = dataset.ReadAsArray(), dataset.GetGeoTransform()
    rows, columns = np.nonzero(labels)
    found = labels[rows, columns]
    truth = field.true_zone(np.column_stack([west + (columns + 0.5) * width, north + (rows + 0.5) * height]))
    return compare_labels(found, truth), compare_labels(np.random.default_rng(0).permutation(found), truth).share


def _save_survey(survey: Survey, path: Path, epsg: int, saved_epsg: int) -> Path:
    table = path.with_suffix(".csv")
    header = ",".join(["x", "y", *survey.values])
    np.savetxt(table, np.column_stack([survey.xy, *survey.values.values()]), "%.4f", ",", header=header, comments="")
    options = ["X_POSSIBLE_NAMES=x", "Y_POSSIBLE_NAMES=y", "AUTODETECT_TYPE=YES", "KEEP_GEOM_COLUMNS=NO"]
    _convert(str(table), path, epsg, saved_epsg, options)
    table.unlink()
    return path


def _convert(source: str, path: Path, epsg: int, saved_epsg: int, options: list[str]) -> None:
    path.unlink(missing_ok=True)
    opened = gdal.OpenEx(source, gdal.OF_VECTOR, open_options=options)
    gdal.VectorTranslate(str(path), opened, srcSRS=f"EPSG:{epsg}", dstSRS=f"EPSG:{saved_epsg}", layerName=path.stem)
