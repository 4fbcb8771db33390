"""Covariance models, empirical variograms and their fitting."""

from .model import CovarianceModel, Structure

__all__ = ["CovarianceModel", "Structure"]
