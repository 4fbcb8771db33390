"""Log and Box-Cox transforms of a response."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .arrays import Floats


@dataclass(frozen=True)
class BoxCox:
    """((value + shift)^power − 1) / power, which is the logarithm when `power` is zero."""

    power: float = 0.0
    shift: float = 0.0

    def forward(self, values: Floats) -> Floats:
        logs = np.log(values + self.shift)
        return logs if self.power == 0 else np.expm1(self.power * logs) / self.power
