"""Kriging from overlapping patches of samples, blended without seams. One factorisation serves a whole tile."""

from __future__ import annotations

import threading
from collections import OrderedDict
from typing import Any

import numpy as np

from ..arrays import Floats, Integers
from ..neighbours import NeighbourSearch
from ..parallel import run_tasks, slices
from ..progress import Progress
from .problem import Problem, blend
from .solver import Estimates, KrigingSystem, Trend
from .tiles import Tiles

_MOST_SURROUNDING = 208
_FEWEST_NEAREST = 96
_USUAL_SIZE = 224
_MOST_PER_LOOKOUT = 8
_TARGETS_PER_STEP = 256
_CACHE_BYTES = 150_000_000


def _spiral(count: int, inner: float, outer: float) -> Floats:
    """Points at every bearing, which thin out with distance."""
    radii = np.linspace(inner**-0.5, outer**-0.5, count) ** -2
    bearings = np.arange(count) * np.pi * (3 - np.sqrt(5))
    return np.column_stack([radii * np.sin(bearings), radii * np.cos(bearings)])


_LOOKOUTS = _spiral(64, 2.0, 16.0)
"""Places around a tile, in half sides. The samples nearest to them are those that no others screen from the tile:
the far side of a gap, the edge of the field, and lone samples beside a dense cluster."""

Patch = tuple[Floats, KrigingSystem]


class Patches:
    """All patches share `trend`, so that they agree with each other, and with all points, away from the samples."""

    def __init__(self, problem: Problem, trend: Trend, progress: Progress) -> None:
        self.problem, self.trend = problem, trend
        self.origin = problem.xy.min(axis=0)
        self.search = NeighbourSearch(self.isotropic(problem.xy))
        self.tiles = Tiles.over(self.search, _MOST_SURROUNDING, progress)
        self.cache = _RecentPatches()

    def estimate(self, xy: Floats, design: Floats, mean_only: bool, progress: Progress) -> Estimates:
        targets = NeighbourSearch(self.tiles.clamped(self.isotropic(xy)))

        def solve(tile: int) -> list[tuple[Integers, Floats, Estimates]]:
            rows, weights = self.tiles.weights(tile, targets)
            samples, system = self._patch(tile)
            parts = []
            for run in slices(len(rows), _TARGETS_PER_STEP):
                progress.check()
                some = rows[run]
                part = self.problem.estimate_with(system, samples, xy[some], design[some], mean_only, progress)
                parts.append((some, weights[run], part))
            return parts

        solved = run_tasks(solve, self.tiles.reaching(targets).tolist(), progress)
        return blend(len(xy), (part for parts in solved for part in parts))

    def isotropic(self, xy: Floats) -> Floats:
        structures = self.problem.model.structures
        if not structures:
            return xy - self.origin
        return max(structures, key=lambda structure: structure.partial_sill).reduced(xy - self.origin)

    def members(self, tile: int) -> Integers:
        centre, half = self.tiles.centres[tile], self.tiles.half_sides[tile]
        members = np.array(self.search.tree.query_ball_point(centre, self.tiles.surroundings(tile)), dtype=np.intp)
        if len(members) < _FEWEST_NEAREST:
            members = self.search.nearest(centre[None], _FEWEST_NEAREST)[1][0]
        depth = 1 if len(members) + len(_LOOKOUTS) >= _USUAL_SIZE else _MOST_PER_LOOKOUT
        seen = self.search.nearest(centre + half * _LOOKOUTS, depth)[1].T.ravel()
        # Every lookout's nearest sample comes first, then their second nearest, while there is room.
        room = max(_USUAL_SIZE, len(members) + len(_LOOKOUTS))
        candidates = np.concatenate([members, seen])
        return candidates[np.sort(np.unique(candidates, return_index=True)[1])[:room]]

    def _patch(self, tile: int) -> Patch:
        patch = self.cache.get(tile)
        if patch is None:
            members = self.members(tile)
            patch = self.problem.xy[members], self.problem.system(members, self.trend)
            self.cache.put(tile, patch)
        return patch


class _RecentPatches:
    """Keeps the patches last used, for the next window of a raster. It is pickled empty."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._patches: OrderedDict[int, Patch] = OrderedDict()
        self.nbytes = 0

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), ()

    def get(self, tile: int) -> Patch | None:
        with self._lock:
            if tile in self._patches:
                self._patches.move_to_end(tile)
            return self._patches.get(tile)

    def put(self, tile: int, patch: Patch) -> None:
        with self._lock:
            if tile not in self._patches:
                self._patches[tile] = patch
                self.nbytes += patch[1].whitener.nbytes
            while self.nbytes > _CACHE_BYTES:
                self.nbytes -= self._patches.popitem(last=False)[1][1].whitener.nbytes
