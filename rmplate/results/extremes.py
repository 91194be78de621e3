"""The least and greatest values of a result, and where they occur."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from rmplate._parallel import joined, largest
from rmplate.meshing.mesh import PlateMesh
from rmplate.meshing.samples import Samples

_ZERO = 1e-7  # of the other end of the range; reports print less as 0


@dataclass(frozen=True)
class Extreme:
    """The least or the greatest `value` of a result, in its unit, and the point `at` which it is.

    `singularity` names what keeps the value from converging, if anything does. In an envelope,
    `factors` are those that govern if the combination has pairs, and `positions` give the distance
    of each moving load along its path. A `safe_bound` may lie beyond what any arrangement gives.

    Example:
        >>> greatest = result.extremes("w").max
        >>> [round(x) for x in greatest.at], greatest.singularity
        ([3, 2], None)
    """

    value: float
    at: tuple[float, float]
    singularity: str | None = None
    combination: str | None = None  # in an envelope, the one that governs
    error: float | None = None  # after a solve to a tolerance
    outside: "Extreme | None" = None  # then too, if it is singular: the extreme outside the zones
    factors: dict[str, float] | None = field(default=None, hash=False)
    positions: dict[str, float] | None = field(default=None, hash=False)
    safe_bound: bool = False


class Extremes(NamedTuple):
    """The two ends of a result's range, each an `Extreme`.

    Example:
        >>> least, greatest = result.extremes("Mxy")
        >>> least.value < 0 < greatest.value
        True
    """

    min: Extreme
    max: Extreme


def as_extremes(least: Extreme, greatest: Extreme) -> Extremes:
    """An end that is zero does not grow with refinement, so it is not singular wherever it lies."""
    zero = _ZERO * max(abs(least.value), abs(greatest.value))

    def judged(end: Extreme) -> Extreme:
        if abs(end.value) > zero:
            return end
        if end.outside and abs(end.outside.value) <= zero:
            return end.outside  # the same value, where its error is bounded
        return replace(end, singularity=None, outside=None)

    return Extremes(judged(least), judged(greatest))


def peak(mesh: PlateMesh, samples: Samples, values: np.ndarray) -> tuple[float, np.ndarray, float]:
    """The greatest value, its position, and the size of the cells there. Collective.

    Of equal peaks it takes the lowest leftmost, so that the answer does not depend on the ranks.
    """
    top = largest(mesh.comm, values)
    tied = samples.subset(np.flatnonzero(values >= top - 1e-9 * abs(top)))
    rows = np.column_stack([tied.points(mesh), np.sqrt(2 * mesh.areas[tied.cells])])

    def first(rows: np.ndarray) -> np.ndarray:
        return rows[np.argsort(rows[:, :2] @ [1, np.e])[:1]]

    *at, size = first(joined(mesh.comm, first(rows)))[0]
    return top, np.array(at), float(size)
