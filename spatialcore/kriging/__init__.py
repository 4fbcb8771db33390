"""Ordinary, simple, universal and external-drift kriging, and the solver that other methods build on."""

from .predictor import METHODS, NEIGHBOURHOODS, FittedKriging, Kriging

__all__ = ["METHODS", "NEIGHBOURHOODS", "FittedKriging", "Kriging"]
