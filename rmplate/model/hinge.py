"""A joint along a line inside the plate."""

from dataclasses import dataclass

from rmplate import _checks as checks
from rmplate.errors import PlateError
from rmplate.meshing.select import Selector
from rmplate.model import _fields as fields


@dataclass(frozen=True)
class Hinge:
    """A joint along inner lines: it carries shear, and the rotation across it may jump.

    Args:
        on: A line group's name or number, a list of those, or a marker function of x.
        rotational_stiffness: Moment per length, for a jump of one radian. Zero leaves it free.
        name: Labels it in plots and messages.

    Example:
        >>> joint = rm.Hinge("joint", rotational_stiffness=2e6)
    """

    on: Selector
    rotational_stiffness: float = 0.0
    name: str | None = None

    def __post_init__(self) -> None:
        fields.text("name", self.name)
        if self.on is None:
            raise PlateError(
                "A hinge needs a line inside the plate. Give its name as on.",
                code="missing-argument",
                argument="on",
            )
        fields.settle(self, on=fields.selector(self.on))
        checks.not_negative("rotational_stiffness", self.rotational_stiffness)
