"""A concentrated force."""

from collections.abc import Sequence
from dataclasses import dataclass

from rmplate.model import _fields as fields
from rmplate.model._fields import Value
from rmplate.model.loads.base import Load
from rmplate.model.terms import (
    AtPoints,
)


@dataclass(frozen=True)
class PointLoad(Load):
    """A force at a point, or at each point of a named group.

    Args:
        value: The force: a number, a function of x with shape (3, n), or scalar UFL.
        at: A point (x, y), or a point group's name or number.
        size: The side of a square footprint, or its sides along x and y, to spread it over.
        case: The name of its load case.

    Example:
        >>> load = rm.PointLoad(20e3, at=(1.5, 2.0), size=0.2)
    """

    value: Value
    at: Sequence[float] | str | int
    size: float | Sequence[float] | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        at = fields.position("A point load's position", self.at)
        fields.settle(self, at=at, size=fields.footprint(self.size))

    def _term(self) -> AtPoints:
        return AtPoints(self.value, self.at, fields.footprint(self.size))
