"""Measures of a mesh and its groups, for the tests of meshing and of the readers."""

import numpy as np

from rmplate.meshing.select import select_cells, select_edges


def length(mesh, on):
    ends = mesh.points[mesh.owned_edges(select_edges(mesh, on))]
    return mesh.comm.allreduce(np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1).sum())


def area(mesh, on):
    return mesh.comm.allreduce(mesh.areas[select_cells(mesh, on)].sum())


def size_at(mesh, point):
    """The mean length of the edges that end at a vertex."""
    ends = mesh.points[mesh.edges]
    touching = ends[(np.linalg.norm(ends - point, axis=2) < 1e-9).any(axis=1)]
    assert len(touching), f"{point} is not a vertex"
    return np.linalg.norm(touching[:, 1] - touching[:, 0], axis=1).mean()


def smallest_angle(mesh):
    at = mesh.corners @ np.array([1, 1j])
    ratios = (np.roll(at, 1, axis=1) - at) / (np.roll(at, -1, axis=1) - at)
    return np.degrees(np.abs(np.angle(ratios))).min()
