"""Which samples a spatial linear model leans on: Cook's local influence."""

from .curvature import Curvature, normal_curvature
from .diagnosis import CUTOFF_COUNT, MAX_SAMPLES, Influence, local_influence

__all__ = ["CUTOFF_COUNT", "MAX_SAMPLES", "Curvature", "Influence", "local_influence", "normal_curvature"]
