"""A column under the plate."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass

from rmplate import _checks as checks
from rmplate.model import _fields as fields
from rmplate.model.supports.base import Support
from rmplate.model.terms import (
    PointConstraints,
)


@dataclass(frozen=True)
class Column(Support):
    """A pinned column at a point, or one at each point of a named group.

    Args:
        at: A point (x, y), or a point group's name or number.
        size: The side of a square footprint, or its sides along x and y. The column presses evenly
            on it, and holds the mean deflection there.
        stiffness: Force per deflection. Left out, the column is rigid.
        settlement: A prescribed deflection of the support, a length.
        name: Labels the reaction.

    Example:
        >>> support = rm.Column(at=(3.0, 2.0), size=0.4)
    """

    at: Sequence[float] | str | int
    size: float | Sequence[float] | None = None
    stiffness: float | None = None
    _: KW_ONLY
    settlement: float = 0.0

    def __post_init__(self) -> None:
        super().__post_init__()
        at = fields.position("A column's position", self.at)
        fields.settle(self, at=at, size=fields.footprint(self.size))
        fields.optional(checks.positive, "A column's stiffness", self.stiffness, "stiffness")

    def _term(self) -> PointConstraints:
        flexibility = 0.0 if self.stiffness is None else 1 / self.stiffness
        return PointConstraints(self.at, fields.footprint(self.size), flexibility, self.settlement)
