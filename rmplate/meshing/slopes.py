"""The slopes of anything that is a polynomial in each cell."""

from collections.abc import Iterator

import numpy as np

from rmplate.meshing.mesh import PlateMesh
from rmplate.meshing.piecewise import Piecewise
from rmplate.meshing.samples import Samples, barycentric_gradients

_STEP = 0.02  # of a cell


def stencil(mesh: PlateMesh, at: Samples, degree: int) -> Iterator[tuple[Samples, np.ndarray]]:
    """Shifted samples, and the factors (n, 2) with which their values add up to the slope.

    These central differences are exact for polynomials of that degree.
    """
    steps = np.arange(1, (degree + 1) // 2 + 1)
    moments = 2.0 * steps ** (2 * steps[:, None] - 1)
    weights = np.linalg.solve(moments, steps == 1) / _STEP if degree else steps
    gradients = barycentric_gradients(mesh)[at.cells]
    for corner in (1, 2):
        direction = _STEP * (np.eye(3)[corner] - np.eye(3)[0])
        for step, weight in zip([*steps, *-steps], [*weights, *-weights]):
            shifted = Samples(at.cells, at.barycentric + step * direction, at.weights)
            yield shifted, weight * gradients[:, corner]


def slopes_of(mesh: PlateMesh, field: Piecewise, at: Samples) -> np.ndarray:
    """The derivatives (n, components, 2) along x and y."""
    slopes = np.zeros((len(at.cells), field.values.shape[1], 2))
    for shifted, factors in stencil(mesh, at, field.degree):
        slopes += field.at(shifted)[:, :, None] * factors[:, None]
    return slopes
