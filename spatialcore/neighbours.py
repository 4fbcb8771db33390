"""The one neighbourhood search."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from .arrays import Floats, Integers
from .parallel import thread_count


class NeighbourSearch:
    """Finds, among fixed positions in metres, those near other positions."""

    def __init__(self, xy: Floats) -> None:
        self.xy = xy
        self.tree = cKDTree(xy, balanced_tree=False)

    def nearest(self, targets: Floats, count: int) -> tuple[Floats, Integers]:
        """Distances and indices (targets × count), nearest first; all the points if there are fewer."""
        count = min(count, len(self.xy))
        distances, indices = self.tree.query(targets, k=count, workers=thread_count() if len(targets) > 5000 else 1)
        return np.reshape(distances, (len(targets), count)), np.reshape(indices, (len(targets), count))
