"""The eight works: their data, settings, peers and targets."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Callable

from . import agreement
from .agreement import Gap
from .barley import plausible, thinned
from .job import Floats, Job

_MODEL = {"nugget": 0.3, "partial_sill": 0.7, "range": 60.0}
"""Exponential. The cost of kriging hardly depends on its values."""


@dataclass(frozen=True)
class Work:
    """`targets` gives each peer, and how many times faster than it we mean to be."""

    title: str
    targets: Mapping[str, int]
    settings: Mapping[str, float]
    compare: Callable[[Floats, Floats], list[Gap]] = agreement.to_rounding
    select: Callable[[Job], Job] = lambda barley: barley

    def job(self, barley: Job) -> Job:
        return replace(self.select(barley), settings=self.settings)


WORKS = {
    "local": Work("25 m neighbours and local Moran", {"spdep": 50}, {"distance": 25}),
    "permutations": Work(
        "Moran's I, 999 permutations", {"spdep": 40}, {"distance": 25, "permutations": 999}, agreement.of_permutations
    ),
    "variogram": Work("Exact variogram, cutoff 250 m", {"gstat": 10}, {"cutoff": 250, "lags": 15}),
    "nearest": Work("Kriging with variance, 32 nearest", {"gstat": 8}, {**_MODEL, "neighbours": 32}),
    "auto": Work(
        "Kriging with variance, `auto` against 64 nearest",
        {"gstat": 10},
        {**_MODEL, "neighbours": 64},
        agreement.of_neighbourhoods,
    ),
    "all": Work(
        "Kriging with variance, all points",
        {"gstat": 15, "PyKrige": 3},
        _MODEL,
        select=lambda barley: thinned(barley, 3000, 3000),
    ),
    "reml": Work(
        "Exact REML, exponential with nugget",
        {"nlme": 5},
        {},
        agreement.of_exact_fits,
        lambda barley: thinned(plausible(barley), 500, 0),
    ),
    "vecchia": Work(
        "Vecchia fit, 20 neighbours, yields under 12 t/ha",
        {"GPBoost": 4},
        {"neighbours": 20},
        agreement.of_vecchia_fits,
        plausible,
    ),
}
