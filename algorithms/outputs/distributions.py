"""Local distributions as the columns of target points and the bands of rasters."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...spatialcore.arrays import Floats
from ...spatialcore.indicator.distribution import correct_order
from ...spatialcore.indicator.predictor import FittedIndicatorKriging
from ...spatialcore.indicator.singularity import BackTransformed
from ...spatialcore.language import tr
from ...spatialcore.progress import Progress
from .. import indicator_parameters as names
from .. import palette
from .predictions import RasterOutput, usual_columns, usual_rasters

EXCEEDANCE = "p_exceed"
CORRECTION = "order_fix"


@dataclass(frozen=True)
class DistributionColumns:
    fitted: FittedIndicatorKriging
    limit: float
    percentiles: tuple[float, ...]

    def __call__(self, xy: Floats, covariates: Floats | None, progress: Progress) -> dict[str, Floats]:
        kriged = self.fitted.uncorrected(xy, covariates, progress)
        local = self.fitted.completed(correct_order(kriged))
        columns = usual_columns(self.fitted.widening(local.prediction()))
        columns[EXCEEDANCE] = 1 - local.cdf(self.limit)
        columns.update({_quantile_column(percent): local.quantile(percent / 100) for percent in self.percentiles})
        columns.update({f"cdf{number}": column for number, column in enumerate(local.probabilities.T, start=1)})
        columns[CORRECTION] = np.abs(local.probabilities - kriged).max(axis=1)
        if isinstance(local, BackTransformed):
            columns["gamma"] = local.orders.mean
        return columns

    def rasters(self, variable: str) -> list[RasterOutput]:
        above = f"P({variable} > {self.limit:.6g})"
        under = {f"cdf{k}: P({variable} <= {cut:.6g})": f"cdf{k}" for k, cut in enumerate(self.fitted.thresholds, 1)}
        quantiles = {f"{variable}_{column}": column for column in map(_quantile_column, self.percentiles)}
        rasters = [
            *usual_rasters(variable),
            RasterOutput(names.OUTPUT_EXCEEDANCE, above, {above: EXCEEDANCE}, palette.UNCERTAINTY),
            RasterOutput(names.OUTPUT_DISTRIBUTION, tr("{variable}, distribution", variable=variable), under),
            RasterOutput(names.OUTPUT_QUANTILES, tr("{variable}, quantiles", variable=variable), quantiles),
        ]
        if self.fitted.scale:
            title = tr("{variable}, singularity order", variable=variable)
            rasters.append(RasterOutput(names.OUTPUT_GAMMA, title, {"gamma": "gamma"}, palette.DIVERGING))
        return rasters


def _quantile_column(percent: float) -> str:
    return f"q{percent:g}".replace(".", "_")
