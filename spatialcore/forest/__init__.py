"""A random forest on the covariates, with its out-of-bag residuals kriged. Fitting needs scikit-learn."""

from .explanation import Dependence, partial_dependence, permutation_importance
from .predictor import FittedForestKriging, ForestKriging

__all__ = ["Dependence", "FittedForestKriging", "ForestKriging", "partial_dependence", "permutation_importance"]
