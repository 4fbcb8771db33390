"""Where a run's tiles or fields are worked on."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from ...spatialcore.execution import Executor, Threads

if TYPE_CHECKING:
    from ..run import Run


@contextmanager
def open_executor(run: Run) -> Iterator[Executor]:
    yield Threads()
