"""From several variables to management zones. Class maps are integer grids in which 0 means no data."""

from .agreement import Agreement, compare_labels
from .classification import FuzzyClasses, fuzzy_kmeans
from .components import SpatialComponents, spatial_pca
from .finishing import ZoneMap, smooth_zones
from .patches import merge_small_patches
from .smoothing import FILTERS, fill_empty_cells, filter_classes
from .statistics import VariableByZone, ZoneStatistics, zone_statistics
from .validity import CRITERIA, Validity

__all__ = [
    "CRITERIA",
    "FILTERS",
    "Agreement",
    "FuzzyClasses",
    "SpatialComponents",
    "Validity",
    "VariableByZone",
    "ZoneMap",
    "ZoneStatistics",
    "compare_labels",
    "fill_empty_cells",
    "filter_classes",
    "fuzzy_kmeans",
    "merge_small_patches",
    "smooth_zones",
    "spatial_pca",
    "zone_statistics",
]
