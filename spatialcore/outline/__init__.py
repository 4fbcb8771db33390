"""Field boundaries: from ordered vertices or around points, and what lies inside them."""

from .concave import concave_outline
from .polygons import Outline
from .simple import convex_outline, outline_from_vertices

__all__ = ["Outline", "concave_outline", "convex_outline", "outline_from_vertices"]
