"""The errors and the warning that rmplate raises."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any, Self


class PlateError(Exception):
    """Base of every error that a user's input can cause. Raised on every rank.

    Attributes:
        code: A name for the kind of error, such as "mechanism", that stays the same in later
            releases. The message may change.
        item: The section, support, load or other part of the model that it is about. Where a part
            could not even be made, the name of the argument. None if it is about no one part.
        argument: The name of the argument at fault, such as "on", or None.

    Example:
        >>> try:
        ...     rm.Isotropic(E=30e9, nu=0.7, thickness=0.2)
        ... except rm.PlateError as error:
        ...     print(error.code, error.item)
        out-of-range nu
    """

    def __init__(
        self,
        *message: object,
        code: str = "invalid-input",
        item: Any = None,
        argument: str | None = None,
    ) -> None:
        super().__init__(*message)
        self.code, self.argument = code, argument
        self.item = argument if item is None else item

    def _prefixed(self, place: object) -> Self:
        """The same error, with the file or key that it comes from before its message."""
        return type(self)(
            f"{place}: {self}", code=self.code, item=self.item, argument=self.argument
        )


class SolverError(PlateError):
    """A linear or eigenvalue solve failed.

    Example:
        >>> issubclass(rm.SolverError, rm.PlateError)
        True
    """


class PlateWarning(UserWarning):
    """The input is accepted, but the answer needs a second look.

    Attributes:
        code: A name for the kind of warning, such as "lift-off", that stays the same in later
            releases.
        item: The part of the model that it is about, or None.

    Example:
        >>> import warnings
        >>> warnings.simplefilter("error", rm.PlateWarning)  # stop at the first one
    """

    def __init__(self, *message: object, code: str = "warning", item: Any = None) -> None:
        super().__init__(*message)
        self.code, self.item = code, item


class Notice(str):
    """The text of a warning, as a result lists it, with the warning's `code` and `item`."""

    code: str
    item: Any
    _coarseness: float | None  # if it says that the mesh is too coarse: the estimated error

    def __new__(
        cls, text: str, *, code: str, item: Any = None, _coarseness: float | None = None
    ) -> Self:
        notice = super().__new__(cls, text)
        notice.code, notice.item, notice._coarseness = code, item, _coarseness
        return notice

    def __getnewargs_ex__(self) -> tuple[tuple[str], dict[str, Any]]:
        return (str(self),), {"code": self.code}

    def _prefixed(self, place: object) -> "Notice":
        return Notice(f"{place}: {self}", code=self.code, item=self.item)


def distinct(notices: Iterable[Notice]) -> list[Notice]:
    """Each once. Every loading finds a coarse mesh in other figures, so only the worst is kept."""
    found = list(dict.fromkeys(notices))
    worst = max(found, key=lambda notice: notice._coarseness or 0.0, default=None)
    return [notice for notice in found if notice._coarseness is None or notice is worst]


def warn_all(notices: Iterable[Notice]) -> None:
    """Warn from a public function, pointing at the line that called it."""
    for notice in notices:
        warnings.warn(PlateWarning(str(notice), code=notice.code, item=notice.item), stacklevel=3)


@contextmanager
def about(item: Any = None, argument: str | None = None) -> Iterator[None]:
    """Tell the errors of a block what they are about, unless they know better."""
    try:
        yield
    except PlateError as error:
        if error.item is None or error.item == error.argument:
            error.argument = error.argument or argument
            error.item = error.argument if item is None else item
        raise
