"""The lines of cuts and strips, from what the user gives."""

from typing import Any

import numpy as np

from rmplate import _checks as checks
from rmplate.errors import PlateError
from rmplate.problem.problem import Problem
from rmplate.problem.strips import turning_points

_SHORTEST = 1e-5  # of the plate's size: corners that are closer count as one
COUNT, _MOST_CUTS = 101, 2000  # in a strip


def polyline(corners: Any, size: float) -> np.ndarray:
    """Checked, and without repeated corners, for a plate of that size."""
    points = checks.points("The corners of a cut", corners, least=2, argument="corners")
    points = points[np.append(True, np.hypot(*np.diff(points, axis=0).T) > 1e-9 * size)]
    if np.ptp(points, axis=0).max() < _SHORTEST * size:
        raise PlateError(
            "The cut has no length. Give two corners that differ.",
            code="invalid-geometry",
            argument="corners",
        )
    return points


def strip_cuts(
    start: Any,
    end: Any,
    width: Any,
    count: Any = COUNT,
    *,
    size: float,
    problem: Problem | None = None,
) -> tuple[np.ndarray, list[Any]]:
    """The middles of a strip's cuts, and their ends. A `problem` adds some, and is collective."""
    ends = np.array(
        [checks.point("The start", start, "start"), checks.point("The end", end, "end")]
    )
    width, length = checks.positive("width", width), np.hypot(*(ends[1] - ends[0]))
    if min(length, width) < _SHORTEST * size:
        raise PlateError(
            "The strip has no area. Give it two ends that differ, and a width in the plate's "
            "units.",
            code="invalid-geometry",
        )
    if checks.whole("count", count, least=2) > _MOST_CUTS:
        raise PlateError(
            f"count must be at most {_MOST_CUTS}, not {count}.",
            code="out-of-range",
            argument="count",
        )
    distances, heading = np.linspace(0, length, count), (ends[1] - ends[0]) / length
    if problem is not None:
        more = turning_points(problem, ends, width)
        nearest = distances[np.rint(more / distances[1]).astype(int)]
        distances = np.union1d(distances, more[np.abs(more - nearest) > 1e-9 * size])
    points, half = ends[0] + np.outer(distances, heading), heading[::-1] * [-1, 1] * width / 2
    return points, [np.array([point - half, point + half]) for point in points]
