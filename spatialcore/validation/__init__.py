"""Judging any predictor by samples that it has not seen."""

from .crossvalidation import CrossValidation, cross_validate, leave_one_out
from .folds import block_folds, random_folds
from .scores import Scores

__all__ = ["CrossValidation", "Scores", "block_folds", "cross_validate", "leave_one_out", "random_folds"]
