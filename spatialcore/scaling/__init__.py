"""Universal multifractals: how a variable changes with scale, and from one support to another."""

from .analysis import Scaling, fit_scaling
from .extent import surface_diameter, widest_distance
from .moments import ORDERS, Moments, averaged_moments, point_moments, surface_moments
from .support import BlockCheck, SupportChange, SupportLaw, change_support, check_on_blocks, without_negatives
from .universal import Universal

__all__ = [
    "ORDERS",
    "BlockCheck",
    "Moments",
    "Scaling",
    "SupportChange",
    "SupportLaw",
    "Universal",
    "averaged_moments",
    "change_support",
    "check_on_blocks",
    "fit_scaling",
    "point_moments",
    "surface_diameter",
    "surface_moments",
    "widest_distance",
    "without_negatives",
]
