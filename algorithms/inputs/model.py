"""The variogram that a predictor works with: from the user's file, or fitted on the spot."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ...spatialcore.arrays import Floats
from ...spatialcore.language import tr
from ...spatialcore.progress import Progress
from ...spatialcore.transform import BoxCox, choose_transform
from ...spatialcore.variogram import ModelFile, fit_for_kriging, read_model
from ..parameters import LAMBDA, MODEL, SEED, TRANSFORM
from ..reports.variogram import tell_fit, tell_given_model
from .points import Samples

if TYPE_CHECKING:
    from ..run import Run


def read_transform(run: Run, values: Floats, progress: Progress) -> BoxCox | None:
    kind = run.choice(TRANSFORM)
    if run.given(LAMBDA) and kind != "boxcox":
        progress.note(tr("Lambda belongs to the transform 'boxcox', and was not used."))
    return choose_transform(values, kind, run.optional_number(LAMBDA) if kind == "boxcox" else None, progress)


def model_for(run: Run, samples: Samples, trend_order: int, covariates: Floats | None, progress: Progress) -> ModelFile:
    """Adds the model to the report."""
    section = run.report.section(tr("Variogram"), "variogram")
    if run.given(MODEL):
        given = _given_model(run, samples, trend_order, progress)
        tell_given_model(section, given)
        return given
    transform = read_transform(run, samples.values, progress)
    progress.stage(tr("Fitting the variogram"))
    values = transform.forward(samples.values) if transform else samples.values
    fit = fit_for_kriging(
        samples.xy, values, trend_order=trend_order, covariates=covariates, seed=run.integer(SEED), progress=progress
    )
    tell_fit(section, fit, transform)
    return ModelFile(fit.model, transform, trend_order, samples.field)


def _given_model(run: Run, samples: Samples, trend_order: int, progress: Progress) -> ModelFile:
    run.destinations.protect(run.text(MODEL))
    given = read_model(run.text(MODEL))
    if given.variable and given.variable.lower() != samples.field.lower():
        progress.warn(tr("The model file was fitted to '{other}', not to this variable.", other=given.variable))
    if given.trend_order > trend_order:
        progress.warn(
            tr(
                "The model file describes what is left after a trend of order {order}. Use universal kriging with it.",
                order=given.trend_order,
            )
        )
    if given.transform:
        progress.note(tr("The model file describes transformed values, so its transform was used."))
        return given
    transform = read_transform(run, samples.values, progress)
    if transform:
        progress.warn(tr("The model file names no transform. It was taken to describe the transformed values."))
    return ModelFile(given.model, transform, given.trend_order, given.variable)
