"""The predictors that follow covariates, for the algorithms that validate or compare them."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..spatialcore.errors import DataError
from ..spatialcore.language import tr
from .bayesian_parameters import bayesian_parameters, read_bayesian
from .dependencies import import_libraries
from .forest_parameters import forest_parameters, read_forest
from .regression_parameters import read_regression, regression_parameters

if TYPE_CHECKING:
    from ..spatialcore.covariates import CovariateCoding
    from ..spatialcore.prediction import Predictor
    from ..spatialcore.transform import BoxCox
    from .run import Run

_READERS: dict[str, Any] = {
    "regressionkrige": read_regression,
    "bayesianregression": read_bayesian,
    "forestkrige": read_forest,
}
SOIL_PREDICTORS = list(_READERS)
"""Their algorithms' ids, the simplest first."""


def predictor_labels() -> dict[str, str]:
    return {
        "krige": tr("Ordinary kriging"),
        "regressionkrige": tr("Regression kriging"),
        "bayesianregression": tr("Bayesian regression"),
        "forestkrige": tr("Forest kriging"),
    }


def soil_predictor_parameters() -> list[Any]:
    labels = predictor_labels()
    declared = zip(SOIL_PREDICTORS, (regression_parameters(), bayesian_parameters(), forest_parameters()))
    parameters = []
    for name, own in declared:
        for parameter in own:
            parameter.setDescription(f"{labels[name]}: {parameter.description()}")
            parameters.append(parameter)
    return parameters


def obstacle_to(name: str, coding: CovariateCoding) -> DataError | None:
    """Why the predictor cannot run here, if it cannot."""
    if name != "forestkrige":
        return None
    if not coding.names:
        return DataError(tr("A forest needs covariates."), tr("Add covariate fields or rasters."))
    message = import_libraries(["sklearn"])
    return DataError(tr("The forest cannot be grown."), message) if message else None


def read_soil_predictor(run: Run, name: str, coding: CovariateCoding, transform: BoxCox | None) -> Predictor:
    if obstacle := obstacle_to(name, coding):
        raise obstacle
    return _READERS[name](run, coding, transform)
