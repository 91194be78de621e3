"""Membrane forces on the mesh."""

from typing import Any

import numpy as np

from rmplate._parallel import largest
from rmplate.errors import PlateError
from rmplate.meshing.samples import in_cells
from rmplate.model import _fields as fields
from rmplate.problem.problem import Problem
from rmplate.problem.values import sampler

_ROUNDING = 1e-12  # compression of this share of the greatest force is none


class Membrane:
    """The tensor `forces` (n, 2, 2), tension positive, at the samples of `rule`."""

    def __init__(self, problem: Problem, **components: Any) -> None:
        mesh = problem.mesh
        values = {
            name: fields.value(name, given, argument=name) for name, given in components.items()
        }
        degree = 2 * max(problem.degree - 1, 1) + 2 * any(map(callable, values.values()))
        self.rule = rule = in_cells(mesh, np.ones(len(mesh.cells), dtype=bool), degree)
        x, y, xy = (sampler(mesh, values[name], name)(rule) for name in ("Nx", "Ny", "Nxy"))
        self.forces = np.column_stack([x, xy, xy, y]).reshape(-1, 2, 2)

        mean, radius = (x + y) / 2, np.hypot((x - y) / 2, xy)
        greatest = largest(mesh.comm, np.abs(mean) + radius)
        if greatest == 0:
            raise PlateError(
                "Buckling needs a membrane force. Give Nx, Ny or Nxy; compression is negative.",
                code="missing-argument",
            )
        if largest(mesh.comm, radius - mean) <= _ROUNDING * greatest:
            raise PlateError(
                "The plate does not buckle: the membrane forces are pure tension. Tension is "
                "positive, so give compression as a negative Nx or Ny.",
                code="no-compression",
            )
        # The greatest principal force of each kind in each cell.
        self.compression, self.tension = np.zeros((2, len(mesh.cells)))
        np.maximum.at(self.compression, rule.cells, radius - mean)
        np.maximum.at(self.tension, rule.cells, radius + mean)

        # The factor at which compression uses up the shear stiffness, in some place and direction.
        relative = np.linalg.inv(problem.sections.shear())[rule.cells] @ self.forces
        half_trace = np.trace(relative, axis1=1, axis2=2) / 2
        spread = np.sqrt(np.maximum(half_trace**2 - np.linalg.det(relative), 0))
        self.shear_limit = 1 / largest(mesh.comm, spread - half_trace)
