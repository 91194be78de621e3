"""Every load case of a plate, on its own mesh."""

from dataclasses import replace
from functools import partial
from time import perf_counter

from rmplate.analysis.choices import Choice, choose
from rmplate.analysis.contact import ContactSearch
from rmplate.analysis.right_sides import RightSides
from rmplate.analysis.standing import lacking_sections, require_standing
from rmplate.assembly.equations import Equations
from rmplate.errors import Notice
from rmplate.methods.tdnns.method import TDNNS
from rmplate.model.plate import Plate
from rmplate.problem.problem import Problem
from rmplate.problem.stability import require_stable
from rmplate.results.solved import Info, Solved
from rmplate.solvers.linear import solve_linear


def solve_cases(plate: Plate, choice: Choice) -> Solved:
    """Collective."""
    start = perf_counter()
    method, formulation = choice.method, choice.formulation
    problem = Problem(plate, method._degree)
    require_stable(problem)

    equations = Equations(method._discretise(problem))
    sides = RightSides(equations, problem.cases)
    assembled = perf_counter()
    outcome = solve_linear(
        equations.system,
        equations.structure(),
        sides.vectors,
        formulation,
        choice.solver,
        choice.options,
    )
    end = perf_counter()
    cases = sides.solved(outcome.solutions)

    comm = problem.mesh.comm
    seconds = comm.bcast((end - start, end - assembled))
    work = outcome.solver, outcome.iterations, outcome.unknowns, comm.size
    info = Info(method, formulation, *work, *seconds)
    warnings = (*equations.warnings, *_unloaded(problem), *outcome.warnings)
    solved = Solved(
        equations.discretisation, info, warnings, cases, again=partial(solve_cases, choice=choice)
    )
    if not problem.linear:
        solved = replace(solved, contact=ContactSearch(solved, choice))
    if lacking_sections(problem):
        if method._degree > 1:
            require_standing(solved)
        else:  # linear elements resist a mechanism a little, which hides it
            solve_cases(plate, choose(TDNNS(2), None, "auto", None))
    return solved


def _unloaded(problem: Problem) -> list[Notice]:
    if problem.loads or any(support.settlement for support in problem.supports):
        return []
    return [Notice("The plate has no load, so every result is zero.", code="no-load")]
