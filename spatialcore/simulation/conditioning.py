"""Simple kriging of many realisations' misfits at once."""

from __future__ import annotations

import numpy as np

from ..arrays import Floats, Integers
from ..kriging.cholesky import Whitener
from ..kriging.patches import Patches
from ..neighbours import NeighbourSearch
from ..parallel import run_tasks, slices
from ..progress import Progress
from ..variogram.model import CovarianceModel

_ENTRIES_AT_ONCE = 200_000


def solved(whitener: Whitener, misfits: Floats) -> Floats:
    """C⁻¹ times each row of `misfits`."""
    return whitener.weigh(whitener.whiten(misfits.T)).T


def add_kriged(
    fields: Floats,
    rows: Integers,
    model: CovarianceModel,
    samples: Floats,
    weights: Floats,
    xy: Floats,
    progress: Progress,
) -> None:
    """Adds to those `rows` of `fields` their `weights` times the covariances of the samples with the targets `xy`."""

    def add(run: slice) -> None:
        fields[rows, run] += weights @ model.between(samples, xy[run])

    for _ in run_tasks(add, slices(len(xy), _ENTRIES_AT_ONCE // max(len(samples), len(rows))), progress):
        pass


class ConditioningPatches(Patches):
    """Kriging's blended patches, with one factorisation of each for all the realisations."""

    def add_kriged(self, fields: Floats, misfits: Floats, xy: Floats, progress: Progress) -> None:
        targets = NeighbourSearch(self.tiles.clamped(self.isotropic(xy)))
        tiles, model = self.tiles.reaching(targets).tolist(), self.problem.model
        total = np.zeros(len(xy))
        for tile in tiles:
            progress.check()
            cells, shares = self.tiles.weights(tile, targets)
            total[cells] += shares

        def solve(tile: int) -> tuple[Integers, Floats, Floats, Floats]:
            members = self.members(tile)
            samples = self.problem.xy[members]
            weights = solved(Whitener.of(model.among(samples)), misfits[:, members])
            return (*self.tiles.weights(tile, targets), samples, weights)

        for cells, shares, samples, weights in run_tasks(solve, tiles, progress):
            for run in slices(len(cells), _ENTRIES_AT_ONCE // max(weights.shape)):
                progress.check()
                some = cells[run]
                fields[:, some] += weights @ model.between(samples, xy[some]) * (shares[run] / total[some])
