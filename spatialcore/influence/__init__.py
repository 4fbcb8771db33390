"""Which samples a spatial linear model leans on: Cook's local influence."""

from .curvature import Curvature, normal_curvature
from .diagnosis import MAX_SAMPLES, Influence, local_influence

__all__ = ["MAX_SAMPLES", "Curvature", "Influence", "local_influence", "normal_curvature"]
