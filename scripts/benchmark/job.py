"""What one side is given and what it hands back, as files that both Python and R can read."""

from __future__ import annotations

import sys
import time
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Callable

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Computation = Callable[[], Any]
"""The part that is timed. It returns the answer, as an array or as rows of equal length."""


@dataclass(frozen=True)
class Job:
    xy: Floats
    values: Floats
    settings: Mapping[str, float] = field(default_factory=dict)
    cells: Floats = field(default_factory=lambda: np.empty((0, 2)))

    def write(self, folder: Path) -> None:
        np.column_stack([self.xy, self.values]).tofile(folder / "points.bin")
        self.cells.tofile(folder / "cells.bin")
        (folder / "settings.txt").write_text("".join(f"{name} {value}\n" for name, value in self.settings.items()))

    @classmethod
    def read(cls, folder: Path) -> Job:
        points = np.fromfile(folder / "points.bin").reshape(-1, 3)
        words = (folder / "settings.txt").read_text().split()
        settings = dict(zip(words[::2], map(float, words[1::2])))
        return cls(
            points[:, :2].copy(), points[:, 2].copy(), settings, np.fromfile(folder / "cells.bin").reshape(-1, 2)
        )


@dataclass(frozen=True)
class Outcome:
    """`megabytes` is the peak of the whole process, with its interpreter and libraries."""

    seconds: float
    megabytes: float
    answer: Floats

    @classmethod
    def read(cls, path: Path) -> Outcome:
        numbers = np.fromfile(path)
        return cls(float(numbers[0]), float(numbers[1]) * 1024 / 1e6, numbers[2:])


def serve(preparations: Mapping[str, Callable[[Job], Computation]]) -> None:
    """Do the computation that the command line names, on the job in its folder."""
    name, folder = sys.argv[1], Path(sys.argv[2])
    compute = preparations[name](Job.read(folder))
    start = time.perf_counter()
    answer = compute()
    seconds = time.perf_counter() - start
    # getrusage would count the memory of the process that started this one.
    kibibytes = float(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])
    np.concatenate([[seconds, kibibytes], np.ravel(answer)]).tofile(folder / "outcome.bin")
