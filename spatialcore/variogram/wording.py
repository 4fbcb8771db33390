"""Distances as messages give them."""

from __future__ import annotations


def distance_text(metres: float) -> str:
    """Without an exponent, or a thousands separator that could be read as a decimal mark.

    >>> distance_text(57.26), distance_text(1596.6), distance_text(231_400)
    ('57.3 m', '1597 m', '231 km')
    """
    length, unit = (metres / 1000, "km") if metres >= 10_000 else (metres, "m")
    return f"{length:.0f} {unit}" if length >= 100 else f"{length:.3g} {unit}"
