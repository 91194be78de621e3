"""The plate's own weight."""

from dataclasses import dataclass

from rmplate import _checks as checks
from rmplate.errors import PlateError
from rmplate.model.loads.base import Load
from rmplate.model.terms import OverArea


@dataclass(frozen=True)
class SelfWeight(Load):
    """The plate's own weight: density times thickness times gravity.

    Args:
        gravity: In the model's units: 9.81 with metres and seconds.
        case: The name of its load case.

    Example:
        >>> load = rm.SelfWeight(9.81, case="dead")
    """

    gravity: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.gravity is None:
            raise PlateError(
                "SelfWeight needs gravity in the model's units: 9.81 with metres and seconds, "
                "9810 with millimetres.",
                code="missing-argument",
                argument="gravity",
            )
        checks.finite("gravity", self.gravity)

    def _term(self) -> OverArea:
        return OverArea(checks.finite("gravity", self.gravity), per_mass=True)
