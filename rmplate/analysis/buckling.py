"""Linear buckling under given membrane forces."""

from collections.abc import Mapping
from time import perf_counter
from typing import Any

import numpy as np

from rmplate import _checks as checks
from rmplate.analysis.choices import choose
from rmplate.analysis.shapes import cell_deflections, eigen_info, orientation, waves
from rmplate.errors import warn_all
from rmplate.methods.base import Method
from rmplate.methods.equations import Equations
from rmplate.model._fields import Value
from rmplate.model.plate import Plate
from rmplate.problem.membrane import Membrane
from rmplate.problem.problem import Problem
from rmplate.problem.stability import require_stable
from rmplate.problem.waves import check_resolution, expected_wavenumber, require_room
from rmplate.results.modes import Buckling
from rmplate.solvers.eigen import Operator, lowest_eigenpairs
from rmplate.solvers.scope import checked_options


def buckle(
    plate: Plate,
    Nx: Value = 0,
    Ny: Value = 0,
    Nxy: Value = 0,
    count: int = 1,
    *,
    method: Method | None = None,
    petsc_options: Mapping[str, Any] | None = None,
) -> Buckling:
    """The lowest `count` positive factors on the membrane forces at which the plate buckles.

    The forces are per length, tension positive: numbers, functions of x, or UFL. The plate's loads
    play no part. Collective.
    """
    start = perf_counter()
    method, _ = choose(method, None, "direct")
    method._require("buckling")
    count, options = checks.whole("count", count, least=1), checked_options(petsc_options)
    problem = Problem(plate, method._degree, loaded=False)
    membrane = Membrane(problem, Nx=Nx, Ny=Ny, Nxy=Nxy)
    require_stable(problem)
    require_room(problem, count)
    problem.wavenumber = expected_wavenumber(problem, count)

    equations = Equations(method._discretise(problem))
    geometric = _geometric_stiffness(equations, membrane)
    assembled = perf_counter()
    spectrum = lowest_eigenpairs(equations.system, equations.structure(), geometric, count, options)
    info = eigen_info(method, problem.mesh.comm, spectrum, start, assembled)

    deflections = cell_deflections(equations, spectrum.vectors)
    turn = orientation(problem, spectrum.values, deflections, np.empty((len(deflections), 0)))
    turn, factors = turn[:count], spectrum.values[:count]
    found = waves(
        problem,
        turn @ deflections,
        factors[:, None] * membrane.compression / problem.sections.rigidity / 2,
    )
    result = Buckling(
        equations.method,
        [equations.solution(vector) for vector in turn @ spectrum.vectors],
        info,
        [*problem.warnings, *spectrum.warnings, *check_resolution(problem, *found)],
        factors=factors,
    )
    warn_all(result.warnings)
    return result


def _geometric_stiffness(equations: Equations, membrane: Membrane) -> Operator:
    """The operator of -(N slope w, slope v), which is positive in compression."""
    system, slopes = equations.system, equations.method.slope_rows(membrane.rule)
    weighted = -membrane.rule.weights[:, None, None] * membrane.forces
    transforms = {name: equations.transforms[name] for name in system.maps}

    def apply(flat: np.ndarray) -> np.ndarray:
        slope = slopes.apply(equations.solution(flat))
        forces = slopes.transpose(np.einsum("nij,nj->ni", weighted, slope))
        return system.flatten(
            {
                name: forces[name] @ matrix if name in forces else np.zeros(matrix.shape[1])
                for name, matrix in transforms.items()
            }
        )

    return apply
