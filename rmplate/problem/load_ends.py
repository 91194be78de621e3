"""The singular points at which a line load, an edge moment or a heated area ends or turns."""

import numpy as np

from rmplate._parallel import joined
from rmplate.meshing.outline import trace
from rmplate.problem.loads import Applied
from rmplate.problem.problem import Problem


def load_ends(problem: Problem, applied: Applied) -> np.ndarray:
    """The points (n, 2), the same on every rank. Collective."""
    mesh, line = problem.mesh, applied.outline if applied.kind == "curvature" else applied.edges
    if line is None:
        return np.reshape(applied.item.on if applied.kind == "line" else [], (-1, 2))

    def meeting(edges: np.ndarray) -> np.ndarray:
        return mesh.valence(edges & mesh.boundary) > 0

    chains, corner = trace(mesh, line), trace(mesh, mesh.boundary).corner
    ends = chains.valence == 1
    if applied.kind == "curvature":  # a simple support cannot bend with the heat at its corners
        heated = np.bincount(applied.samples.cells, minlength=len(mesh.cells)) > 0
        simple = meeting(problem.carried & ~problem.held("across"))
        ends |= corner & simple & (mesh.sum_at_vertices(1.0 * heated) > 0)
    found = ends & ~meeting(problem.held("across") & ~problem.held("deflection")) | chains.corner
    if applied.kind == "moment":  # a corner can bend evenly if the edge beside the load lets it
        found &= (
            ~corner
            | meeting(problem.held("along") & ~line)
            | (mesh.valence(problem.held("along")) == 2)
        )
    return joined(mesh.comm, mesh.points[np.flatnonzero(found[: mesh.vertex_map.size_local])])
