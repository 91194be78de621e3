"""Checks of the numbers and points that users give.

`name` starts the message. It is also taken for the argument's name, unless `argument` gives that.
"""

import math
import re
from numbers import Integral, Real
from typing import Any

import numpy as np

from rmplate.errors import PlateError

_HUGE = 1e60  # products of a few such numbers still fit a float


def _size(value: Any) -> float:
    """Without turning it into a float, which a huge integer would overflow."""
    return abs(value)


def _refusal(name: str, fault: str, code: str, argument: str | None) -> PlateError:
    argument = argument or (name if name.isidentifier() else None)
    return PlateError(f"{name} {fault}", code=code, argument=argument)


def _kind_of(value: Any) -> str:
    """The code for a value that should have been a number."""
    spelt_out = isinstance(value, str) and re.fullmatch(r"[-+]?\d[\d.eE+-]*", value)
    return "number-as-text" if spelt_out else "not-a-number"


def finite(name: str, value: Any, argument: str | None = None) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not _size(value) < math.inf:
        raise _refusal(name, f"must be a finite number, not {value!r}.", _kind_of(value), argument)
    if not _size(value) <= _HUGE:
        fault = "is too large to compute with. Use other units."
        raise _refusal(name, fault, "out-of-range", argument)
    return float(value)


def positive(name: str, value: Any, argument: str | None = None) -> float:
    if finite(name, value, argument) <= 0:
        raise _refusal(name, f"must be greater than zero, not {value!r}.", "out-of-range", argument)
    if value < 1 / _HUGE:
        fault = "is too small to compute with. Use other units."
        raise _refusal(name, fault, "out-of-range", argument)
    return float(value)


def not_negative(name: str, value: Any, argument: str | None = None) -> float:
    if finite(name, value, argument) < 0:
        raise _refusal(name, f"must be zero or more, not {value!r}.", "out-of-range", argument)
    return float(value)


def whole(name: str, value: Any, least: int, argument: str | None = None) -> int:
    integral = isinstance(value, Integral) and not isinstance(value, bool)
    if not integral or int(value) < least:
        fault = f"must be a whole number of at least {least}, not {value!r}."
        raise _refusal(name, fault, "out-of-range" if integral else _kind_of(value), argument)
    return int(value)


def one_of(name: str, value: Any, choices: tuple[str, ...], argument: str | None = None) -> None:
    if not isinstance(value, str) or value not in choices:
        listed = ", ".join(repr(choice) for choice in choices)
        raise _refusal(name, f"must be one of {listed}, not {value!r}.", "unknown-name", argument)


def points(name: str, value: Any, least: int = 0, argument: str | None = None) -> np.ndarray:
    """One point or a list of points, as an (n, 2) array."""
    try:
        array = np.atleast_2d(np.array(value, dtype=np.float64))
    except (TypeError, ValueError, OverflowError):
        array = np.empty(0)
    if array.ndim != 2 or array.shape[1] != 2 or not np.isfinite(array).all():
        fault = f"must be given as (x, y) with finite numbers, not {value!r}."
        raise _refusal(name, fault, "invalid-point", argument)
    if len(array) < least:
        fault = f"needs at least {least} points (x, y), not {value!r}."
        raise _refusal(name, fault, "invalid-point", argument)
    return array


def point(name: str, value: Any, argument: str | None = None) -> tuple[float, float]:
    array = points(name, value, argument=argument)
    if len(array) != 1:
        raise _refusal(name, f"must be one point (x, y), not {value!r}.", "invalid-point", argument)
    return float(array[0, 0]), float(array[0, 1])


def point_text(at: Any) -> str:
    return f"({at[0]:.8g}, {at[1]:.8g})"


def place(at: Any, diameter: float) -> str:
    """A position, to about five digits of the plate's size."""
    digits = 4 - int(f"{diameter:e}".split("e")[1])
    return "({:.12g}, {:.12g})".format(*(round(float(x), digits) + 0.0 for x in at))
