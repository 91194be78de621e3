"""Every position of the moving loads, solved as a load case of its own. Collective."""

from dataclasses import replace
from functools import cache, partial

import numpy as np
from scipy.spatial import KDTree

from rmplate.analysis.adaptivity.finer import solve_finer
from rmplate.analysis.choices import Choice
from rmplate.analysis.load_cases import solve_cases
from rmplate.errors import PlateError
from rmplate.meshing.mesh import PlateMesh
from rmplate.meshing.samples import Samples
from rmplate.meshing.towards import edge_lengths, refine_towards
from rmplate.model.loads.base import Load
from rmplate.model.plate import Plate
from rmplate.problem.problem import SETTLEMENT_CASE, Problem
from rmplate.results.arrangements import Loading, Options
from rmplate.results.solved import Solved

_MOST_VALUES = 5e8  # unknowns times positions, on each rank
_CELLS_A_WHEEL = 1.5  # across its footprint, for a tolerance of 1 %
_HALVINGS = 8


def solve_positions(parked: Solved) -> tuple[Solved, dict[str, Options]]:
    """The new solve, and what each load case of the first one is in its cases."""
    problem, solve = parked.discretisation.problem, parked.again
    assert solve is not None
    loads, options = _spread(problem)
    if parked.convergence:
        mesh = _with_tracks(problem, parked.convergence.tolerance)
        parked = replace(solve(replace(problem.plate, mesh=mesh)), convergence=parked.convergence)
    _require_room(parked, problem)
    solved = solve(replace(parked.discretisation.problem.plate, loads=loads))

    def in_all_positions(plate: Plate, choice: Choice) -> Solved:
        return solve_cases(replace(plate, loads=loads), choice)

    # The finer mesh follows the parked wheels alone.
    finer = cache(partial(solve_finer, parked, in_all_positions))
    return replace(solved, convergence=parked.convergence, finer=finer), options


def _spread(problem: Problem) -> tuple[tuple[Load, ...], dict[str, Options]]:
    moving = [id(route.load) for route in problem.routes.values()]
    loads = [load for load in problem.plate.loads if id(load) not in moving]
    standing: dict[str, Loading] = {case: {} for case in problem.cases}
    standing |= {load.case: {load.case: 1.0} for load in loads}
    if any(support.settlement for support in problem.supports):
        standing[problem.settlement_case][SETTLEMENT_CASE] = 1.0
    options: dict[str, Options] = {case: {None: loading} for case, loading in standing.items()}
    taken = {SETTLEMENT_CASE, *problem.cases}
    for case, route in problem.routes.items():
        names = {}
        for stop in route.stops:
            name = f"{case} at {stop.distance:.12g}"
            while name in taken:
                name += "'"
            taken.add(name)
            names[stop.distance] = name
            loads += [replace(wheel, case=name) for wheel in stop.wheels]
        nothing = {names[route.parked.distance]: 0.0}
        off_the_plate = [stop for stop in route.stops if not stop.wheels]
        options[case] = {
            stop.distance: standing[case]
            | ({names[stop.distance]: 1.0} if stop.wheels else nothing)
            for stop in route.stops
            if stop.wheels or stop is off_the_plate[0]
        }
    return tuple(loads), options


def _with_tracks(problem: Problem, tolerance: float) -> PlateMesh:
    """Cells that are small beside the wheels wherever these stop, but do not follow them."""
    mesh = problem.mesh
    wheels = [w for route in problem.routes.values() for stop in route.stops for w in stop.wheels]
    widths = np.array([min(wheel.size) if wheel.size else 0.0 for wheel in wheels])
    widths = np.where(widths > 0, widths, np.sqrt(mesh.area) / 20)
    share = (tolerance / 0.01) ** (1 / 3) * problem.degree / 3 / _CELLS_A_WHEEL
    tree = KDTree([wheel.at for wheel in wheels])
    for _ in range(_HALVINGS):
        gaps, nearest = tree.query(mesh.centroids)
        longest, width = edge_lengths(mesh).max(axis=1), widths[nearest]
        cells = np.flatnonzero(gaps < 0.7 * width + 0.5 * longest)
        at = Samples(cells, np.full((len(cells), 3), 1 / 3), np.ones(len(cells)))
        finer = refine_towards(mesh, at, share * width[cells], 1).mesh
        if finer is mesh:
            break
        mesh = finer
    return mesh


def _require_room(parked: Solved, problem: Problem) -> None:
    count = sum(len(route.stops) for route in problem.routes.values())
    if count * parked.info.unknowns > _MOST_VALUES * parked.info.ranks:
        raise PlateError(
            f"{count:,} positions of moving loads, at {parked.info.unknowns:,} unknowns each, take "
            "too much memory. Take a longer step, a coarser mesh or more ranks.",
            code="too-large",
            item=next(iter(problem.routes.values())).load,
            argument="step",
        )
