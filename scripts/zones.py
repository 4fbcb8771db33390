"""Make management zones through qgis_process, from your files or from a simulated field whose true zones are known."""

from __future__ import annotations

import argparse
import sys
import tempfile
from pathlib import Path

from qgis_profile import AlgorithmFailed, Profile

_TABLES = (".csv", ".tsv", ".txt", ".dat", ".xyz", ".xlsx", ".xlsm")
_OUTPUTS = {
    "OUTPUT": "zones.gpkg",
    "OUTPUT_RASTER": "zone_raster.tif",
    "OUTPUT_SURFACES": "surfaces.tif",
    "OUTPUT_FLAGGED": "flagged.gpkg",
    "REPORT": "report.html",
    "SUMMARY": "summary.json",
}


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="scripts/zones.sh", description=__doc__)
    parser.add_argument("layers", nargs="*", type=Path, help="point layers, tables (CSV, text, XLSX) and rasters")
    parser.add_argument("--fields", help="the variables, joined by semicolons: 'yield;ec'")
    parser.add_argument("--boundary", type=Path, help="a polygon layer, or a table of the field's corners")
    parser.add_argument("--crs", help="of the tables whose coordinates are not degrees, such as EPSG:32721")
    parser.add_argument("--zones", type=int, help="the number of zones; by default the data chooses")
    parser.add_argument("--set", action="append", default=[], metavar="NAME=VALUE", help="any other parameter")
    parser.add_argument("--seed", type=int, default=1, help="of the simulated field")
    parser.add_argument("--out", type=Path, default=Path("fieldstat-results"), help="by default, fieldstat-results")
    arguments = parser.parse_args()
    if not all("=" in setting for setting in arguments.set):
        parser.error("--set takes NAME=VALUE, such as CELL_SIZE=5")
    for path in [*arguments.layers, *filter(None, [arguments.boundary])]:
        if not path.exists():
            parser.error(f"there is no file {path}")
    return arguments


def as_layer(profile: Profile, path: Path, crs: str | None, folder: Path) -> Path:
    """A table is imported, as degrees if it can be, so that one --crs serves a mix of tables."""
    if path.suffix.lower() not in _TABLES:
        return path.resolve()
    folder.mkdir(parents=True, exist_ok=True)
    layer = folder / f"{path.stem}.gpkg"
    try:
        profile.run("fieldstat:importpoints", INPUT=path.resolve(), OUTPUT=layer)
    except AlgorithmFailed:
        if crs is None:
            raise
        profile.run("fieldstat:importpoints", INPUT=path.resolve(), CRS=crs, OUTPUT=layer)
    return layer


def as_boundary(profile: Profile, path: Path, crs: str | None, folder: Path) -> Path:
    layer = as_layer(profile, path, crs, folder)
    if path.suffix.lower() not in _TABLES:
        return layer
    polygon = folder / f"{path.stem}_polygon.gpkg"
    profile.run("fieldstat:fieldboundary", INPUT=layer, METHOD="vertices", OUTPUT=polygon)
    return polygon


def make_zones(profile: Profile, arguments: argparse.Namespace) -> None:
    out = arguments.out.resolve()
    out.mkdir(parents=True, exist_ok=True)
    inputs, field = out / "inputs", None
    if arguments.layers:
        # Each table has a folder of its own, since files from several years often share a name.
        layers = [
            as_layer(profile, path, arguments.crs, inputs / str(number))
            for number, path in enumerate(arguments.layers, 1)
        ]
        boundary = arguments.boundary and as_boundary(profile, arguments.boundary, arguments.crs, inputs)
        fields = arguments.fields
    else:
        from example_field import FIELDS, save_field, score_zones

        from spatialcore.example import simulate_field

        print("No files were given, so a simulated field with three known zones is used.")
        field = simulate_field(arguments.seed)
        (layers, boundary), fields = save_field(field, inputs), arguments.fields or FIELDS
    outputs = {name: out / file for name, file in _OUTPUTS.items()}
    given = {"LAYERS": layers, "FIELDS": fields, "BOUNDARY": boundary, "CLASSES": arguments.zones}
    settings = dict(setting.split("=", 1) for setting in arguments.set)
    finished = profile.run("fieldstat:managementzones", **{**given, **outputs, **settings})
    for warning in finished.get("log", {}).get("warning", []):
        print(f"Warning: {warning}")
    print(f"Zones: {finished['results']['ZONE_COUNT']}")
    if field:
        agreement, chance = score_zones(field, outputs["OUTPUT_RASTER"])
        print(
            f"Agreement with the true zones: {agreement.share:.0%} of the area, where chance gives {chance:.0%} "
            f"(adjusted Rand index {agreement.adjusted_rand:.2f})"
        )
    print("Results:", *(finished["results"][name] for name in outputs if name in finished["results"]), sep="\n  ")


def main() -> None:
    arguments = parse_arguments()
    try:
        with tempfile.TemporaryDirectory(prefix="fieldstat-profile-") as folder:
            make_zones(Profile.with_plugin(Path(folder)), arguments)
    except (AlgorithmFailed, OSError) as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
