"""Masses that vibrate with the plate and add no stiffness."""

from collections.abc import Sequence
from dataclasses import dataclass

from rmplate import _checks as checks
from rmplate.meshing.select import Selector
from rmplate.model import _fields as fields
from rmplate.model._fields import Value
from rmplate.model.loads import Path


class Mass:
    """Base of the added masses."""


@dataclass(frozen=True)
class PointMass(Mass):
    """A mass at a point, or one at each point of a named group.

    With a `size` (a side, or the sides along x and y) it follows the mean deflection of that
    footprint.
    """

    mass: float
    at: Sequence[float] | str | int
    size: float | Sequence[float] | None = None

    def __post_init__(self) -> None:
        mass = checks.not_negative("A point mass", self.mass)
        if not fields.is_key(self.at):
            fields.settle(self, at=checks.point("A point mass's position", self.at))
        fields.settle(self, mass=mass, size=fields.footprint(self.size))


@dataclass(frozen=True)
class AreaMass(Mass):
    """Mass per area: on the whole plate, on regions, or on a patch, as for `Pressure`."""

    value: Value
    on: Selector | Path = None

    def __post_init__(self) -> None:
        value = fields.value("The value of an AreaMass", self.value, checks.not_negative)
        fields.settle(self, value=value, on=fields.selector_or_path(self.on, 3))
