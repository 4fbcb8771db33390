"""Finding the points that should not be trusted. Each function flags and explains; none deletes."""

from .gross_errors import GrossErrors, find_gross_errors
from .inliers import Inliers, find_inliers
from .outliers import Limits, Outliers, find_outliers
from .patches import spare_patches
from .scatterplot import MoranScatterplot
from .screening import REASONS, Screening
from .stray_positions import find_stray_positions

__all__ = [
    "REASONS",
    "GrossErrors",
    "Inliers",
    "Limits",
    "MoranScatterplot",
    "Outliers",
    "Screening",
    "find_gross_errors",
    "find_inliers",
    "find_outliers",
    "find_stray_positions",
    "spare_patches",
]
