"""Arrays whose last axis runs over many solutions, which operators then act on all at once."""

import numpy as np
from scipy import sparse

from rmplate.meshing.piecewise import Piecewise


def product(matrix: sparse.sparray, values: np.ndarray, *shape: int) -> np.ndarray:
    """A matrix times values of any shape (..., solutions), as (n, *shape, solutions)."""
    count = values.shape[-1]
    found: np.ndarray = matrix @ values.reshape(matrix.shape[1], count)
    return found.reshape(-1, *shape, count)


def each_times(matrices: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Matrices (n, i, j) times values (n, j, solutions)."""
    if values.shape[-1] == 1:  # for which a call of BLAS for each matrix does not pay
        return np.einsum("nij,nj->ni", matrices, values[..., 0])[..., None]
    return matrices @ values


def side_by_side(values: np.ndarray) -> np.ndarray:
    """Values (n, components, solutions) as (n, columns), for what treats all columns alike."""
    return values.reshape(len(values), values.shape[1] * values.shape[2])


def apart(field: Piecewise) -> list[Piecewise]:
    """Each solution's own, from a field with values (nodes, components, solutions)."""
    return [field.with_values(values) for values in np.moveaxis(field.values, 2, 0)]
