"""What a solve hands to its results."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rmplate.assembly.discretisation import Discretisation
from rmplate.assembly.method import Method
from rmplate.errors import Notice
from rmplate.problem.singularities import Singularities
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


@dataclass(frozen=True)
class SolvedCase:
    vectors: Vectors
    loads: np.ndarray  # their force, first moments and size
    reactions: np.ndarray  # each support's force and first moments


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

    cases: dict[str, SolvedCase]

    @property
    def loadings(self) -> list[dict[str, float]]:
        """The factors of each loading that a tolerance holds for: all cases, and each alone."""
        alone = [{name: 1.0} for name in self.cases] if len(self.cases) > 1 else []
        return [dict.fromkeys(self.cases, 1.0), *alone]
