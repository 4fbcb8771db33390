"""Covariance models, empirical variograms and their fitting."""

from .empirical import EmpiricalVariogram, directional_variograms, empirical_variogram
from .file import ModelFile, read_model, write_model
from .fit import VariogramFit, fit_variogram
from .least_squares import Candidate
from .model import CovarianceModel, Structure
from .settings import VariogramSettings
from .unattended import fit_for_kriging

__all__ = [
    "Candidate",
    "CovarianceModel",
    "EmpiricalVariogram",
    "ModelFile",
    "Structure",
    "VariogramFit",
    "VariogramSettings",
    "directional_variograms",
    "empirical_variogram",
    "fit_for_kriging",
    "fit_variogram",
    "read_model",
    "write_model",
]
