"""Kriging from overlapping patches of samples, blended without seams. One factorisation serves a whole tile."""

from __future__ import annotations

import threading
from collections import OrderedDict
from typing import Any

import numpy as np

from ..arrays import Floats, Integers
from ..limits import DEFAULT_SEED
from ..neighbours import NeighbourSearch
from ..parallel import run_tasks, slices
from ..progress import Progress
from .cholesky import Whitener
from .problem import Problem, blend
from .solver import Estimates, KrigingSystem, Trend
from .tiles import Tiles

_NEAR_SAMPLES = 192
_THINNED_SAMPLES = ((6, 64), (36, 32))
"""A patch also takes, from one sample in so many, this many of the nearest: they see across gaps."""
_TARGETS_PER_STEP = 512
_CACHE_BYTES = 150_000_000

Patch = tuple[Floats, KrigingSystem]


class Patches:
    """All patches share `trend`, so that they agree with each other, and with all points, away from the samples."""

    def __init__(self, problem: Problem, trend: Trend, progress: Progress) -> None:
        self.problem, self.trend = problem, trend
        self.origin = problem.xy.min(axis=0)
        places = self._isotropic(problem.xy)
        shuffled = np.random.default_rng(DEFAULT_SEED).permutation(len(places))
        self.layers = [(np.arange(len(places)), NeighbourSearch(places), _NEAR_SAMPLES)]
        for one_in, count in _THINNED_SAMPLES:
            progress.check()
            kept = shuffled[: len(places) // one_in]
            self.layers.append((kept, NeighbourSearch(places[kept]), count))
        self.tiles = Tiles.over(self.layers[0][1], _NEAR_SAMPLES, progress)
        self.cache = _RecentPatches()

    def estimate(self, xy: Floats, design: Floats, mean_only: bool, progress: Progress) -> Estimates:
        targets = NeighbourSearch(self.tiles.clamped(self._isotropic(xy)))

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

    def _isotropic(self, xy: Floats) -> Floats:
        structures = self.problem.model.structures
        if not structures:
            return xy - self.origin
        return max(structures, key=lambda structure: structure.partial_sill).reduced(xy - self.origin)

    def _patch(self, tile: int) -> Patch:
        patch = self.cache.get(tile)
        if patch is None:
            problem, centre = self.problem, self.tiles.centres[[tile]]
            found = [kept[search.nearest(centre, count)[1][0]] for kept, search, count in self.layers]
            members = np.unique(np.concatenate(found))
            samples = problem.xy[members]
            whitener = Whitener.of(problem.model.among(samples))
            patch = samples, KrigingSystem.of(whitener, problem.design[members], problem.values[members], self.trend)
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
