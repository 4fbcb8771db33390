"""Indicator kriging: local distributions from samples and from soft data."""
