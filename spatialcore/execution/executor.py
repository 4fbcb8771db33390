"""What every executor does, and the part that does not depend on where a task runs."""

from __future__ import annotations

from collections import deque
from collections.abc import Generator, Iterable, Sized
from dataclasses import dataclass
from typing import Any, Callable, Generic, Protocol, TypeVar

from ..errors import DataError
from ..progress import UNWATCHED, Listener, Progress

Shared = TypeVar("Shared")
Task = TypeVar("Task")
Result = TypeVar("Result")
Ticket = TypeVar("Ticket")
Work = Callable[[Shared, Task, Progress], Result]

POLL_SECONDS = 0.1


class Executor(Protocol):
    def map(
        self,
        work: Work[Shared, Task, Result],
        shared: Shared,
        tasks: Iterable[Task],
        progress: Progress = UNWATCHED,
        *,
        count: int | None = None,
    ) -> Generator[Result, None, None]:
        """Yield `work(shared, task, progress)` for each task, in order, each after its notes and warnings.

        `work` is a module-level function of this package. It must leave `shared` as it is, and may be run twice.
        Tasks are drawn on the caller's thread, a few ahead of the results; `count` says how many a lazy iterable has.
        The first error ends the map. To leave it early, close it.
        """
        ...


@dataclass(frozen=True)
class Outcome(Generic[Result]):
    """What a task returned or what was wrong with its data, and what it said meanwhile."""

    result: Any
    fault: DataError | None
    said: list[tuple[str, bool]]

    def told_to(self, progress: Progress) -> Result:
        for text, warning in self.said:
            (progress.warn if warning else progress.note)(text)
        if self.fault:
            raise self.fault
        return self.result


class TaskListener(Listener):
    """Keeps a task's notes, so that the caller hears them on its own thread and in the order of the tasks."""

    def __init__(self, stopped: Callable[[], bool]) -> None:
        self._stopped = stopped
        self.said: list[tuple[str, bool]] = []
        self.fraction = 0.0

    def cancelled(self) -> bool:
        return self._stopped()

    def advanced(self, fraction: float) -> None:
        self.fraction = fraction

    def noted(self, text: str, warning: bool) -> None:
        self.said.append((text, warning))


def perform(work: Work[Shared, Task, Result], shared: Shared, task: Task, listener: TaskListener) -> Outcome[Result]:
    try:
        return Outcome(work(shared, task, Progress(listener)), None, listener.said)
    except DataError as fault:
        return Outcome(None, fault, listener.said)


def count_of(tasks: Iterable[Task], count: int | None) -> int:
    if count is not None:
        return count
    if isinstance(tasks, Sized):
        return len(tasks)
    raise TypeError("Lazy tasks need a count.")


def started_ahead(
    start: Callable[[Task], Ticket], tasks: Iterable[Task], limit: int, progress: Progress
) -> Generator[Ticket, None, None]:
    """Each task's ticket in order, with at most `limit` started and not yet dealt with."""
    in_flight: deque[Ticket] = deque()
    for task in tasks:
        progress.check()
        in_flight.append(start(task))
        if len(in_flight) >= limit:
            yield in_flight.popleft()
    while in_flight:
        yield in_flight.popleft()
