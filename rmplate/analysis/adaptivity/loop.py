"""Solve, judge, refine, and again, until the tolerance is met or cannot be. Collective."""

from collections.abc import Callable
from dataclasses import replace
from time import perf_counter

import numpy as np

from rmplate import _checks as checks
from rmplate._progress import lasting_line
from rmplate.analysis.adaptivity.goal import Goal
from rmplate.analysis.adaptivity.layers import with_layers
from rmplate.analysis.adaptivity.verdict import Verdict
from rmplate.errors import Notice, SolverError
from rmplate.meshing.mesh import PlateMesh
from rmplate.meshing.refinement import Refined, refine
from rmplate.meshing.towards import ascend, refine_towards
from rmplate.output.accuracy import errors_text
from rmplate.problem.problem import Problem
from rmplate.results.solved import Convergence, S, Step

_PASSES = 8  # halvings in one step
_PATIENCE, _PROGRESS = 4, 0.85  # so many steps must bring the error down to this share
_SMALLEST = 3e-6  # of the plate's diameter: smaller cells drown in rounding error


_STUCK = (
    "Smaller cells no longer help, which points to a singularity there. Give a point load or "
    "column a size, round off a corner, or raise the tolerance."
)
_BUDGET = "The next mesh would pass max_unknowns = {:,}. Raise that, or the tolerance."


def adapt(
    attempt: Callable[[PlateMesh], tuple[S, Verdict]], problem: Problem, base: PlateMesh, goal: Goal
) -> S:
    """The best of the attempts, with its `convergence`, and a warning if that falls short.

    Bisection refines the `base` mesh. Each attempt is on that, with strips for boundary layers.
    """

    def layered(base: PlateMesh) -> Refined:
        return with_layers(replace(problem.plate, mesh=base), problem.degree, goal.tolerance)

    history: list[Step] = []
    excesses: list[float] = []
    start, current = perf_counter(), layered(base)
    best = setting, verdict = attempt(current.mesh)
    while True:
        unknowns, cells = setting.info.unknowns, current.mesh.cell_count
        start, seconds = perf_counter(), base.comm.bcast(perf_counter() - start)
        history.append(Step(unknowns, cells, verdict.errors, seconds))
        lasting_line(f"step {len(history)}: {unknowns:,} unknowns; {errors_text(verdict.errors)}")
        excesses.append(verdict.excess)
        best = min(best, (setting, verdict), key=lambda pair: pair[1].excess)
        if verdict.excess <= 1:
            return _finished(*best, goal, history, None)
        if min(excesses[-_PATIENCE:]) > _PROGRESS * min(excesses[:-_PATIENCE], default=np.inf):
            return _finished(*best, goal, history, _STUCK)

        at, room = (
            ascend(base, verdict.samples, current),
            goal.max_unknowns / max(unknowns, 1) * cells,
        )
        sizes = np.maximum(verdict.sizes, _SMALLEST * base.diameter)
        # Short of room, only the cells that need it most are split.
        for slack in (1, 1.4, 2, 3):
            finer = _balanced(refine_towards(base, at, slack * sizes, _PASSES).mesh, base)
            if finer is base and slack == 1:
                return _finished(*best, goal, history, _STUCK)
            if finer is not base and 1.02 * (current := layered(finer)).mesh.cell_count <= room:
                break
        else:
            return _finished(*best, goal, history, _BUDGET.format(goal.max_unknowns))
        try:
            base, (setting, verdict) = finer, attempt(current.mesh)
        except SolverError as error:
            return _finished(*best, goal, history, f"The next solve failed: {error}")


def _balanced(mesh: PlateMesh, former: PlateMesh) -> PlateMesh:
    return mesh if mesh is former or mesh.comm.size == 1 else refine(mesh, edges=np.zeros(0)).mesh


def _finished(setting: S, verdict: Verdict, goal: Goal, history: list[Step], why: str | None) -> S:
    convergence = Convergence(goal.tolerance, why is None, tuple(history), verdict.errors)
    if why is None:
        return replace(setting, convergence=convergence)
    message = (
        f"The tolerance of {100 * goal.tolerance:g} % is not met: the error of the "
        f"{verdict.worst.replace('_', ' ')} is still {100 * verdict.errors[verdict.worst]:.2g} % "
        f"of the greatest value, most near {checks.point_text(verdict.at)}. {why}"
    )
    warnings = (*setting.warnings, Notice(message, code="tolerance-not-met"))
    return replace(setting, convergence=convergence, warnings=warnings)
