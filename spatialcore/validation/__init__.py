"""Judging any predictor by samples that it has not seen."""

from .comparison import Design, Trial, compare_predictors
from .crossvalidation import CrossValidation, cross_validate, leave_one_out
from .folds import block_folds, random_folds
from .ranking import Recommendation, Standing, recommend, standings
from .scores import Scores

__all__ = [
    "CrossValidation",
    "Design",
    "Recommendation",
    "Scores",
    "Standing",
    "Trial",
    "block_folds",
    "compare_predictors",
    "cross_validate",
    "leave_one_out",
    "random_folds",
    "recommend",
    "standings",
]
