"""Local distributions as the bands of rasters."""

from __future__ import annotations

from ...spatialcore.indicator.columns import EXCEEDANCE, DistributionColumns, quantile_column
from ...spatialcore.language import tr
from .. import indicator_parameters as names
from .. import palette
from .predictions import RasterOutput, usual_rasters


def distribution_rasters(columns: DistributionColumns, variable: str) -> list[RasterOutput]:
    above = f"P({variable} > {columns.limit:.6g})"
    under = {f"cdf{k}: P({variable} <= {cut:.6g})": f"cdf{k}" for k, cut in enumerate(columns.fitted.thresholds, 1)}
    quantiles = {f"{variable}_{column}": column for column in map(quantile_column, columns.percentiles)}
    rasters = [
        *usual_rasters(variable),
        RasterOutput(names.OUTPUT_EXCEEDANCE, above, {above: EXCEEDANCE}, palette.UNCERTAINTY),
        RasterOutput(names.OUTPUT_DISTRIBUTION, tr("{variable}, distribution", variable=variable), under),
        RasterOutput(names.OUTPUT_QUANTILES, tr("{variable}, quantiles", variable=variable), quantiles),
    ]
    if columns.fitted.scale:
        title = tr("{variable}, singularity order", variable=variable)
        rasters.append(RasterOutput(names.OUTPUT_GAMMA, title, {"gamma": "gamma"}, palette.DIVERGING))
    return rasters
