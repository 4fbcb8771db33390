"""Whether the variables of a classification should be given equal weight."""

from __future__ import annotations

import numpy as np

from ..arrays import Floats
from ..language import tr
from ..progress import UNWATCHED, Progress

_CENTRED = 0.25


def needs_standardising(values: Floats, progress: Progress = UNWATCHED) -> bool:
    """Principal components are centred, and their variances are their weights. Measurements have units of their own."""
    if values.shape[1] < 2 or not len(values):
        return False
    if (np.abs(values.mean(axis=0)) <= _CENTRED * values.std(axis=0)).all():
        progress.note(tr("The variables are centred on zero like principal components, and were not rescaled."))
        return False
    progress.note(tr("The variables were standardised, so that each has the same weight."))
    return True
