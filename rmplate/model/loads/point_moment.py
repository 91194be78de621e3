"""A concentrated moment."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rmplate import _checks as checks
from rmplate.errors import PlateError
from rmplate.model import _fields as fields
from rmplate.model.loads.base import Load
from rmplate.model.terms import MomentAtPoints


@dataclass(frozen=True)
class PointMoment(Load):
    """A moment at a point, or at each point of a named group.

    Args:
        value: (mx, my), each a force times a length. They do work on (phi_x, phi_y), so a
            positive mx presses down the side of greater x, as a force P at the arm e does with
            mx = P e.
        at: A point (x, y), or a point group's name or number.
        size: The side of a square footprint, or its sides along x and y, to spread it over.
        case: The name of its load case.

    Example:
        >>> load = rm.PointMoment((40e3, 0), at=(1.5, 2.0), size=0.4)
    """

    value: Sequence[float]
    at: Sequence[float] | str | int
    size: float | Sequence[float] | None = None

    def __post_init__(self) -> None:
        self._check_case()
        listed = isinstance(self.value, list | tuple) or np.ndim(self.value) == 1
        if not listed or len(self.value) != 2:
            raise PlateError(
                f"The value of a PointMoment must be a pair (mx, my), not {self.value!r}.",
                code="wrong-type",
                argument="value",
            )
        fields.settle(
            self,
            value=tuple(checks.finite("A point moment", part, "value") for part in self.value),
            at=fields.position("A point moment's position", self.at),
            size=fields.footprint(self.size),
        )

    def _term(self) -> MomentAtPoints:
        size = float(np.linalg.norm(self.value))
        mx, my = (part / (size or 1) for part in self.value)
        return MomentAtPoints(size, (mx, my), self.at, fields.footprint(self.size))
