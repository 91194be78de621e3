"""A system on the vertices and edges of the cells, and one triangle of its matrix."""

from dataclasses import dataclass

import numpy as np
from dolfinx.common import IndexMap
from petsc4py import PETSc
from scipy import sparse

from rmplate._parallel import ghost_sum, with_ghosts
from rmplate.solvers.cell_block import chunks


@dataclass(frozen=True)
class Skeleton:
    """This rank's share of a symmetric matrix: that of its cells, and a sparse `rest`.

    Indices count a flat vector and then its ghosts. Only the `kept` ones take part.
    """

    index_map: IndexMap
    kept: np.ndarray
    indices: np.ndarray  # (cells, k), of three vertices and then three edges; -1 for none
    matrices: np.ndarray
    rest: sparse.csr_array

    @property
    def order(self) -> np.ndarray:
        """The place in a flat vector of each of this rank's rows of the `matrix`."""
        return np.flatnonzero(self.kept[: self.index_map.size_local])

    def matrix(self) -> PETSc.Mat:
        """Its upper triangle. The caller destroys it. Collective."""
        where, order = self.index_map, self.order
        ends = np.cumsum(where.comm.allgather(len(order)))
        owned = np.full(where.size_local, -1)
        owned[order] = ends[where.comm.rank] - len(order) + np.arange(len(order))
        # PETSc passes over negative numbers.
        numbers = np.append(with_ghosts(where, owned), -1).astype(PETSc.IntType)
        # On several ranks PETSc gives MUMPS no part of a row that lacks a diagonal entry.
        lone = order[~np.isin(order, self.indices)] if self.rest.nnz else order[:0]
        listed = self.rest.tocoo()
        upper = (numbers[listed.col] >= numbers[listed.row]) & self.kept[listed.row]
        rows, columns = (np.append(part[upper], lone) for part in (listed.row, listed.col))
        values = np.append(listed.data[upper], np.zeros(len(lone)))

        room = self._room(numbers, ends, rows, columns)[order]
        limits = ends[where.comm.rank] - numbers[order], ends[-1] - ends[where.comm.rank]
        lengths = [np.minimum(*pair).astype(PETSc.IntType) for pair in zip(room.T, limits)]
        sizes = ((len(order), ends[-1]),) * 2
        matrix = PETSc.Mat().createSBAIJ(sizes, 1, nnz=lengths, comm=where.comm)
        matrix.setOption(PETSc.Mat.Option.IGNORE_LOWER_TRIANGULAR, True)
        # PETSc sets this itself, but not on a rank with no rows, and its assembly then hangs.
        matrix.setOption(PETSc.Mat.Option.NEW_NONZERO_ALLOCATION_ERR, True)
        if len(self.indices):
            cells = np.ascontiguousarray(numbers[self.indices])
            matrix.setValuesRCV(cells, cells, self.matrices.reshape(len(cells), -1), addv=True)
        firsts = np.flatnonzero(np.diff(rows, prepend=-1))
        starts = np.append(firsts, len(rows)).astype(PETSc.IntType)
        matrix.setValuesIJV(
            starts, numbers[columns], values, addv=True, rowmap=numbers[rows[firsts]]
        )
        matrix.assemble()
        return matrix

    def _room(
        self, numbers: np.ndarray, ends: np.ndarray, rows: np.ndarray, columns: np.ndarray
    ) -> np.ndarray:
        """Bounds (n, 2) on each row's upper entries: in its rank's columns, and after them."""
        size = len(self.kept)
        limits = np.append(ends, 0)[np.searchsorted(ends, numbers, side="right")]
        cells = numbers[self.indices]
        upper = cells.shape[1] - cells.argsort(axis=1).argsort(axis=1)
        remote = np.zeros_like(upper)
        if len(ends) > 1:
            for chunk in chunks(*cells.shape):
                beyond = cells[chunk, None] >= limits[self.indices[chunk]][:, :, None]
                remote[chunk] = beyond.sum(axis=2)
        places = np.append(self.indices, rows) + 1
        upper = np.append(upper, np.ones(len(rows)))
        remote = np.append(remote, numbers[columns] >= limits[rows])
        counts = [np.bincount(places, part, size + 1)[1:] for part in (upper - remote, remote)]
        return ghost_sum(self.index_map, np.column_stack(counts))
