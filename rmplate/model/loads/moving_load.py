"""Wheels that travel along a path."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from rmplate import _checks as checks
from rmplate import _limits
from rmplate.errors import PlateError
from rmplate.model import _fields as fields
from rmplate.model.loads.base import DEFAULT_CASE, Load
from rmplate.model.loads.point_load import PointLoad
from rmplate.model.terms import AtPoints, Stop


@dataclass(frozen=True)
class MovingLoad(Load):
    """Wheels that move together along a path. In an envelope they stand wherever is worst.

    In any other result they are parked halfway; see `Result.positions`. A wheel acts while its
    centre is on the plate.

    Args:
        wheels: `PointLoad`s. Their `at` and `size` are along the path and across it, to the left.
        path: The corners (x, y) of a polyline. Beyond its ends, wheels go straight on.
        step: The distance between positions, from the path's start. Its end is one too.
        case: The name of its load case. Other loads of that case stay where they are.

    Example:
        >>> axle = [rm.PointLoad(50e3, at=(0, side), size=0.4) for side in (-1, 1)]
        >>> truck = rm.MovingLoad(axle, path=[(0, 2), (6, 2)], step=0.25, case="truck")
    """

    wheels: PointLoad | Iterable[PointLoad]
    path: Sequence[Sequence[float]]
    step: float

    def __post_init__(self) -> None:
        super().__post_init__()
        wheels = fields.listed("wheels", self.wheels, PointLoad, "PointLoad(50e3, at=(0, 1))")
        if not wheels:
            raise PlateError(
                "A moving load needs wheels, such as PointLoad(50e3, at=(0, 1)).",
                code="missing-argument",
                argument="wheels",
            )
        for wheel in wheels:
            checks.point("A wheel's place along and across the path", wheel.at, "wheels")
            if wheel.case not in (DEFAULT_CASE, self.case):
                raise PlateError(
                    f"A wheel has the load case {wheel.case!r}, and its moving load "
                    f"{self.case!r}. Give the case to the moving load alone.",
                    code="conflicting-arguments",
                    argument="wheels",
                )
        corners = checks.points("A corner of the path", self.path, least=2, argument="path")
        corners = corners[np.append(True, np.diff(corners, axis=0).any(axis=1))]
        if len(corners) < 2:
            raise PlateError(
                "The path has no length. Move one of its ends.",
                code="invalid-point",
                argument="path",
            )
        step = checks.positive("step", self.step)
        count = int(np.hypot(*np.diff(corners, axis=0).T).sum() / step) + 1
        _limits.at_most(_limits.POSITIONS, count, "positions along the path", "step")
        fields.settle(self, wheels=wheels, path=tuple(map(tuple, corners.tolist())), step=step)

    def _stops(self) -> list[Stop]:
        corners = np.array(self.path) @ np.array([1, 1j])
        legs = np.diff(corners)
        starts = np.append(0, np.cumsum(np.abs(legs)))

        def placed(wheel: PointLoad, distance: float) -> Wheel:
            along, across = np.array(wheel.at)
            reached = distance + float(along)
            leg = np.searchsorted(starts[1:-1], reached + 1e-9 * self.step)
            heading = legs[leg] / abs(legs[leg])
            at = corners[leg] + heading * complex(reached - starts[leg], float(across))
            size, turned = wheel.size, float(np.degrees(np.angle(heading)))
            quarters = round(turned / 90)
            if isinstance(size, tuple) and quarters % 2:
                size = size[::-1]
            angle = round(turned - 90 * quarters, 9)
            return Wheel(wheel.value, (at.real, at.imag), size, angle, case=self.case)

        distances = [*np.arange(0, starts[-1] * (1 - 1e-9), self.step), starts[-1]]
        wheels = fields.listed("wheels", self.wheels, PointLoad, "")
        return [
            Stop(float(f"{distance:.12g}"), tuple(placed(wheel, distance) for wheel in wheels))
            for distance in distances
        ]


@dataclass(frozen=True)
class Wheel(PointLoad):
    """One wheel at one position on the plate. Its footprint is turned by `angle`, in degrees."""

    angle: float = 0.0

    def _term(self) -> AtPoints:
        return AtPoints(self.value, self.at, fields.footprint(self.size), self.angle)
