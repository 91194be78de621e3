"""The estimate of the discretisation error."""

import numpy as np

from rmplate._parallel import total
from rmplate.assembly.discretisation import Fields
from rmplate.meshing.samples import triangle_rule
from rmplate.problem.problem import Problem


def estimate_error(problem: Problem, fields: Fields, negligible: float) -> float:
    """The distance between two approximations of the moments, relative to their size.

    Both are in the norm of the bending energy. Moments below `negligible` are rounding error.
    """
    mesh, sections = problem.mesh, problem.sections
    barycentric, weights = triangle_rule(2 * fields.moments.degree)
    moments = fields.moments.in_every_cell(barycentric)
    difference = moments - fields.other_moments.in_every_cell(barycentric)
    error, size = (
        sections.energy_density(values).T @ weights @ mesh.areas for values in (difference, moments)
    )
    floor = negligible**2 * mesh.areas @ (1 / sections.rigidity)
    error, size = total(mesh.comm, [error, size + floor])
    return float(np.sqrt(error / size)) if size else 0.0
