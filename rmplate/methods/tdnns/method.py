"""The options of the TDNNS method."""

from dataclasses import dataclass
from numbers import Integral
from typing import ClassVar

from rmplate.assembly.discretisation import Discretisation
from rmplate.assembly.method import Method
from rmplate.errors import PlateError
from rmplate.methods.tdnns.discretisation import TDNNSDiscretisation
from rmplate.problem.problem import Problem


@dataclass(frozen=True)
class TDNNS(Method):
    """The high-order element of Pechstein and Schoeberl.

    Args:
        order: From 2 to 4: the degree of the deflection, and the rate at which moments
            converge.

    Example:
        >>> check = rm.solve(plate, rm.TDNNS(order=2))
        >>> abs(check.deflection((3, 2)) / result.deflection((3, 2)) - 1) < 0.01
        True
    """

    order: int = 2

    _formulations: ClassVar[tuple[str, ...]] = ("definite",)
    _analyses: ClassVar[tuple[str, ...]] = ("statics", "vibration", "buckling")

    def __post_init__(self) -> None:
        if not isinstance(self.order, Integral) or not 2 <= self.order <= 4:
            raise PlateError(
                f"The order of TDNNS must be 2, 3 or 4, not {self.order!r}. "
                "For a lowest-order method use CRP1().",
                code="out-of-range",
                argument="order",
            )
        object.__setattr__(self, "order", int(self.order))

    @property
    def _degree(self) -> int:
        return self.order

    def _refusal(self, formulation: str, solver: str) -> str | None:
        return super()._refusal(formulation, "auto")

    def _discretise(self, problem: Problem) -> Discretisation:
        return TDNNSDiscretisation(problem)
