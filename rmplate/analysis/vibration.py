"""Natural frequencies and their modes."""

from collections.abc import Iterable, Mapping
from time import perf_counter
from typing import Any

import numpy as np

from rmplate import _checks as checks
from rmplate.analysis.choices import choose
from rmplate.analysis.modes import Vibration
from rmplate.analysis.shapes import cell_deflections, eigen_info, orientation, waves
from rmplate.assembly.equations import Equations
from rmplate.assembly.inertia import Inertia
from rmplate.assembly.method import Method
from rmplate.errors import PlateError, warn_all
from rmplate.model._fields import listed
from rmplate.model.masses import Mass
from rmplate.model.plate import Plate
from rmplate.problem.masses import Masses
from rmplate.problem.problem import Problem
from rmplate.problem.stability import free_motions
from rmplate.problem.waves import (
    check_resolution,
    expected_wavenumber,
    foundation_moduli,
    require_room,
)
from rmplate.results.solved import Setting
from rmplate.solvers.eigen import lowest_eigenpairs
from rmplate.solvers.scope import checked_options


def vibrate(
    plate: Plate,
    count: int = 6,
    *,
    masses: Mass | Iterable[Mass] = (),
    method: Method | None = None,
    petsc_options: Mapping[str, Any] | None = None,
) -> Vibration:
    """The lowest `count` natural frequencies, with their modes. Collective.

    Every section needs a density; `masses` adds `PointMass` and `AreaMass` objects. The plate's
    loads play no part. Each rigid motion that the supports leave free is a mode of frequency 0.
    """
    start = perf_counter()
    method = choose(method, None, "direct").method
    method._require("vibration")
    count, options = checks.whole("count", count, least=1), checked_options(petsc_options)
    added = listed("masses", masses, Mass, "PointMass(80, at=(2, 1))")
    problem = Problem(plate, method._degree, loaded=False, masses=added)
    mesh, placed = problem.mesh, Masses(problem)
    require_room(problem, count)
    wavenumber = expected_wavenumber(problem, count)

    equations = Equations(method._discretise_for_waves(problem, wavenumber))
    rigid = int(free_motions(problem)[0].sum())
    shift = _shift(problem, placed, rigid)
    inertia = Inertia(equations, placed, shift)
    assembled = perf_counter()
    spectrum = lowest_eigenpairs(
        inertia.system, equations.structure(), inertia.apply, max(count, rigid), options
    )
    info = eigen_info(method, mesh.comm, spectrum, start, assembled)
    squares = _with_zeros(spectrum.values - shift, rigid, shift)

    deflections = cell_deflections(equations, spectrum.vectors)
    shares = np.array([inertia.participation(equations.solution(v)) for v in spectrum.vectors])
    sizes = np.sqrt(placed.total) * np.array([1, mesh.diameter, mesh.diameter])
    turn = orientation(problem, squares, deflections, shares / sizes)[:count]
    squares = squares[:count]
    found = waves(problem, turn @ deflections, _wavenumbers_squared(problem, placed, squares))
    warnings = (*equations.warnings, *spectrum.warnings, *check_resolution(problem, *found))
    result = Vibration(
        Setting(equations.discretisation, info, warnings),
        [equations.solution(vector) for vector in turn @ spectrum.vectors],
        frequencies=np.sqrt(squares) / (2 * np.pi),
        effective_masses=(turn @ shares[:, 0]) ** 2,
        total_mass=placed.total,
    )
    warn_all(result.warnings)
    return result


def _shift(problem: Problem, masses: Masses, rigid: int) -> float:
    """About the lowest eigenvalue that the plate could have as a cantilever.

    A plate that may turn about a heavy point mass is held by its own mass alone, and needs more.
    """
    mesh = problem.mesh
    mass = np.sqrt(masses.total * masses.distributed) if rigid else masses.total
    return float(10 * problem.sections.typical_rigidity * mesh.area / (mass * mesh.diameter**4))


def _with_zeros(squares: np.ndarray, rigid: int, shift: float) -> np.ndarray:
    """The squared angular frequencies, with exact zeros for the rigid motions."""
    if np.any(np.abs(squares[:rigid]) > 1e-4 * shift):
        raise PlateError(
            "A motion that the supports leave free strains the mesh, as when pieces touch at a "
            "single vertex. Join the pieces along an edge, or part them.",
            code="mechanism",
        )
    return np.where(np.arange(len(squares)) < rigid, 0, np.maximum(squares, 0))


def _wavenumbers_squared(problem: Problem, masses: Masses, squares: np.ndarray) -> np.ndarray:
    """Of Mindlin's flexural wave (modes, cells), at these squared angular frequencies."""
    sections, squares = problem.sections, squares[:, None]
    force = np.maximum(squares * masses.per_area - foundation_moduli(problem), 0)
    shear, rotary = force / sections.weakest_shear, squares * masses.rotary / sections.rigidity
    return (shear + rotary) / 2 + np.sqrt((shear - rotary) ** 2 / 4 + force / sections.rigidity)
