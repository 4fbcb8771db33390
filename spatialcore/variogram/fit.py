"""From samples to a fitted variogram model."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..errors import DataError
from ..language import tr
from ..limits import DEFAULT_SEED
from ..neighbours import NeighbourSearch
from ..progress import UNWATCHED, Progress
from ..samples import as_samples, require_count, require_variation
from ..trend import TrendBasis
from .choice import anisotropy_is_earned, best_structure, explain_choice, fit_candidates, fit_plain_models, overshoots
from .empirical import EmpiricalVariogram, diagonal, estimate, in_fixed_order
from .least_squares import Candidate
from .model import CovarianceModel
from .settings import STRUCTURE_PARAMETERS, VariogramSettings
from .verdict import explain_verdict, judge, neighbours_are_alike, warn_of_dominant_value

MIN_POINTS = 6
THIN_LAG = 30
"""Lags with this many pairs or fewer are left out of a fit."""
_LEAST_LAGS = 3
_PAIRS_HIDING_SHORT_LAGS = 100_000
_DEFAULTS = VariogramSettings()


@dataclass(frozen=True)
class VariogramFit:
    """The chosen model, and what a report needs to show for it. The variograms are of the trend's residuals.

    `verdict` is `structured`, `no_sill` or `no_structure`. `directional` is empty unless anisotropy was asked for.
    The candidates' errors are over the same lags: those with at least `least_pairs` pairs, of `directional` if the
    model is anisotropic and otherwise of `empirical`. `settings` has the cutoff that was used.
    """

    model: CovarianceModel
    empirical: EmpiricalVariogram
    directional: tuple[EmpiricalVariogram, ...]
    candidates: tuple[Candidate, ...]
    verdict: str
    settings: VariogramSettings
    least_pairs: int

    @property
    def chosen(self) -> Candidate:
        return next(each for each in self.candidates if each.model == self.model)


def fit_variogram(
    xy: ArrayLike,
    values: ArrayLike,
    settings: VariogramSettings = _DEFAULTS,
    *,
    covariates: ArrayLike | None = None,
    seed: int = DEFAULT_SEED,
    progress: Progress = UNWATCHED,
) -> VariogramFit:
    """Estimate the variogram at positions in metres, less any trend and numeric `covariates`, and fit a model."""
    xy, residuals = detrended(xy, values, settings.trend_order, covariates, progress)
    settings = _without_idle_parameters(settings, progress)
    wants_directions = settings.anisotropy or settings.imposes_anisotropy
    overall, by_direction, fitting = progress.split(3, 6 * wants_directions, 1)
    empirical = usable_variogram(xy, residuals, settings, seed, overall)
    settings = replace(settings, cutoff=empirical.cutoff)
    directional: tuple[EmpiricalVariogram, ...] = ()
    if wants_directions:
        directional = estimate(xy, residuals, settings, directions=4, seed=seed, progress=by_direction.quiet())

    (lags,), least_pairs = well_filled([empirical], progress)
    candidates = fit_candidates([lags], settings, fitting)
    alike = neighbours_are_alike(NeighbourSearch(xy), residuals)
    # The verdict is about the data, so it must not follow the model or the values that the user imposed.
    verdict = judge(best_structure(fit_plain_models(lags, settings.weights, fitting)).model, lags, alike)
    explain_verdict(verdict, lags, alike, progress)
    chosen = best_structure(candidates)
    if verdict == "no_structure" and candidates[0].name == "nugget":
        chosen = candidates[0]
    elif directional and (anisotropic := _fit_directions(directional, settings, fitting)):
        candidates, least_pairs = anisotropic
        chosen = best_structure(candidates)
    if settings.model == "auto":
        explain_choice(chosen, candidates, progress)
    if overshoots(chosen):
        progress.warn(
            tr(
                "A smooth variogram model with almost no nugget can put false peaks in a map. "
                "Fix a small nugget, or use the spherical model."
            )
        )
    _warn_if_short_lags_missed(chosen.model, lags, progress)
    progress.update(1.0)
    return VariogramFit(chosen.model, empirical, directional, candidates, verdict, settings, least_pairs)


def _warn_if_short_lags_missed(model: CovarianceModel, lags: EmpiricalVariogram, progress: Progress) -> None:
    """With so many pairs the first lag is certain, and the distances within it decide a kriged map."""
    if lags.pairs[0] > _PAIRS_HIDING_SHORT_LAGS and model.nugget > 0.5 * lags.semivariances[0]:
        progress.note(
            tr(
                "These lags are too wide to show the first few metres, which decide a map of dense data. "
                "For kriging, use a shorter cutoff or have the settings chosen."
            )
        )


def detrended(
    xy: ArrayLike, values: ArrayLike, trend_order: int, covariates: ArrayLike | None, progress: Progress
) -> tuple[Floats, Floats]:
    """Checked positions and their least squares residuals, in fixed order."""
    xy, values = as_samples(xy, values, MIN_POINTS)
    diagonal(xy)
    require_variation(values)
    if not 1e-60 < np.ptp(values) < 1e60:
        raise DataError(
            tr("The values span {span:g}, which is too extreme to compute with.", span=np.ptp(values)),
            tr("Remove any code for missing data, or change the variable's units."),
        )
    columns = None if covariates is None else as_samples(xy, covariates, MIN_POINTS)[1]
    basis = TrendBasis.at(xy, trend_order, columns)
    require_count(len(xy), MIN_POINTS + basis.size - 1)
    if basis.dropped:
        progress.note(tr("Trend terms left out, as the points cannot tell them apart: {count}.", count=basis.dropped))
    centred = values - values.mean()
    residuals = basis.residuals(xy, centred, columns) if basis.size > 1 else centred
    if np.ptp(residuals) <= 1e-9 * np.ptp(values):
        raise DataError(
            tr("The trend and covariates explain the variable exactly, so nothing is left for a variogram."),
            tr("Lower the trend's order, or check that the variable is not among its own covariates."),
        )
    warn_of_dominant_value(residuals, progress)
    return in_fixed_order(xy, residuals)


def usable_variogram(
    xy: Floats, residuals: Floats, settings: VariogramSettings, seed: int, progress: Progress
) -> EmpiricalVariogram:
    """The variogram over all directions, with lags enough for a fit. A default cutoff is lengthened to get them."""
    (empirical,) = estimate(xy, residuals, settings, seed=seed, progress=progress)
    if settings.cutoff is None and len(empirical.pairs) < _LEAST_LAGS <= settings.lags:
        longer = replace(settings, cutoff=diagonal(xy))
        progress.note(
            tr("Few points lie close together, so the cutoff was raised to {cutoff:.4g} m.", cutoff=longer.cutoff)
        )
        (empirical,) = estimate(xy, residuals, longer, seed=seed, progress=progress)
    if len(empirical.pairs) < _LEAST_LAGS:
        raise DataError(
            tr(
                "Lags with pairs of points within the cutoff of {cutoff:.4g} m: {count}. A fit needs {least}.",
                cutoff=empirical.cutoff,
                count=len(empirical.pairs),
                least=_LEAST_LAGS,
            ),
            tr("Change the cutoff or use more lags, remove points far from the field, or sample more positions."),
        )
    if not empirical.semivariances.any():
        raise DataError(
            tr("Points within {cutoff:.4g} m of each other all have the same value.", cutoff=empirical.cutoff),
            tr("Lengthen the cutoff, or choose a variable that changes within the field."),
        )
    return empirical


def _without_idle_parameters(settings: VariogramSettings, progress: Progress) -> VariogramSettings:
    usable = {"auto": STRUCTURE_PARAMETERS, "matern": STRUCTURE_PARAMETERS, "nugget": ()}.get(
        settings.model, tuple(name for name in STRUCTURE_PARAMETERS if name != "smoothness")
    )
    for name in settings.fixed_structure_parameters:
        if name not in usable:
            progress.note(
                tr("The {model} model has no {name}, so the value given was not used.", model=settings.model, name=name)
            )
            settings = replace(settings, **{name: None})  # type: ignore[arg-type]
    return settings


def well_filled(variograms: Sequence[EmpiricalVariogram], progress: Progress) -> tuple[list[EmpiricalVariogram], int]:
    """The variograms without their thin lags, unless those are most of them; and the fewest pairs allowed."""
    filled = [part.only(part.pairs > THIN_LAG) for part in variograms]
    total, kept = (sum(len(part.pairs) for part in parts) for parts in (variograms, filled))
    if kept < max(_LEAST_LAGS, total / 2) or not any(part.semivariances.any() for part in filled):
        progress.warn(
            tr(
                "Only {kept} of the {total} lags hold more than {pairs} pairs, so all were used and the variogram "
                "is uncertain. A dependable one takes about 100 points.",
                kept=kept,
                total=total,
                pairs=THIN_LAG,
            )
        )
        return list(variograms), 1
    if kept < total:
        progress.note(
            tr(
                "Lags left out of the fit for having {pairs} pairs or fewer: {count} of {total}.",
                pairs=THIN_LAG,
                count=total - kept,
                total=total,
            )
        )
    return filled, THIN_LAG + 1


def _fit_directions(
    directional: Sequence[EmpiricalVariogram], settings: VariogramSettings, progress: Progress
) -> tuple[tuple[Candidate, ...], int] | None:
    """The anisotropic candidates and the fewest pairs in their lags, or None where the data does not bear them out."""
    imposed = settings.imposes_anisotropy
    if settings.ratio == 1:
        return None
    lags, least_pairs = well_filled(directional, progress if imposed else progress.quiet())
    needed = 1 + (settings.azimuth is None) + (settings.ratio is None)
    too_few = sum(len(part.pairs) >= 2 for part in lags) < needed
    if too_few or (least_pairs == 1 and not imposed):
        progress.warn(tr("There are too few pairs in some directions to fit anisotropy, so the model has none."))
        return None
    candidates = fit_candidates(lags, settings, progress)
    if imposed or anisotropy_is_earned(best_structure(candidates), lags, settings, progress):
        return candidates, least_pairs
    progress.note(tr("The directions differ too little to show anisotropy, so the model has none."))
    return None
