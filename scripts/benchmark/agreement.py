"""How far our answer lies from a peer's, and how far it may."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .job import Floats


class Gap(NamedTuple):
    what: str
    size: float
    limit: float

    @property
    def holds(self) -> bool:
        """False also for a size that is not a number."""
        return self.size <= self.limit

    def __str__(self) -> str:
        return f"{self.what}: {self.size:.2g} (at most {self.limit:.2g})"


def to_rounding(ours: Floats, theirs: Floats) -> list[Gap]:
    """Every number, relative to its size where that exceeds one. Both must leave the same ones out."""
    gaps = np.abs(ours - theirs) / np.maximum(np.abs(theirs), 1)
    return [Gap("largest difference", gaps[~(np.isnan(ours) & np.isnan(theirs))].max(), 1e-8)]


def of_permutations(ours: Floats, theirs: Floats) -> list[Gap]:
    """The index, then the shuffled ones, which can only agree in distribution."""
    first, second = np.sort(ours[1:]), np.sort(theirs[1:])
    both = np.concatenate([first, second])
    apart = np.abs(np.searchsorted(first, both, "right") - np.searchsorted(second, both, "right")).max() / len(first)
    # Two samples of one distribution pass this limit 999 times in 1,000.
    limit = 1.95 * math.sqrt(2 / len(first))
    return [*to_rounding(ours[:1], theirs[:1]), Gap("Kolmogorov-Smirnov distance of the permutations", apart, limit)]


def of_exact_fits(ours: Floats, theirs: Floats) -> list[Gap]:
    """The log-likelihood, nugget, partial sill and range."""
    return [
        Gap("log-likelihood", abs(ours[0] - theirs[0]), 1e-3),
        Gap("parameters, relative", np.abs(ours[1:] / theirs[1:] - 1).max(), 0.01),
    ]


def of_vecchia_fits(ours: Floats, theirs: Floats) -> list[Gap]:
    """The sides order the points differently, so they maximise slightly different approximations.

    Dense data fix the partial sill over the range, and hardly either alone.
    """
    return [
        Gap("log-likelihood, relative", abs(ours[0] / theirs[0] - 1), 0.005),
        Gap("nugget, relative", abs(ours[1] / theirs[1] - 1), 0.05),
        Gap("partial sill over range, relative", abs(ours[2] / ours[3] / (theirs[2] / theirs[3]) - 1), 0.1),
    ]


def of_neighbourhoods(ours: Floats, theirs: Floats) -> list[Gap]:
    """Maps from different neighbours differ away from the points, so the quarter best covered is compared."""
    peer_variance = theirs.reshape(2, -1)[1]
    covered = peer_variance <= np.quantile(peer_variance, 0.25)
    means, variances = np.median(np.abs(ours / theirs - 1).reshape(2, -1)[:, covered], axis=1)
    return [
        Gap("median covered cell's mean, relative", means, 0.02),
        Gap("median covered cell's variance, relative", variances, 0.02),
    ]


def no_farther_from(exact: Floats, ours: Floats, theirs: Floats) -> list[Gap]:
    """Our means and variances must be at least as close to the `exact` ones as theirs."""
    errors = [np.sqrt(np.mean(np.square(answer - exact).reshape(2, -1), axis=1)) for answer in (ours, theirs)]
    return [
        Gap(f"RMS error of the {name} against all points", *pair) for name, *pair in zip(("mean", "variance"), *errors)
    ]
