"""Values that vary over the plate, given as data."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from rmplate import _checks as checks
from rmplate.cli.case.keys import blame, choice, table
from rmplate.errors import PlateError

Function = Callable[[np.ndarray], np.ndarray]


@dataclass(frozen=True)
class Varying:
    function: Function
    text: str

    def __call__(self, x: np.ndarray) -> np.ndarray:
        with np.errstate(over="ignore", invalid="ignore"):  # the model refuses what is not finite
            return self.function(x[:2].T)

    def __str__(self) -> str:
        return self.text


def varying(where: str, given: Any) -> Any:
    """A function of x for a table; anything else is left for the model to check."""
    if isinstance(given, str):
        raise PlateError(
            f"{given!r} is text, and a case file holds no formulas. Give a number without quotes, "
            "or a table like { constant = 1.0, x = 0.5 }.",
            code="wrong-type",
        )
    if not isinstance(given, dict):
        return given
    keys = [key.lower() for key in given]
    if "points" in keys:
        return Varying(_scattered(table(where, given, ["points"])["points"]), "from points")
    if "along" in keys or "values" in keys:
        entries = table(where, given, ("along", "values", "centre"), ("along", "values"))
        along = choice(f"{where}.along", entries["along"], ("x", "y", "r"))
        with blame(where, entries):
            return Varying(_profile(along, entries), f"varying with {along}")
    terms = ["constant", "x", "y", "xx", "xy", "yy", *filter(re.compile("[xy]+$").match, keys)]
    entries = table(where, given, dict.fromkeys([*terms, "centre", "along", "values", "points"]))
    with blame(where, entries):
        return _polynomial(entries)


def _polynomial(entries: dict[str, Any]) -> Varying:
    centre = checks.point("centre", entries.get("centre", (0, 0)))
    terms = {key: checks.finite(key, value) for key, value in entries.items() if key != "centre"}
    if not terms:
        raise PlateError(
            "The table has no term. Give some, like { constant = 1.0, x = 0.5 }.",
            code="missing-argument",
        )

    def function(points: np.ndarray) -> np.ndarray:
        x, y = (points - centre).T
        return np.sum([c * x ** k.count("x") * y ** k.count("y") for k, c in terms.items()], axis=0)

    text = " + ".join(f"{c:g} {key}".removesuffix(" constant") for key, c in terms.items())
    about = f" about {checks.point_text(centre)}" * ("centre" in entries)
    return Varying(function, text.replace("+ -", "- ") + about)


def _profile(along: str, entries: dict[str, Any]) -> Function:
    places, values = _rows("values", entries["values"], f"[{along}, value]", least=2).T
    if (np.diff(places) < 0).any():
        raise PlateError(f"List the values in the order of rising {along}.", code="invalid-point")
    centre = checks.point("centre", entries.get("centre", (0, 0)))

    def function(points: np.ndarray) -> np.ndarray:
        x, y = (points - centre).T
        return np.interp({"x": x, "y": y, "r": np.hypot(x, y)}[along], places, values)

    return function


def _scattered(given: Any) -> Function:
    """Linear between the points, and NaN outside them, which the model refuses."""
    from scipy.spatial import Delaunay, QhullError

    rows = _rows("points", given, "[x, y, value]", least=3)
    origin = rows[:, :2].mean(axis=0)
    if len(np.unique(rows[:, :2], axis=0)) < len(rows):
        raise PlateError(
            "Two of the points have the same position. Remove one.", code="invalid-point"
        )
    try:
        net = Delaunay(rows[:, :2] - origin)
    except QhullError:
        raise PlateError(
            "The points lie in one line. Add one, or use along and values.", code="invalid-point"
        ) from None

    def function(points: np.ndarray) -> np.ndarray:
        found = net.find_simplex(points - origin, tol=1e-5)
        maps = net.transform[found]
        shares = np.einsum("nij,nj->ni", maps[:, :2], points - origin - maps[:, 2])
        shares = np.column_stack([shares, 1 - shares.sum(axis=1)])
        return np.where(found < 0, np.nan, (shares * rows[net.simplices[found], 2]).sum(axis=1))

    return function


def _rows(name: str, given: Any, pattern: str, least: int) -> np.ndarray:
    width = pattern.count(",") + 1
    rows = given if isinstance(given, list) else []
    if len(rows) < least or any(not isinstance(row, list) or len(row) != width for row in rows):
        raise PlateError(
            f"{name} must list {least} or more of {pattern}, not {given!r}.", code="wrong-type"
        )
    return np.array([[checks.finite(f"Each of the {name}", x) for x in row] for row in rows])
