"""The least flow through the inner edges that gives each cell a wanted outflow. Collective."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from rmplate._parallel import ghost_sum, total
from rmplate.assembly.rows import sample_rows
from rmplate.errors import SolverError
from rmplate.meshing.mesh import PlateMesh

_LEAK = 1e-13  # makes the matrix definite
_TOLERANCE, _MOST_STEPS = 1e-10, 5000


class Flows:
    """Conjugate gradients on the cells' Laplacian, with each rank's own part factorised.

    `signs` (cells, 3) say whether an edge's flow leaves the cell.
    """

    def __init__(self, mesh: PlateMesh, signs: np.ndarray) -> None:
        self._mesh = mesh
        self.outflow = sample_rows(mesh.cell_edges, signs, len(mesh.edges))
        squares = (np.diff(mesh.points[mesh.edges], axis=1) ** 2).sum(axis=(1, 2))
        self._weights = ~mesh.boundary * squares / mesh.sum_at_edges(np.repeat(mesh.areas, 3))
        own = self.outflow @ sparse.diags_array(self._weights) @ self.outflow.T
        self._leak = _LEAK * np.maximum(own.diagonal(), 1)
        self._factors = None
        if len(mesh.cells):
            matrix = (own + sparse.diags_array(self._leak)).tocsc()
            options = {"SymmetricMode": True}
            self._factors = splu(matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options=options)

    def __call__(self, wanted: np.ndarray) -> np.ndarray:
        """The flow through each edge. What the solver left out of balance is spread evenly."""
        mesh = self._mesh
        residual = wanted - total(mesh.comm, wanted.sum()) * mesh.areas / mesh.area
        goal = _TOLERANCE**2 * self._product(wanted, wanted)
        flows, direction, before = np.zeros(len(mesh.edges)), np.zeros(len(wanted)), 1.0
        for _ in range(_MOST_STEPS):
            if self._product(residual, residual) <= goal:
                return flows
            step = self._factors.solve(residual) if self._factors else residual
            now = self._product(residual, step)
            direction, before = step + now / before * direction, now
            through = self._weights * ghost_sum(mesh.edge_map, direction @ self.outflow)
            leaving = self.outflow @ through + self._leak * direction
            length = now / self._product(direction, leaving)
            flows, residual = flows + length * through, residual - length * leaving
        raise SolverError(
            "The forces between the cells could not be balanced. Run on fewer ranks.",
            code="not-converged",
        )

    def _product(self, one: np.ndarray, other: np.ndarray) -> float:
        return float(total(self._mesh.comm, one @ other))
