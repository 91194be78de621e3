"""Which components of the rotation the supports fix at each vertex."""

from dataclasses import dataclass

import numpy as np

from rmplate.meshing.outline import SLIGHT_TURN, trace
from rmplate.problem.problem import Problem


@dataclass(frozen=True)
class Frames:
    """Two orthogonal axes (vertices, 2, 2) at each vertex, and the mask of the free ones."""

    axes: np.ndarray
    free: np.ndarray


def vertex_frames(problem: Problem) -> Frames:
    """Turn each vertex's axes so that a support fixes the first, or both. Collective.

    Along a polygon that stands for a curve only the mean tangent is fixed, as fixing both
    components there would nearly clamp the edge.
    """
    mesh = problem.mesh
    held_along, held_across = problem.held("along"), problem.held("across")
    along, across = trace(mesh, held_along & ~held_across), trace(mesh, held_across & ~held_along)
    has_along, has_across = along.valence > 0, across.valence > 0
    normal = across.tangent[:, ::-1] * [1, -1]
    agree = np.abs(np.einsum("vi,vi->v", along.tangent, normal)) > np.cos(SLIGHT_TURN)
    both = (
        (mesh.valence(held_along & held_across) > 0)
        | along.corner
        | across.corner
        | (has_along & has_across & ~agree)
    )
    one = (has_along | has_across) & ~both
    first = np.where(one[:, None], np.where(has_across[:, None], normal, along.tangent), [1, 0])
    first[np.abs(first) < 1e-15] = 0  # keeps edges along x and y uncoupled
    axes = np.stack([first, first[:, ::-1] * [-1, 1]], axis=1)
    return Frames(axes, np.column_stack([~(one | both), ~both]))
