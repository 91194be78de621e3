"""Static bending."""

from collections.abc import Mapping
from time import perf_counter
from typing import Any

import numpy as np

from rmplate.analysis.choices import choose
from rmplate.analysis.result import Result
from rmplate.assembly.equations import Equations
from rmplate.assembly.method import Method
from rmplate.errors import Notice, warn_all
from rmplate.model.plate import Plate
from rmplate.problem.loads import resultant
from rmplate.problem.problem import Problem
from rmplate.problem.stability import require_stable
from rmplate.results.solved import Info, Solved, SolvedCase
from rmplate.solvers.linear import solve_linear
from rmplate.solvers.scope import checked_options


def solve(
    plate: Plate,
    method: Method | None = None,
    formulation: str | None = None,
    solver: str = "auto",
    petsc_options: Mapping[str, Any] | None = None,
) -> Result:
    """Solve for every load case, and return the response to all loads together. Collective.

    `method` is by default `CRP1()`. `formulation` is "saddle", "condensed" or "definite", by
    default the method's fastest. `solver` is "auto", "direct" or "fieldsplit". `petsc_options`
    override the solver's settings, and PETSc options on the command line override those.
    """
    start = perf_counter()
    method, formulation = choose(method, formulation, solver)
    options = checked_options(petsc_options)
    problem = Problem(plate, method._degree)
    require_stable(problem)

    equations = Equations(method._discretise(problem))
    forces = {case: equations.load(case) for case in problem.cases}
    sides = [equations.right_side(case, forces[case]) for case in problem.cases]
    assembled = perf_counter()
    outcome = solve_linear(
        equations.system, equations.structure(), sides, formulation, solver, options
    )
    end = perf_counter()

    cases = {}
    for case, unknowns in zip(problem.cases, outcome.solutions):
        vectors = equations.solution(unknowns, case)
        loads = [resultant(problem.mesh, a) for a in problem.loads if a.case == case]
        reactions = equations.reactions(case, forces[case], vectors)
        cases[case] = SolvedCase(vectors, np.sum([np.zeros(4), *loads], axis=0), reactions)

    comm = problem.mesh.comm
    seconds = comm.bcast((end - start, end - assembled))
    work = outcome.solver, outcome.iterations, outcome.unknowns, comm.size
    info = Info(method, formulation, *work, *seconds)
    warnings = (*equations.warnings, *_unloaded(problem), *outcome.warnings)
    solved = Solved(equations.discretisation, info, warnings, cases)
    result = Result(solved, dict.fromkeys(cases, 1.0))
    warn_all(result.warnings)
    return result


def _unloaded(problem: Problem) -> list[Notice]:
    if problem.loads or any(support.settlement for support in problem.supports):
        return []
    return [Notice("The plate has no load, so every result is zero.", code="no-load")]
