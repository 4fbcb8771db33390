"""Choosing the shape of the trees by cross-validation of small forests."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..language import tr
from ..progress import Progress
from .features import Ranks
from .trees import Forest, TreeShape

FOLDS = 5

_TREES = 20
_MOST_ROWS = 2000
_LEAF_SIZES = (2, 6)
_SPLIT_SHARES = (1 / 3, 2 / 3, 1.0)


@dataclass(frozen=True)
class Trial:
    """`rmse` is what a forest of very many trees of this shape is expected to reach."""

    shape: TreeShape
    rmse: float


def candidate_shapes(columns: int, leaf_size: int | None, split_covariates: int | None) -> list[TreeShape]:
    """What is given stays fixed. The first is the one to use without tuning."""
    leaves = [leaf_size] if leaf_size else _LEAF_SIZES
    splits = [split_covariates] if split_covariates else [max(round(share * columns), 1) for share in _SPLIT_SHARES]
    return [TreeShape(leaf, split) for leaf in leaves for split in dict.fromkeys(splits)]


def try_shapes(
    ranks: Ranks, values: Floats, shapes: Sequence[TreeShape], most_trees: int, seed: int, progress: Progress
) -> tuple[Trial, ...]:
    """Every shape gets the same folds and the same bootstrap draws."""
    if len(values) > _MOST_ROWS:
        progress.note(tr("The forest was tuned on {count:,} samples taken at random.", count=_MOST_ROWS))
    rows = np.random.default_rng(seed).permutation(len(values))[:_MOST_ROWS]
    ranks, values, folds = ranks[rows], values[rows], np.arange(len(rows)) % FOLDS
    count = min(_TREES, most_trees)
    steps = iter(progress.split(*[1] * (len(shapes) * FOLDS)))

    def squared_error(shape: TreeShape, fold: int) -> float:
        held = folds == fold
        forest = Forest.grow(ranks[~held], values[~held], shape, count, seed + fold, next(steps))
        votes = np.array([forest.of_tree(index, ranks[held]) for index in range(count)])
        # The noise of averaging so few trees would count against small leaves, which a full forest can afford.
        return float(np.sum((values[held] - votes.mean(axis=0)) ** 2 - votes.var(axis=0, ddof=1) / count))

    totals = [sum(squared_error(shape, fold) for fold in range(FOLDS)) for shape in shapes]
    return tuple(Trial(shape, math.sqrt(max(total, 0.0) / len(rows))) for shape, total in zip(shapes, totals))
