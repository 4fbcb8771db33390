"""Predicts a soil map, writes it with the cells where it extrapolates, and puts it first in the report."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from ...spatialcore.language import tr
from ...spatialcore.progress import Progress
from .. import palette
from ..inputs.covariates import Covariates
from ..inputs.points import Samples
from ..inputs.targets import Targets
from ..reports.prediction import Panel, tell_prediction
from ..soil_parameters import OUTPUT_OUTSIDE
from .predictions import EXTRAPOLATED, Predict, PredictionWriter, RasterOutput, usual_rasters

if TYPE_CHECKING:
    from ..run import Run


def write_soil_map(
    run: Run,
    samples: Samples,
    covariates: Covariates,
    targets: Targets,
    predict: Predict,
    progress: Progress,
    rasters: Sequence[RasterOutput] = (),
    panels: Sequence[Panel] = (),
) -> None:
    """`rasters` and `panels` are those beyond the mean and SD."""
    wanted = [*usual_rasters(samples.field), *rasters]
    if covariates.encoded is not None:
        title = tr("Covariates beyond the sampled range")
        wanted.append(RasterOutput(OUTPUT_OUTSIDE, title, {EXTRAPOLATED: EXTRAPOLATED}, palette.FLAG))
    predicted = PredictionWriter(run, samples, covariates, predict).write(targets, wanted, progress)
    tell_prediction(run.report.section(tr("The map"), "prediction", first=True), samples, targets, predicted, panels)
