"""Cholesky factors of sparse matrices whose rows have been ordered into a narrow band."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import linalg, sparse

from ..arrays import Floats, Integers

_PANEL = 32


@dataclass(frozen=True)
class BandedCholesky:
    """`band[i − j, j]` is the lower factor's entry (i, j)."""

    band: Floats

    @property
    def log_determinant(self) -> float:
        return 2 * float(np.log(self.band[0]).sum())

    def solve(self, right: Floats) -> Floats:
        return linalg.cho_solve_banded((self.band, True), right, check_finite=False)

    def inverse_at(self, rows: Integers, columns: Integers) -> Floats:
        """Entries of the inverse within the lower band, by Takahashi's recursion. `columns` must be sorted."""
        width, size = self.band.shape[0] - 1, self.band.shape[1]
        entries, later = np.empty(len(rows)), np.empty((0, 0))
        for start in reversed(range(0, size, _PANEL)):
            count = min(_PANEL, size - start)
            # Reading padded rows at a shorter stride shifts each column down to its place.
            padded = np.zeros((count, width + count + 1))
            padded[:, : width + 1] = self.band[:, start : start + count].T
            panel = padded.ravel()[: count * (width + count)].reshape(count, -1).T[: size - start]
            inverted = linalg.lapack.dtrtri(panel[:count], lower=1)[0]
            regression = panel[count:] @ inverted
            window = np.empty((len(panel), len(panel)))
            window[count:, count:] = later
            window[count:, :count] = across = -later @ regression
            window[:count, count:] = across.T
            window[:count, :count] = inverted.T @ inverted - regression.T @ across
            wanted = slice(*np.searchsorted(columns, [start, start + count]))
            entries[wanted] = window[rows[wanted] - start, columns[wanted] - start]
            later = window[:width, :width]
        return entries


class BandedSum:
    """Factorises any weighted sum of some symmetric matrices."""

    def __init__(self, terms: Sequence[sparse.spmatrix]) -> None:
        lower = [sparse.tril(term.tocsr(), format="coo") for term in terms]
        self._height = 1 + max(int((term.row - term.col).max()) for term in lower)
        self._size = terms[0].shape[0]
        self._terms = [(term.col.astype(np.intp) * (self._height - 1) + term.row, term.data) for term in lower]

    def factorise(self, *weights: float) -> BandedCholesky:
        flat = np.zeros(self._height * self._size)
        for weight, (places, values) in zip(weights, self._terms):
            flat[places] += weight * values
        band = flat.reshape(self._size, self._height).T
        return BandedCholesky(linalg.cholesky_banded(band, overwrite_ab=True, lower=True, check_finite=False))
