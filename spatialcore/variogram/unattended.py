"""The variogram to krige with when the user gives none."""

from __future__ import annotations

from numpy.typing import ArrayLike

from ..limits import DEFAULT_SEED
from ..progress import UNWATCHED, Progress
from .fit import VariogramFit, fit_variogram
from .settings import VariogramSettings


def fit_for_kriging(
    xy: ArrayLike,
    values: ArrayLike,
    *,
    trend_order: int = 0,
    covariates: ArrayLike | None = None,
    seed: int = DEFAULT_SEED,
    progress: Progress = UNWATCHED,
) -> VariogramFit:
    """Fit with the weight on the short lags, which decide a kriged map."""
    settings = VariogramSettings(weights="pairs_distance", trend_order=trend_order)
    return fit_variogram(xy, values, settings, covariates=covariates, seed=seed, progress=progress)
