"""The sides of a cell. Side i lies opposite corner i, and runs from START[i] to END[i]."""

import numpy as np

from rmplate.meshing.mesh import PlateMesh
from rmplate.meshing.samples import barycentric_gradients

START, END = [1, 0, 0], [2, 2, 1]


def outward_normals(mesh: PlateMesh) -> np.ndarray:
    """(cells, 3, 2), each as long as its side."""
    return barycentric_gradients(mesh) * (-2 * mesh.areas[:, None, None])


def components(nodes: np.ndarray, width: int) -> np.ndarray:
    """The places (..., width) of some nodes' values, in a flat array with so many for each."""
    return width * nodes[..., None] + np.arange(width, dtype=nodes.dtype)


class Seams:
    """The mesh's edges, each once; a barrier once for each of its two cells.

    `ends` (seams, 2) are nodes of the given (cells, 3), and `of_cells` is each side's seam.
    """

    def __init__(self, mesh: PlateMesh, nodes: np.ndarray, barriers: np.ndarray) -> None:
        self.of_cells = mesh.cell_edges.copy()
        parted = barriers[mesh.cell_edges]
        self.of_cells[parted] = len(mesh.edges) + np.arange(parted.sum())
        self.ends = np.zeros((len(mesh.edges) + parted.sum(), 2), dtype=nodes.dtype)
        self.ends[self.of_cells, 0], self.ends[self.of_cells, 1] = nodes[:, START], nodes[:, END]
