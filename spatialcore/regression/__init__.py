"""Regression kriging: a linear model of covariates, plus its kriged residuals."""

from .predictor import REGRESSIONS, FittedRegressionKriging, RegressionKriging

__all__ = ["REGRESSIONS", "FittedRegressionKriging", "RegressionKriging"]
