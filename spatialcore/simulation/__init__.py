"""Conditional simulation: many equally likely maps that agree with the samples."""

from .gaussian import FittedGaussianSimulation, GaussianSimulation
from .size import require_room

__all__ = ["FittedGaussianSimulation", "GaussianSimulation", "require_room"]
