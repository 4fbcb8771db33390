"""Marks the text that users read."""

from __future__ import annotations


def tr(text: str, /, **values: object) -> str:
    """Fill a user-facing sentence. `text` must be one literal, so that it can be collected for translation."""
    return text.format(**values) if values else text
