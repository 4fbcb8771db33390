"""The report's account of a variogram."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...spatialcore.language import tr
from ...spatialcore.transform import BoxCox
from ...spatialcore.variogram import CovarianceModel, EmpiricalVariogram, ModelFile, VariogramFit
from .. import palette
from .document import Section, Word, figure_text
from .maps import panels


def model_word(name: str) -> Word:
    labels = {
        "nugget": tr("pure nugget"),
        "exponential": tr("exponential"),
        "spherical": tr("spherical"),
        "gaussian": tr("Gaussian"),
        "matern": tr("Matérn"),
    }
    return Word(name, labels.get(name, name))


def shape_of(model: CovarianceModel) -> Word:
    words = [model_word(structure.model) for structure in model.structures] or [model_word("nugget")]
    return Word("+".join(word.key for word in words), " + ".join(word.label for word in words))


def rsv_word(model: CovarianceModel) -> Word:
    return Word(model.rsv_class, {"low": tr("low"), "medium": tr("medium"), "high": tr("high")}[model.rsv_class])


def meaning_of(fit: VariogramFit) -> str:
    if fit.verdict == "no_structure":
        return tr(
            "Neighbouring points are no more alike than distant ones, so a map can say little more than the mean."
        )
    if fit.verdict == "no_sill" and fit.model.practical_range <= fit.empirical.cutoff:
        return tr(
            "The model levels off at about {distance} m, but over longer distances points go on differing more.",
            distance=figure_text(fit.model.practical_range, 3),
        )
    if fit.verdict == "no_sill":
        return tr(
            "Points differ more the farther apart they are, and this has not levelled off at {cutoff} m. "
            "The range and sill are therefore extrapolated.",
            cutoff=figure_text(fit.empirical.cutoff, 3),
        )
    if fit.model.practical_range > fit.empirical.cutoff:
        return tr(
            "Points resemble each other up to at least {cutoff} m apart, the longest distance that was fitted.",
            cutoff=figure_text(fit.empirical.cutoff, 3),
        )
    return tr(
        "Points resemble each other up to about {distance} m apart. {rsv:.0f} % of the variance follows a spatial "
        "pattern; any rest is measurement error, or change over very short distances.",
        distance=figure_text(fit.model.practical_range, 3),
        rsv=fit.model.rsv,
    )


def tell_model(section: Section, model: CovarianceModel, transform: BoxCox | None) -> None:
    first = model.structures[0] if model.structures else None
    anisotropic = first if first and first.ratio < 1 else None
    section.facts(
        model=(tr("Model"), shape_of(model)),
        nugget=(tr("Nugget"), model.nugget),
        partial_sill=(tr("Partial sill"), model.partial_sill),
        practical_range=(tr("Practical range (m)"), model.practical_range),
        range_parameter=(tr("Range parameter (m)"), first and first.range_parameter),
        smoothness=(tr("Smoothness"), first and first.smoothness),
        azimuth=(tr("Direction of the longest range (degrees from north)"), anisotropic and anisotropic.azimuth),
        ratio=(tr("Shortest range over longest"), anisotropic and anisotropic.ratio),
        rsv=(tr("Relative structured variance, RSV (%)"), model.rsv),
        rsv_class=(tr("Spatial dependence"), rsv_word(model)),
        transform_power=(tr("Box-Cox lambda (0 is the logarithm)"), transform and transform.power),
        transform_shift=(tr("Added before transforming"), (transform and transform.shift) or None),
    )


def tell_given_model(section: Section, given: ModelFile) -> None:
    section.say(tr("The model was read from a file."))
    tell_model(section, given.model, given.transform)


def tell_fit(section: Section, fit: VariogramFit, transform: BoxCox | None) -> None:
    section.say(meaning_of(fit))
    section.numbers["verdict"] = fit.verdict
    tell_model(section, fit.model, transform)
    section.plot(lags_caption(), lambda figure: draw_variogram(figure.add_subplot(), fit))
    if fit.directional:
        section.plot(
            tr("The variogram by direction, clockwise from north."), lambda figure: _draw_directions(figure, fit), 5.0
        )
    section.table(
        "candidates",
        {
            "model": tr("Model"),
            "nugget": tr("Nugget"),
            "partial_sill": tr("Partial sill"),
            "practical_range": tr("Practical range (m)"),
            "error": tr("Weighted squared error"),
        },
        [
            (model_word(each.name), each.model.nugget, each.model.partial_sill, each.model.practical_range, each.error)
            for each in fit.candidates
        ],
        chosen=fit.candidates.index(fit.chosen),
        folded_under=tr("The models tried"),
    )
    headings = {"distance": tr("Distance (m)"), "semivariance": tr("Semivariance"), "pairs": tr("Pairs")}
    section.table("lags", headings, _lag_rows(fit.empirical), folded_under=tr("The lags"))
    if fit.directional:
        rows = [(part.azimuth, *row) for part in fit.directional for row in _lag_rows(part)]
        section.table(
            "directional_lags", {"azimuth": tr("Direction"), **headings}, rows, folded_under=tr("The lags by direction")
        )


def lags_caption() -> str:
    return tr("Dots are the lags, larger for more pairs and hollow if left out of the fit. The line is the model.")


def draw_variogram(axes: Any, fit: VariogramFit, title: str = "") -> None:
    _draw_lags(axes, fit.empirical, fit.least_pairs)
    first = fit.model.structures[0] if fit.model.structures else None
    draw_curve(axes, fit.model, fit.empirical.cutoff)
    if first and first.ratio < 1:
        draw_curve(axes, fit.model, fit.empirical.cutoff, first.azimuth + 90)
    axes.set(title=title, ylim=(0, 1.15 * fit.empirical.semivariances.max()))


def draw_curve(axes: Any, model: CovarianceModel, cutoff: float, azimuth: float | None = None) -> None:
    distances = np.linspace(cutoff * 1e-4, cutoff, 200)
    axes.plot(distances, model.semivariance(distances, azimuth), color=palette.CATEGORIES[0], linewidth=1.6)
    axes.set(xlim=(0, cutoff), xlabel=tr("Distance (m)"), ylabel=tr("Semivariance"))


def _draw_lags(axes: Any, lags: EmpiricalVariogram, least_pairs: int) -> None:
    colour, sizes = palette.CATEGORIES[1], 12 + 40 * lags.pairs / max(lags.pairs.max(initial=0), 1)
    fills = [colour if pairs >= least_pairs else "none" for pairs in lags.pairs]
    axes.scatter(lags.distances, lags.semivariances, s=sizes, facecolors=fills, edgecolors=colour, zorder=3)


def _draw_directions(figure: Any, fit: VariogramFit) -> None:
    top = 1.15 * max(part.semivariances.max(initial=0.0) for part in fit.directional)
    for axes, part in zip(panels(figure, len(fit.directional), 2), fit.directional):
        _draw_lags(axes, part, fit.least_pairs)
        draw_curve(axes, fit.model, part.cutoff, part.azimuth)
        axes.set(title=f"{part.azimuth:g}° ± {part.tolerance:g}°", ylim=(0, top))


def _lag_rows(lags: EmpiricalVariogram) -> list[tuple[float, float, int]]:
    return list(zip(lags.distances.tolist(), lags.semivariances.tolist(), lags.pairs.tolist()))
