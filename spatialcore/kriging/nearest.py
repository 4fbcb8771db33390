"""Kriging each target from its own nearest samples, in stacks."""

from __future__ import annotations

import numpy as np

from ..arrays import Floats, Integers
from ..neighbours import NeighbourSearch
from ..parallel import run_tasks, slices
from ..progress import Progress
from .problem import Problem, blend
from .solver import Estimates, Trend, solve_stack

_COVARIANCES_PER_TASK = 400_000


class NearestPoints:
    """`trend`, from all the samples, stands in for the terms that a neighbourhood cannot estimate."""

    def __init__(self, problem: Problem, search: NeighbourSearch, count: int, trend: Trend | None) -> None:
        self.problem, self.search, self.count, self.trend = problem, search, count, trend

    def estimate(self, xy: Floats, design: Floats, mean_only: bool, progress: Progress) -> Estimates:
        def solve(rows: Integers) -> tuple[Integers, float, Estimates]:
            neighbours = self.search.nearest(xy[rows], self.count)[1]
            return rows, 1.0, krige_from(self.problem, neighbours, xy[rows], design[rows], self.trend)

        compact_order = NeighbourSearch(xy).tree.indices
        tasks = [compact_order[run] for run in slices(len(xy), _COVARIANCES_PER_TASK // (self.count + 3) ** 2)]
        return blend(len(xy), run_tasks(solve, tasks, progress))


def krige_from(
    problem: Problem, neighbours: Integers, xy: Floats, design: Floats, trend: Trend | None = None
) -> Estimates:
    """Krige each target from the samples in its row of `neighbours`."""
    return solve_stack(
        _covariances_among(problem, neighbours),
        problem.design[neighbours],
        problem.values[neighbours],
        problem.cross(xy[:, None], problem.xy[neighbours])[:, 0],
        design,
        problem.support.variance,
        trend,
    )


def _covariances_among(problem: Problem, neighbours: Integers) -> Floats:
    shared, places = np.unique(neighbours, return_inverse=True)
    if len(shared) ** 2 > neighbours.size * neighbours.shape[1]:
        return problem.model.among(problem.xy[neighbours])
    # Targets close together share most of their neighbours, so looking a covariance up beats computing it again.
    places = places.reshape(neighbours.shape)
    return problem.model.among(problem.xy[shared]).take(places[:, :, None] * len(shared) + places[:, None, :])
