"""Choose a solver, and solve for several right sides with one set-up."""

from dataclasses import dataclass

import numpy as np

from rmplate.solvers.direct import Direct
from rmplate.solvers.scope import Options, Scope, petsc_errors, unused
from rmplate.solvers.structure import Structure
from rmplate.solvers.system import BlockSystem

FORMULATIONS = ("saddle", "condensed", "definite")
SOLVERS = ("auto", "direct", "fieldsplit")


@dataclass(frozen=True)
class Outcome:
    solutions: list[np.ndarray]
    solver: str
    iterations: int  # the most that a right side took
    unknowns: int
    warnings: list[str]


def solve_linear(
    system: BlockSystem,
    structure: Structure,
    right_sides: list[np.ndarray],
    formulation: str,
    solver: str,
    options: Options,
) -> Outcome:
    """Collective."""
    with petsc_errors(), Scope() as scope:
        chosen = Direct(system, structure, formulation, options, scope)
        solutions = [chosen.solve(right_side) for right_side in right_sides]
        warnings = [f"PETSc did not use the option {key!r}." for key in unused(options)]
        return Outcome(solutions, chosen.name, chosen.iterations, chosen.unknowns, warnings)
