"""The errors and the warning that rmplate raises."""

import warnings
from collections.abc import Iterable


class PlateError(Exception):
    """Base of every error that a user's input can cause. Raised on every rank."""


class SolverError(PlateError):
    """A linear or eigenvalue solve failed."""


class PlateWarning(UserWarning):
    """The input is accepted, but the answer needs a second look."""


def warn_all(messages: Iterable[str]) -> None:
    """Warn from a public function, pointing at the line that called it."""
    for message in messages:
        warnings.warn(message, PlateWarning, stacklevel=3)
