"""The shear force in the cells that a line load crosses.

It jumps there, and a polynomial overshoots a jump by as much as the jump itself, at any order. The
cell's mean is right, and lies between the values on the two sides.
"""

from collections.abc import Mapping

import numpy as np

from rmplate.meshing.piecewise import Piecewise, shape_functions
from rmplate.meshing.samples import triangle_rule
from rmplate.problem.problem import Problem

_OVERSHOOT = 4  # jumps; a cell whose shear force varies by more has other causes, and is left


def without_overshoot(
    problem: Problem, shear: Piecewise, factors: Mapping[str, float]
) -> Piecewise:
    """For an element of high order, whose cells share no values."""
    count = len(problem.mesh.cells)
    lines = [
        a for a in problem.loads if a.kind == "line" and a.edges is None and factors.get(a.case)
    ]
    if problem.degree == 1 or not lines:
        return shear
    jumps = np.zeros(count)
    for applied in lines:
        at = applied.samples
        inside = (at.barycentric.min(axis=1) > 1e-6) & (applied.extent > 0)
        per_length = np.abs(factors[applied.case] * at.weights[inside]) / applied.extent[inside]
        np.maximum.at(jumps, at.cells[inside], per_length)
    nodes = shear.nodes[jumps > 0]
    points, weights = triangle_rule(shear.degree)
    own, values = shear.values[nodes], shear.values.copy()
    means = (weights @ shape_functions(shear.degree, points) @ own)[:, None]
    swinging = np.abs(own - means).max(axis=(1, 2), initial=0) < _OVERSHOOT * jumps[jumps > 0]
    values[nodes[swinging]] = means[swinging]
    return shear.with_values(values)
