"""Checks of the numbers and points that users give."""

import math
from numbers import Integral, Real
from typing import Any

import numpy as np

from rmplate.errors import PlateError

_HUGE = 1e60  # products of a few such numbers still fit a float


def _size(value: Any) -> float:
    """Without turning it into a float, which a huge integer would overflow."""
    return abs(value)


def finite(name: str, value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not _size(value) < math.inf:
        raise PlateError(f"{name} must be a finite number, not {value!r}.")
    if not _size(value) <= _HUGE:
        raise PlateError(f"{name} is too large to compute with. Use other units.")
    return float(value)


def positive(name: str, value: Any) -> float:
    if finite(name, value) <= 0:
        raise PlateError(f"{name} must be greater than zero, not {value!r}.")
    if value < 1 / _HUGE:
        raise PlateError(f"{name} is too small to compute with. Use other units.")
    return float(value)


def not_negative(name: str, value: Any) -> float:
    if finite(name, value) < 0:
        raise PlateError(f"{name} must be zero or more, not {value!r}.")
    return float(value)


def whole(name: str, value: Any, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise PlateError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    return int(value)


def one_of(name: str, value: Any, choices: tuple[str, ...]) -> None:
    if not isinstance(value, str) or value not in choices:
        listed = ", ".join(repr(choice) for choice in choices)
        raise PlateError(f"{name} must be one of {listed}, not {value!r}.")


def points(name: str, value: Any, least: int = 0) -> np.ndarray:
    """One point or a list of points, as an (n, 2) array."""
    try:
        array = np.atleast_2d(np.array(value, dtype=np.float64))
    except (TypeError, ValueError, OverflowError):
        array = np.empty(0)
    if array.ndim != 2 or array.shape[1] != 2 or not np.isfinite(array).all():
        raise PlateError(f"{name} must be given as (x, y) with finite numbers, not {value!r}.")
    if len(array) < least:
        raise PlateError(f"{name} needs at least {least} points (x, y), not {value!r}.")
    return array


def point(name: str, value: Any) -> tuple[float, float]:
    array = points(name, value)
    if len(array) != 1:
        raise PlateError(f"{name} must be one point (x, y), not {value!r}.")
    return float(array[0, 0]), float(array[0, 1])


def point_text(at: Any) -> str:
    return f"({at[0]:.8g}, {at[1]:.8g})"
