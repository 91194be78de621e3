"""Choose a solver, and solve for several right sides with one set-up."""

from dataclasses import dataclass, replace

import numpy as np

from rmplate.errors import Notice, SolverError
from rmplate.solvers.direct import Direct
from rmplate.solvers.fieldsplit import Fieldsplit
from rmplate.solvers.progress import Progress
from rmplate.solvers.scope import Options, Scope, petsc_errors, unused
from rmplate.solvers.structure import Structure
from rmplate.solvers.system import BlockSystem

FORMULATIONS = ("saddle", "condensed", "definite")
SOLVERS = ("auto", "direct", "fieldsplit")

# The unknowns from which fieldsplit is no slower for one right side; see docs/performance.md.
_CROSSOVER = 50_000
_PATIENCE = {"ksp_max_it": 300}  # before "auto" falls back


@dataclass(frozen=True)
class Outcome:
    solutions: list[np.ndarray]
    solver: str
    iterations: int  # the most that a right side took
    unknowns: int
    warnings: list[Notice]


def solve_linear(
    system: BlockSystem,
    structure: Structure,
    right_sides: list[np.ndarray],
    formulation: str,
    solver: str,
    options: Options,
) -> Outcome:
    """Collective."""

    def attempt(iterative: bool, options: Options) -> Outcome:
        progress = Progress(system.comm, system.size)
        with petsc_errors(), Scope() as scope:
            scope.callback(progress.clear)
            scope.set_options(options)
            progress.show("setting up multigrid" if iterative else "factoring")
            chosen = (
                Fieldsplit(system, structure, scope, progress)
                if iterative
                else Direct(system, structure, formulation, scope)
            )
            solutions = [chosen.solve(right_side) for right_side in right_sides]
            warnings = unused(options)
            return Outcome(solutions, chosen.name, chosen.iterations, chosen.unknowns, warnings)

    if not system.maps:
        return Outcome(right_sides, "direct", 0, 0, [])
    if solver == "direct" or structure.preconditioner is None:
        return attempt(False, options)
    if solver == "fieldsplit":
        return attempt(True, options)
    if not structure.scalable or system.size < _CROSSOVER * len(right_sides):
        return attempt(False, options)
    try:
        return attempt(True, {**_PATIENCE, **options})
    except SolverError as error:
        message = f"{str(error).partition('. ')[0]}, so the direct solver took over."
    outcome = attempt(False, {k: v for k, v in options.items() if k.startswith("mat_")})
    return replace(outcome, warnings=[Notice(message, code="solver-fallback"), *outcome.warnings])
