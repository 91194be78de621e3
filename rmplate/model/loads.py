"""Loads, positive along the deflection. A value may be a function of x, or UFL."""

from collections.abc import Sequence
from dataclasses import dataclass

from rmplate import _checks as checks
from rmplate.errors import PlateError
from rmplate.meshing.select import Selector
from rmplate.model import _fields as fields
from rmplate.model._fields import Value

Path = Sequence[Sequence[float]]
DEFAULT_CASE = "default"


@dataclass(frozen=True, kw_only=True)
class Load:
    """Base of the loads. Loads with the same `case` form one load case."""

    case: str = DEFAULT_CASE

    def __post_init__(self) -> None:
        fields.text("case", "" if self.case is None else self.case)
        if hasattr(self, "value"):
            name = f"The value of a {type(self).__name__}"
            fields.settle(self, value=fields.value(name, self.value))


@dataclass(frozen=True)
class Pressure(Load):
    """Force per area: on the whole plate, on regions, or on a patch that need not follow the mesh.

    A patch is the list of its corners, or a marker function.
    """

    value: Value
    on: Selector | Path = None

    def __post_init__(self) -> None:
        super().__post_init__()
        fields.settle(self, on=fields.selector_or_path(self.on, 3))


@dataclass(frozen=True)
class PointLoad(Load):
    """A force at a point, or at each point of a named group.

    With a `size` (a side, or the sides along x and y) it is spread evenly over that footprint.
    """

    value: Value
    at: Sequence[float] | str | int
    size: float | Sequence[float] | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if not fields.is_key(self.at):
            fields.settle(self, at=checks.point("A point load's position", self.at))
        fields.settle(self, size=fields.footprint(self.size))


@dataclass(frozen=True)
class LineLoad(Load):
    """Force per length along groups of lines, or along a polyline given by its corners."""

    value: Value
    on: Selector | Path = None

    def __post_init__(self) -> None:
        super().__post_init__()
        fields.settle(self, on=fields.selector_or_path(self.on, 2))


@dataclass(frozen=True)
class EdgeMoment(Load):
    """A bending moment per length on boundary edges, positive if it makes the plate sag."""

    value: Value
    on: Selector = None

    def __post_init__(self) -> None:
        super().__post_init__()
        fields.settle(self, on=fields.selector(self.on))


@dataclass(frozen=True)
class SelfWeight(Load):
    """The plate's own weight: density times thickness times `gravity`, in the model's units."""

    gravity: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.gravity is None:
            raise PlateError(
                "SelfWeight needs gravity in the model's units: 9.81 with metres and seconds, "
                "9810 with millimetres."
            )
        checks.finite("gravity", self.gravity)
