"""The one exception for faults in the user's data, and the one for cancelling."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager


class DataError(ValueError):
    """A fault that the user can mend. `cause` and `remedy` are whole sentences for an agronomist."""

    def __init__(self, cause: str, remedy: str, subject: str = "") -> None:
        super().__init__(cause, remedy)
        self.cause = cause
        self.remedy = remedy
        self.subject = subject

    def __str__(self) -> str:
        message = f"{self.cause} {self.remedy}"
        return f"{self.subject}: {message}" if self.subject else message


class Cancelled(Exception):
    """The user asked for the work to stop."""


@contextmanager
def about(subject: str) -> Iterator[None]:
    """Name the layer and field in any DataError that does not name one yet."""
    try:
        yield
    except DataError as error:
        error.subject = error.subject or subject
        raise
