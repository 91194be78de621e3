"""Errors against exact solutions. Collective."""

from collections.abc import Callable

import numpy as np

from rmplate._parallel import total
from rmplate.meshing.samples import in_cells
from rmplate.results.solution import Solution

Exact = Callable[[np.ndarray], np.ndarray]


def relative_error(result: Solution, field: str, exact: Exact) -> float:
    """The L2 error of one of a result's `Fields`, over the L2 norm of the exact one."""
    mesh, computed = result.plate.mesh, getattr(result._fields, field)
    rule = in_cells(mesh, np.ones(len(mesh.cells), dtype=bool), 2 * computed.degree + 4)
    wanted = exact(rule.points(mesh))
    squares = [rule.weights @ (v**2).sum(axis=1) for v in (computed.at(rule) - wanted, wanted)]
    error, size = total(mesh.comm, squares)
    return float(np.sqrt(error / size))
