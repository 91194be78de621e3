"""A clamped edge or wall."""

from dataclasses import KW_ONLY, dataclass

from rmplate.meshing.select import Selector
from rmplate.model.supports.base import Support
from rmplate.model.terms import HeldLines


@dataclass(frozen=True)
class Clamped(Support):
    """No deflection and no rotation along a line.

    Args:
        on: A line group's name or number, a marker function of x, or a list of those. Left
            out, the whole boundary.
        settlement: A prescribed deflection of the support, a length.
        name: Labels the reaction.

    Example:
        >>> support = rm.Clamped(["left", "right"])
    """

    on: Selector = None
    _: KW_ONLY
    settlement: float = 0.0

    def _term(self) -> HeldLines:
        return HeldLines(
            self.on, deflection=True, along=True, across=True, settlement=self.settlement
        )
