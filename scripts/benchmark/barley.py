"""The barley yield, and the parts of it that the works use."""

from __future__ import annotations

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

from .job import Floats, Job

_PATH = Path(__file__).resolve().parents[3] / "shared/data/barley/yield.txt"
_CELL_SIZE = 5.0
_HIGHEST_PLAUSIBLE = 12.0


def read_barley() -> Job:
    """The first point at each position, and a grid over their extent."""
    if not _PATH.is_file():
        sys.exit(
            f"The benchmark needs the barley yield file, which is not part of the repository, and {_PATH} is absent.\n"
            "Put it there: a header line, then X and Y in metres and the yield in t/ha, separated by spaces."
        )
    table = np.loadtxt(_PATH, skiprows=1)
    table = table[np.sort(np.unique(table[:, :2], axis=0, return_index=True)[1])]
    return Job(table[:, :2], table[:, 2], cells=_grid_over(table[:, :2]))


def thinned(job: Job, points: int, cells: int) -> Job:
    """At most so many points and cells, at random, and the same in every run."""
    random = np.random.default_rng(0)
    rows = np.sort(random.permutation(len(job.xy))[:points])
    places = np.sort(random.permutation(len(job.cells))[:cells])
    return replace(job, xy=job.xy[rows], values=job.values[rows], cells=job.cells[places])


def plausible(job: Job) -> Job:
    kept = job.values < _HIGHEST_PLAUSIBLE
    return replace(job, xy=job.xy[kept], values=job.values[kept])


def middle(job: Job, points: int) -> Job:
    """The points nearest to the middle of the field, as dense as they were logged, and a grid over them."""
    rows = np.argsort(np.linalg.norm(job.xy - np.median(job.xy, axis=0), axis=1))[:points]
    return replace(job, xy=job.xy[rows], values=job.values[rows], cells=_grid_over(job.xy[rows]))


def _grid_over(xy: Floats) -> Floats:
    axes = [np.arange(axis.min(), axis.max(), _CELL_SIZE) for axis in xy.T]
    return np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 2)
