"""The errors and the warning that rmplate raises."""


class PlateError(Exception):
    """Base of every error that a user's input can cause. Raised on every rank."""


class SolverError(PlateError):
    """A linear or eigenvalue solve failed."""


class PlateWarning(UserWarning):
    """The input is accepted, but the answer needs a second look."""
