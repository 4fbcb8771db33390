"""Spatial weights, and how much values resemble those of their neighbours."""

from ..neighbours import default_distance
from .grid_weights import GridWeights, grid_weights
from .moran import LocalMoran, local_moran, moran_i
from .weights import SpatialWeights, distance_weights

__all__ = [
    "GridWeights",
    "LocalMoran",
    "SpatialWeights",
    "default_distance",
    "distance_weights",
    "grid_weights",
    "local_moran",
    "moran_i",
]
