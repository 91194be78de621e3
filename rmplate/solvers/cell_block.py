"""A part of a matrix that stays apart cell by cell, so that solvers can work on the cells."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

_CHUNK = 2**17  # entries of cell matrices at a time, so that temporaries stay in the cache


@dataclass(frozen=True)
class CellBlock:
    """Symmetric cell matrices that add up to a share of one field's own block.

    A cell lists the entries of its three vertices, then of its three edges, then its `inner`
    ones, which no other cell has.
    """

    field: str
    size: int  # of the field on this rank, with its ghosts
    indices: np.ndarray  # (cells, k), with -1 for none
    inner: int
    matrices: Callable[[np.ndarray], np.ndarray]  # of some cells, made when they are asked for
    coarse: Callable[[], np.ndarray]  # the mask (cells, k) of what an iterative solver factors

    def selected(self, transform: sparse.csr_array) -> "CellBlock":
        """In the unknowns of a transform whose rows each have one common weight, or none."""
        numbers = np.full(self.size, -1, dtype=np.int32)
        numbers[np.diff(transform.indptr) > 0] = transform.indices
        scale = transform.data.max(initial=0) ** 2
        return replace(
            self,
            size=transform.shape[1],
            indices=numbers[self.indices],
            matrices=lambda cells: scale * self.matrices(cells),
        )

    def assembled(self, touching: np.ndarray | None = None) -> sparse.csr_array:
        """The sum over all cells, or over those that have one of some entries."""
        cells = np.arange(len(self.indices))
        if touching is not None:
            cells = cells[np.isin(self.indices, touching).any(axis=1)]
        indices = self.indices[cells]
        count, width = indices.shape
        matrices = np.empty((count, width, width))
        for chunk in chunks(count, width):
            matrices[chunk] = self.matrices(cells[chunk])
        # As a sparse product, the sum needs no sorting.
        gather = cell_rows(np.ones((indices.size, 1, 1)), indices.reshape(-1, 1), self.size)
        gather.eliminate_zeros()
        return gather.T.tocsr() @ cell_rows(matrices, indices, self.size)


def chunks(count: int, width: int) -> Iterator[slice]:
    """Runs of cells whose matrices of that width fit the cache together."""
    step = _CHUNK // width**2
    return (slice(start, start + step) for start in range(0, count, step))


def cell_rows(values: np.ndarray, indices: np.ndarray, size: int) -> sparse.csr_array:
    """The rows of values (cells, m, k) in the columns (cells, k). It zeroes those of column -1."""
    count, height, width = values.shape
    if size == 0:
        return sparse.csr_array((count * height, 0))
    cells, places = np.nonzero(indices < 0)
    values[cells, :, places] = 0
    columns = np.repeat(np.maximum(indices, 0), height, axis=0)
    starts = np.arange(count * height + 1, dtype=np.int32) * width
    return sparse.csr_array((values.ravel(), columns.ravel(), starts), (count * height, size))
