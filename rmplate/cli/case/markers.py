"""Parts of a mesh picked by their position, like on = { x = 0.0 }."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from rmplate import _checks as checks
from rmplate.cli.case.keys import blame, table
from rmplate.errors import PlateError

_SHAPES = ("x", "y", "line", "box", "polygon", "circle", "disc")
_TOLERANCE = 1e-5  # of the plate's diameter; mesh files often round to six digits


@dataclass(frozen=True)
class Marker:
    """Marks what lies within `tolerance` of a shape. `corners` are a line's or an area's."""

    shape: str
    text: str
    distance: Callable[[np.ndarray], np.ndarray]
    tolerance: float
    corners: np.ndarray | None = None

    def __call__(self, x: np.ndarray) -> np.ndarray:
        return self.distance(x[:2].T) <= self.tolerance

    def __str__(self) -> str:
        return self.text


def marker(where: str, given: Any, diameter: float) -> Marker:
    entries = table(where, given, (*_SHAPES, "centre", "tolerance"))
    shapes = [key for key in entries if key in _SHAPES]
    if len(shapes) != 1:
        raise PlateError(
            f"Give exactly one of: {', '.join(_SHAPES)}. List several in [...].",
            code="missing-argument",
        )
    shape, value = shapes[0], entries[shapes[0]]
    if "centre" in entries and shape not in ("circle", "disc"):
        raise PlateError(
            "Only a circle or a disc has a centre. Remove it.", code="conflicting-arguments"
        )
    with blame(where, entries):
        tolerance = checks.positive("tolerance", entries.get("tolerance", _TOLERANCE * diameter))
        if shape in ("x", "y"):
            level, axis = checks.finite(shape, value), "xy".index(shape)
            return Marker(
                shape, f"{shape} = {level:g}", lambda p: abs(p[:, axis] - level), tolerance
            )
        if shape in ("circle", "disc"):
            radius = checks.positive(f"The radius of the {shape}", value)
            centre = checks.point("centre", entries.get("centre", (0, 0)))
            sign: Any = np.abs if shape == "circle" else np.positive
            text = f"the {shape} of radius {radius:g} about {checks.point_text(centre)}"
            return Marker(
                shape, text, lambda p: sign(np.hypot(*(p - centre).T) - radius), tolerance
            )
        return _with_corners(
            shape, checks.points(shape, value, 2 + (shape == "polygon")), tolerance
        )


def _with_corners(shape: str, corners: np.ndarray, tolerance: float) -> Marker:
    import shapely

    text = f"the {shape} " + " to ".join(map(checks.point_text, corners[[0, -1]]))
    if shape == "box":
        if len(corners) != 2:
            raise PlateError(
                "A box takes two opposite corners, like [[0, 0], [2, 1]].", code="invalid-point"
            )
        (left, bottom), (right, top) = np.sort(corners, axis=0)
        corners = np.array([(left, bottom), (right, bottom), (right, top), (left, top)])
    geometry = shapely.LineString(corners) if shape == "line" else shapely.Polygon(corners)
    if shape == "polygon" and not geometry.is_valid:
        raise PlateError(
            "The polygon crosses itself or has no area. List its corners in order.",
            code="invalid-geometry",
        )

    def distance(points: np.ndarray) -> np.ndarray:
        return np.asarray(shapely.distance(geometry, shapely.points(points)))

    return Marker(shape, text, distance, tolerance, corners)
