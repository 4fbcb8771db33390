"""A first look at variables: their distribution, their trend over the field, and their correlations."""

from .correlation import Correlation, correlate, correlation_matrix
from .distribution import Distribution, describe
from .lowess import lowess
from .trend_surface import TrendSurface, advised_order, fit_trends

__all__ = [
    "Correlation",
    "Distribution",
    "TrendSurface",
    "advised_order",
    "correlate",
    "correlation_matrix",
    "describe",
    "fit_trends",
    "lowess",
]
