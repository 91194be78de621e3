"""Simple supports that follow a curve too roughly."""

import numpy as np

from rmplate import _checks as checks
from rmplate._parallel import ghost_sum, joined
from rmplate.errors import Notice
from rmplate.meshing.mesh import PlateMesh
from rmplate.meshing.outline import trace

_KINK = np.radians(0.25)  # a smaller turn between straight runs hardly stiffens the plate


def kink_warnings(mesh: PlateMesh, hinged: np.ndarray) -> list[Notice]:
    """About hinged chords that are cut into several edges, which hide the curve. Collective."""
    chains, ends = trace(mesh, hinged), mesh.owned_edges(hinged)
    shares = np.bincount(ends.ravel(), chains.turn[ends[:, ::-1]].ravel(), len(mesh.points))
    lone = ghost_sum(mesh.vertex_map, shares) < chains.turn / 10
    kinks = joined(mesh.comm, mesh.points[lone & (chains.turn > _KINK) & ~chains.corner])
    if len(kinks) == 0:
        return []
    where = checks.point_text(kinks[np.lexsort(kinks.T)[0]])
    message = (
        f"A simple support turns slightly between straight runs, as at {where}. If it stands for "
        "a curve, the plate comes out too stiff, the more so the finer the mesh (Babuska's "
        "paradox). Mesh it with every vertex of the support on the curve."
    )
    return [Notice(message, code="polygon-for-curve")]
