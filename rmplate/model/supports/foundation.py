"""Soil under the plate."""

from dataclasses import KW_ONLY, dataclass

from rmplate import _checks as checks
from rmplate.meshing.select import Selector
from rmplate.model.supports.base import Support
from rmplate.model.terms import AreaSprings


@dataclass(frozen=True)
class Foundation(Support):
    """A Winkler foundation.

    Args:
        modulus: Pressure per deflection.
        on: A region's name or number, a marker function of x, or a list of those. Left out, the
            whole plate.
        settlement: A prescribed deflection of the support, a length.
        name: Labels the reaction.

    Example:
        >>> support = rm.Foundation(30e6)
    """

    modulus: float
    on: Selector = None
    _: KW_ONLY
    settlement: float = 0.0

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.positive("The foundation's modulus", self.modulus, "modulus")

    def _term(self) -> AreaSprings:
        return AreaSprings(self.on, self.modulus, self.settlement)
