"""Conditional simulation: many equally likely maps that agree with the samples."""

from .gaussian import FittedGaussianSimulation, GaussianSimulation
from .indicator import FittedIndicatorSimulation, IndicatorSimulation
from .size import require_room
from .summary import CellSummary, interval95

__all__ = [
    "CellSummary",
    "FittedGaussianSimulation",
    "FittedIndicatorSimulation",
    "GaussianSimulation",
    "IndicatorSimulation",
    "interval95",
    "require_room",
]
