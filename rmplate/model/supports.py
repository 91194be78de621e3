"""Supports. `on` is a group's name or number, a list of those, or a marker function of x."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass

from rmplate import _checks as checks
from rmplate.errors import PlateError
from rmplate.meshing.select import Selector
from rmplate.model import _fields as fields


@dataclass(frozen=True, kw_only=True)
class Support:
    """Base of the supports. `name` labels the reaction."""

    name: str | None = None

    def __post_init__(self) -> None:
        fields.text("name", self.name)
        if hasattr(self, "on"):
            fields.settle(self, on=fields.selector(self.on))
        checks.finite("The settlement", getattr(self, "settlement", 0))


@dataclass(frozen=True)
class Clamped(Support):
    """No deflection and no rotation along a line; by default the whole boundary."""

    on: Selector = None
    _: KW_ONLY
    settlement: float = 0.0


@dataclass(frozen=True)
class SimplySupported(Support):
    """No deflection along an edge or a wall; by default the whole boundary.

    A hard support, the one of handbooks, also stops the rotation along the line.
    """

    on: Selector = None
    hard: bool = True
    _: KW_ONLY
    settlement: float = 0.0

    def __post_init__(self) -> None:
        super().__post_init__()
        fields.flag("hard", self.hard)


@dataclass(frozen=True)
class Symmetry(Support):
    """A line of symmetry: no rotation across it."""

    on: Selector = None


@dataclass(frozen=True)
class ElasticEdge(Support):
    """Springs along a line: force per length and deflection, moment per length and rotation.

    The rotational spring resists the rotation across the line. It combines with a simple
    support on the same line.
    """

    on: Selector = None
    stiffness: float = 0.0
    rotational_stiffness: float = 0.0
    _: KW_ONLY
    settlement: float = 0.0

    def __post_init__(self) -> None:
        super().__post_init__()
        names = "stiffness", "rotational_stiffness"
        if sum(checks.not_negative(name, getattr(self, name)) for name in names) == 0:
            raise PlateError("An elastic edge needs a stiffness or a rotational_stiffness.")
        if self.settlement and not self.stiffness:
            raise PlateError("An elastic edge can settle only if it has a stiffness. Give it one.")


@dataclass(frozen=True)
class Column(Support):
    """A pinned column at a point, or one at each point of a named group.

    With a `size` (a side, or the sides along x and y) it presses evenly on that footprint and
    holds the mean deflection there. `stiffness` is force per deflection; left out, it is rigid.
    """

    at: Sequence[float] | str | int
    size: float | Sequence[float] | None = None
    stiffness: float | None = None
    _: KW_ONLY
    settlement: float = 0.0

    def __post_init__(self) -> None:
        super().__post_init__()
        if not fields.is_key(self.at):
            fields.settle(self, at=checks.point("A column's position", self.at))
        fields.settle(self, size=fields.footprint(self.size))
        fields.optional(checks.positive, "A column's stiffness", self.stiffness)


@dataclass(frozen=True)
class Foundation(Support):
    """A Winkler bed under regions, by default the whole plate: pressure per deflection."""

    modulus: float
    on: Selector = None
    _: KW_ONLY
    settlement: float = 0.0

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.positive("The foundation's modulus", self.modulus)
