"""Measure the time and peak memory of very large jobs through qgis_process, and print them as a Markdown table."""

from __future__ import annotations

import argparse
import math
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from example_field import FIELDS, save_field
from osgeo import gdal
from qgis_profile import AlgorithmFailed, Profile, arguments_for

from spatialcore.example import simulate_field

_POINTS = (100_000, 1_000_000)
_CELLS = 50_000_000
_MOST_GROWTH, _MOST_MEGABYTES = 12, 2000
_SOIL_FIELD = "organic_matter"
_LEAST_FACTOR = 0.01
_ROWS_AT_ONCE = 256


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float

    def row(self, work: str) -> str:
        return f"| {work} | {self.seconds:,.1f} s | {self.megabytes:,.0f} MB |"


def measure(profile: Profile, algorithm: str, **parameters: Any) -> Cost:
    """Of the whole process, the start of QGIS included."""
    command = profile.command("run", f"fieldstat:{algorithm}", "--", *arguments_for(parameters))
    with tempfile.TemporaryFile("w+") as log:
        started = time.perf_counter()
        with subprocess.Popen(command, env=profile.environment, stdout=log, stderr=log) as process:
            _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        if status:
            log.seek(0)
            raise AlgorithmFailed(f"{algorithm} ended with code {os.waitstatus_to_exitcode(status)}:\n{log.read()}")
    return Cost(seconds, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6)


def cached(cache: Path, save: Callable[[int, Path], None], size: int) -> Path:
    """The folder that `save` fills. It gets its name once it is complete."""
    folder = cache / f"{save.__name__.removeprefix('save_')}-{size}"
    if not folder.exists():
        print(f"Making {folder}", file=sys.stderr)
        unfinished = folder.with_suffix(".unfinished")
        # In a process of its own, since on Linux the peak memory of this one would count in those that it starts.
        with ProcessPoolExecutor(1) as pool:
            pool.submit(save, size, unfinished).result()
        unfinished.rename(folder)
    return folder


def save_points(points: int, folder: Path) -> None:
    save_field(simulate_field(yield_points=points), folder)


def save_covariate(cells: int, folder: Path) -> None:
    """The usual field, and rolling ground on a square of `cells` cells over its soil samples."""
    field = simulate_field()
    save_field(field, folder)
    side, width = math.ceil(math.sqrt(cells)), 1.1 * float(np.ptp(field.soil.xy, axis=0).max())
    west, south = field.soil.xy.min(axis=0) - width / 25
    options = ["TILED=YES", "COMPRESS=DEFLATE", "PREDICTOR=3"]
    raster = gdal.GetDriverByName("GTiff").Create(str(folder / "height.tif"), side, side, 1, gdal.GDT_Float32, options)
    raster.SetGeoTransform((west, width / side, 0, south + width, 0, -width / side))
    raster.SetProjection(f"EPSG:{field.epsg}")
    metres = np.arange(side) * width / side
    for top in range(0, side, _ROWS_AT_ONCE):
        down = metres[top : top + _ROWS_AT_ONCE, None]
        raster.WriteArray(100 + 4 * np.sin(metres / 70) * np.cos(down / 110), 0, top)
        raster.FlushCache()


def zone_rows(profile: Profile, cache: Path, factor: float) -> list[str]:
    rows, costs = [], []
    for points in (round(factor * count) for count in _POINTS):
        inputs = cached(cache, save_points, points)
        cost = measure(
            profile,
            "managementzones",
            LAYERS=[inputs / f"{name}.gpkg" for name in ("yield", "conductivity", "soil")],
            FIELDS=FIELDS,
            OUTPUT=profile.folder / f"zones-{points}.gpkg",
            REPORT=profile.folder / f"zones-{points}.html",
        )
        costs.append(cost)
        rows.append(cost.row(f"`managementzones` with its report, {points:,} yield points"))
    small, large = costs
    ratios = f"{large.seconds / small.seconds:.1f} times | {large.megabytes / small.megabytes:.1f} times"
    met = large.seconds <= _MOST_GROWTH * small.seconds and large.megabytes < _MOST_MEGABYTES
    return [*rows, f"| The larger against the smaller ({'within' if met else 'BEYOND'} 12 times and 2 GB) | {ratios} |"]


def krige_rows(profile: Profile, cache: Path, factor: float) -> list[str]:
    inputs = cached(cache, save_covariate, round(factor * _CELLS))
    height = inputs / "height.tif"
    outputs = {"OUTPUT": profile.folder / "mean.tif", "OUTPUT_SD": profile.folder / "sd.tif"}
    cost = measure(
        profile,
        "krige",
        INPUT=inputs / "soil.gpkg",
        FIELD=_SOIL_FIELD,
        COVARIATE_RASTERS=height,
        GRID=height,
        **outputs,
    )
    cells = min(checked_cells(path) for path in outputs.values())
    samples = gdal.OpenEx(str(inputs / "soil.gpkg"))
    count = samples.GetLayer().GetFeatureCount()
    return [cost.row(f"`krige` with a covariate raster and the deviation, {count} samples onto {cells:,} cells")]


def checked_cells(path: Path) -> int:
    """The number of cells of a GeoTIFF, which must be tiled, compressed and without gaps."""
    raster = gdal.Open(str(path))
    band = raster.GetRasterBand(1)
    width, height = band.GetBlockSize()
    if width != height or width == raster.RasterXSize:
        raise AlgorithmFailed(f"{path.name} is not tiled: its blocks are {width} by {height} cells.")
    if not raster.GetMetadataItem("COMPRESSION", "IMAGE_STRUCTURE"):
        raise AlgorithmFailed(f"{path.name} is not compressed.")
    band.ComputeStatistics(False)
    if float(band.GetMetadataItem("STATISTICS_VALID_PERCENT")) < 100:
        raise AlgorithmFailed(f"{path.name} has cells without a value.")
    return raster.RasterXSize * raster.RasterYSize


def main() -> None:
    jobs = {"managementzones": zone_rows, "krige": krige_rows}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=list(jobs), help="by default, both")
    parser.add_argument("--factor", type=float, default=1.0, help="scales the points and cells; 0.02 is a quick trial")
    parser.add_argument(
        "--cache",
        type=Path,
        default=Path.home() / ".cache/fieldstat-scale",
        help="keeps the simulated inputs; by default, ~/.cache/fieldstat-scale",
    )
    arguments = parser.parse_args()
    if not _LEAST_FACTOR <= arguments.factor <= 10:
        parser.error(f"--factor must be from {_LEAST_FACTOR} to 10")
    gdal.UseExceptions()
    with tempfile.TemporaryDirectory(prefix="fieldstat-scale-") as folder:
        try:
            profile = Profile.with_plugin(Path(folder))
            print("| Work | Wall time | Peak memory |\n|---|---|---|", flush=True)
            for name in [arguments.only] if arguments.only else jobs:
                print(*jobs[name](profile, arguments.cache.resolve(), arguments.factor), sep="\n", flush=True)
        except AlgorithmFailed as error:
            sys.exit(str(error))


if __name__ == "__main__":
    main()
