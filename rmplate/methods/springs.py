"""The matrices of foundations and elastic edges, from a method's rows."""

from rmplate.meshing.samples import in_cells, on_edges
from rmplate.methods.base import Discretisation
from rmplate.methods.rows import weighted_square
from rmplate.problem.supports import Bed, EdgeSprings
from rmplate.solvers.system import Blocks, add_blocks


def spring_blocks(method: Discretisation, support: Bed | EdgeSprings) -> Blocks:
    mesh, degree = method.problem.mesh, method.problem.degree
    if isinstance(support, Bed):
        rule = in_cells(mesh, support.cells, 2 * degree)
        return weighted_square(method.deflection_rows(rule), support.modulus * rule.weights)
    # A linear deflection may be continuous only at midpoints; springs elsewhere would lock it.
    rule = on_edges(mesh, support.edges, 1 if degree == 1 else 2 * degree)
    blocks = weighted_square(method.deflection_rows(rule), support.stiffness * rule.weights)
    rule = on_edges(mesh, support.edges, 2 * degree)
    turning = method.rotation_rows(rule, rule.normals)
    add_blocks(blocks, weighted_square(turning, support.rotational_stiffness * rule.weights))
    return blocks
