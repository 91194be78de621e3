"""Masses that vibrate with the plate and add no stiffness."""

from collections.abc import Sequence
from dataclasses import dataclass

from rmplate import _checks as checks
from rmplate.meshing.select import Selector
from rmplate.model import _fields as fields
from rmplate.model._fields import Path, Value
from rmplate.model.terms import AtPoints, OverArea


class Mass:
    """Base of the added masses.

    Example:
        >>> isinstance(rm.AreaMass(150), rm.Mass)
        True
    """

    def _term(self) -> AtPoints | OverArea:
        """What it is on a mesh."""
        raise fields.unknown_kind(self, "mass", "PointMass or AreaMass")


@dataclass(frozen=True)
class PointMass(Mass):
    """A mass at a point, or one at each point of a named group.

    Args:
        mass: Force over acceleration, in the model's units.
        at: A point (x, y), or a point group's name or number.
        size: The side of a square footprint, or its sides along x and y. The mass follows the mean
            deflection there.

    Example:
        >>> mass = rm.PointMass(80, at=(2, 1))
    """

    mass: float
    at: Sequence[float] | str | int
    size: float | Sequence[float] | None = None

    def __post_init__(self) -> None:
        mass = checks.not_negative("A point mass", self.mass, "mass")
        at = fields.position("A point mass's position", self.at)
        fields.settle(self, mass=mass, at=at, size=fields.footprint(self.size))

    def _term(self) -> AtPoints:
        return AtPoints(self.mass, self.at, fields.footprint(self.size))


@dataclass(frozen=True)
class AreaMass(Mass):
    """A mass spread over the whole plate, regions or a patch.

    Args:
        value: Mass per area: a number, a function of x with shape (3, n), or scalar UFL.
        on: As for `Pressure`.

    Example:
        >>> mass = rm.AreaMass(150, on="screed")
    """

    value: Value
    on: Selector | Path = None

    def __post_init__(self) -> None:
        value = fields.value("The value of an AreaMass", self.value, checks.not_negative)
        fields.settle(self, value=value, on=fields.selector_or_path(self.on, 3))

    def _term(self) -> OverArea:
        return OverArea(self.value, self.on)
