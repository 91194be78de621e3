"""Checks shared by sections, supports and loads."""

from collections.abc import Callable
from numbers import Integral
from typing import Any, TypeAlias

import numpy as np
import ufl

from rmplate import _checks as checks
from rmplate.errors import PlateError

# A number, a function of x with shape (3, n), or a scalar UFL expression.
Value: TypeAlias = float | Callable[[np.ndarray], Any] | ufl.core.expr.Expr
Point = tuple[float, float]


def settle(item: Any, **values: Any) -> None:
    """Store checked values in a frozen dataclass."""
    for name, value in values.items():
        object.__setattr__(item, name, value)


def value(name: str, given: Any, check: Callable[[str, Any], float] = checks.finite) -> Value:
    if isinstance(given, ufl.core.expr.Expr):
        if given.ufl_shape != ():
            raise PlateError(f"{name} must be a scalar, not UFL of shape {given.ufl_shape}.")
        return given
    return given if callable(given) else check(name, given)


def optional(check: Callable[[str, Any], float], name: str, given: Any) -> float | None:
    return None if given is None else check(name, given)


def selector(given: Any) -> Any:
    """Check an `on`; a list becomes a tuple."""
    items = tuple(given) if isinstance(given, list | tuple) else (given,)
    if given is not None and not (items and all(is_key(i) or callable(i) for i in items)):
        raise PlateError(
            f"on must be a group's name or number, a list of those, or a marker function of x, "
            f"not {given!r}."
        )
    return items if isinstance(given, list | tuple) else given


def selector_or_path(given: Any, least: int) -> Any:
    """Check an `on` that may also be a list of at least `least` points."""
    if not is_path(given):
        return selector(given)
    corners = checks.points("on", given, least)
    corners = corners[np.append(True, np.diff(corners, axis=0).any(axis=1))]
    if len(corners) < least:
        raise PlateError(f"on needs at least {least} different points (x, y), not {given!r}.")
    return tuple((float(x), float(y)) for x, y in corners)


def is_key(item: Any) -> bool:
    return isinstance(item, str | Integral) and not isinstance(item, bool)


def is_path(on: Any) -> bool:
    rows = list | tuple | np.ndarray
    return isinstance(on, rows) and len(on) > 0 and isinstance(on[0], rows)


def text(name: str, given: Any) -> None:
    if given is not None and not (isinstance(given, str) and given.strip()):
        raise PlateError(f"{name} must be some text, not {given!r}.")


def flag(name: str, given: Any) -> bool:
    if not isinstance(given, bool | np.bool_):
        raise PlateError(f"{name} must be True or False, not {given!r}.")
    return bool(given)


def footprint(size: Any) -> Point | None:
    """The sides of a rectangle along x and y, from one number or two."""
    if size is None:
        return None
    sides = tuple(size) if isinstance(size, list | tuple | np.ndarray) else (size, size)
    if len(sides) != 2:
        raise PlateError(f"size must be the side of a square or a pair of sides, not {size!r}.")
    return checks.positive("size", sides[0]), checks.positive("size", sides[1])


def describe(on: Any) -> str:
    """A few words for an `on`, for labels."""
    if is_path(on):
        return " to ".join(checks.point_text(at) for at in (on[0], on[-1]))
    if isinstance(on, tuple):
        return ", ".join(describe(item) for item in on)
    return "a marker" if callable(on) else str(on)
