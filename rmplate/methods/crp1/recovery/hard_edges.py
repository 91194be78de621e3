"""What is known of the shear force on hard simple supports. Collective."""

import numpy as np

from rmplate.meshing.outline import interior_angles
from rmplate.methods.crp1.recovery.sides import outward_normals
from rmplate.problem.layers import layer_edges
from rmplate.problem.problem import Problem

_EXACTLY = 1e-3  # radians


class HardEdges:
    """No shear force runs along a hard support, so there is none at a sharp corner between two.

    The element has a false one there, in step with the twisting moment. Edges with a boundary
    layer are left alone: the force is zero on them, but not in the cells beside them.
    """

    def __init__(self, problem: Problem) -> None:
        mesh, layered = problem.mesh, layer_edges(problem)
        hard = mesh.boundary & problem.carried & ~layered
        counts, angles = mesh.valence(hard), interior_angles(mesh)
        straight = (counts == 2) & (np.abs(angles - np.pi) < _EXACTLY)
        sharp = angles < np.pi / 2 + _EXACTLY
        known = (counts > 0) & (straight | sharp) & (mesh.valence(layered) == 0)
        self._vertices = np.flatnonzero(known)

        sides = outward_normals(mesh) * hard[mesh.cell_edges][:, :, None]
        at_corners = sides.sum(axis=1, keepdims=True) - sides
        normals = np.column_stack([mesh.sum_at_vertices(at_corners[..., k]) for k in (0, 1)])[known]
        normals *= (straight | (counts == 1))[known, None] / np.hypot(*normals.T)[:, None]
        self._kept = normals[:, :, None] * normals[:, None, :]

    def impose(self, values: np.ndarray) -> None:
        """On values (nodes, 2, solutions), in place."""
        values[self._vertices] = self._kept @ values[self._vertices]
