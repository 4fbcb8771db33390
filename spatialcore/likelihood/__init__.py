"""Linear models with spatially correlated errors, fitted by maximum likelihood or REML."""

from .fit import METHODS, MODELS, compare_structures, fit_likelihood
from .result import LikelihoodFit, ParameterErrors

__all__ = ["METHODS", "MODELS", "LikelihoodFit", "ParameterErrors", "compare_structures", "fit_likelihood"]
