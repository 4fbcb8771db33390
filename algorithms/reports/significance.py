"""A p-value inside a sentence."""

from __future__ import annotations

from .document import PValue, figure_text


def p_text(value: float) -> str:
    """'p = 0.0112', or 'p < 0.0001'."""
    shown = figure_text(PValue(value))
    return f"p {shown}" if shown.startswith("<") else f"p = {shown}"
