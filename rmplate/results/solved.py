"""What a solve hands to its results."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from rmplate.assembly.discretisation import Discretisation
from rmplate.assembly.method import Method
from rmplate.errors import Notice, PlateError
from rmplate.problem.singularities import Singularities
from rmplate.problem.supports import Placed
from rmplate.solvers.system import Vectors


@dataclass(frozen=True)
class Info:
    """What the solver did. A direct solve counts as one iteration.

    Example:
        >>> result.info.solver, result.info.iterations
        ('direct', 1)
    """

    method: Method
    formulation: str
    solver: str
    iterations: int
    unknowns: int
    ranks: int
    seconds: float  # from the plate to the solution of the equations
    solver_seconds: float  # of those, in the linear solver
    solves: int = 1  # the matrices that it took to find the contact


@dataclass(frozen=True)
class SolvedCase:
    vectors: Vectors
    loads: np.ndarray  # their force, first moments and size
    reactions: np.ndarray  # each support's force and first moments


@dataclass(frozen=True, eq=False)
class State:
    """The load cases, solved with the supports that one combination stays in contact with."""

    cases: dict[str, SolvedCase]
    # For each support that cannot pull: its area, length or number in contact, and in all.
    touching: dict[Placed, tuple[float, float]] = field(default_factory=dict)
    solves: int = 1
    warnings: tuple[Notice, ...] = ()


@dataclass(frozen=True, eq=False)
class Setting:
    """What all the results of one analysis share."""

    discretisation: Discretisation
    info: Info
    warnings: tuple[Notice, ...]

    @cached_property
    def singularities(self) -> Singularities:
        return Singularities(self.discretisation.problem)


@dataclass(frozen=True, eq=False)
class Solved(Setting):
    """That of a static solve, with its load cases."""

    cases: dict[str, SolvedCase]  # as if every support could pull
    contact: Callable[[dict[str, float]], State] | None = None  # if some cannot

    def under(self, factors: dict[str, float]) -> State:
        """Collective."""
        return self.contact(factors) if self.contact else State(self.cases)

    def stands(self, factors: dict[str, float]) -> bool:
        """Whether the plate does not tip over. Collective."""
        try:
            self.under(factors)
        except PlateError as error:
            if error.code == "tips-over":
                return False
            raise
        return True

    @property
    def loadings(self) -> list[dict[str, float]]:
        """The factors of each loading that a tolerance holds for: all cases, and each alone."""
        alone = [{name: 1.0} for name in self.cases] if len(self.cases) > 1 else []
        return [dict.fromkeys(self.cases, 1.0), *filter(self.stands, alone)]
