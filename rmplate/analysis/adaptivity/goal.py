"""What a user asks of refinement."""

from dataclasses import dataclass
from typing import Any

from rmplate import _checks as checks
from rmplate.errors import PlateError

_MAX_UNKNOWNS = 500_000


@dataclass(frozen=True)
class Goal:
    tolerance: float
    max_unknowns: int

    def cells(self, degree: int) -> float:
        """About how many cells of an element of that degree the budget holds."""
        return self.max_unknowns / (1.5 * degree**2 + degree + 3)


def checked_goal(tolerance: Any, max_unknowns: Any) -> Goal | None:
    if tolerance is None:
        if max_unknowns is None:
            return None
        raise PlateError(
            "max_unknowns limits the refinement to a tolerance. Give a tolerance too, such as "
            "0.01, or leave it out.",
            code="conflicting-arguments",
            argument="max_unknowns",
        )
    share = checks.positive("tolerance", tolerance)
    if share >= 1:
        raise PlateError(
            f"tolerance is a share of the greatest value and must be below 1, not {share:g}. "
            "For 1 % give 0.01.",
            code="out-of-range",
            argument="tolerance",
        )
    budget = _MAX_UNKNOWNS if max_unknowns is None else max_unknowns
    return Goal(share, checks.whole("max_unknowns", budget, least=1))
