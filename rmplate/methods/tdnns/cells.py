"""The matrices of the forms, cell by cell, with the moments eliminated."""

from collections.abc import Iterator

import numpy as np

from rmplate.meshing.piecewise import lattice
from rmplate.meshing.samples import Samples, triangle_rule
from rmplate.methods.tdnns.element import GRADIENTS
from rmplate.methods.tdnns.space import Space
from rmplate.problem.problem import Problem

_CHUNK = 2**17  # entries of cell matrices at a time, so that temporaries stay in the cache


class Cells:
    """B^T A^-1 B + S: B takes a cell's unknowns to its curvature, A is the compliance of its
    moments, and S its shear stiffness. Collective."""

    def __init__(self, problem: Problem, space: Space) -> None:
        self._space, self._sections = space, problem.sections
        self._points, self._weights = triangle_rule(2 * space.element.order)
        self._tapers = None
        if any(callable(s.thickness) for s in problem.plate.sections):  # type: ignore[attr-defined]
            self._tapers = tapers(problem, space.unsorted(self._points))

    def matrices(self) -> np.ndarray:
        space, element = self._space, self._space.element
        areas, turn = space.mesh.areas[:, None, None], self._curvature_maps()
        bending = areas * (turn.transpose(0, 2, 1) @ self._sections.bending() @ turn)
        shear = areas * (space.inverses @ self._sections.shear() @ space.inverses.swapaxes(1, 2))
        gamma, span = element.table("gamma", self._points)[0], element.slices["gamma"]
        products = np.einsum("q,qia,qjb->qabij", self._weights, gamma, gamma)
        if self._tapers is None:
            products = products.sum(axis=0)

        matrices = np.empty((len(areas), element.size, element.size))
        for chunk, curvatures in self._curvatures():
            count = len(curvatures)
            moments = bending[chunk] @ self._stiffened(chunk, curvatures).reshape(count, 3, -1)
            flat = count, -1, element.size
            np.matmul(
                curvatures.reshape(flat).swapaxes(1, 2), moments.reshape(flat), matrices[chunk]
            )
            moduli = shear[chunk]
            if self._tapers is not None:
                moduli = self._tapers[chunk, :, None, None] * moduli[:, None]
            matrices[chunk, span, span] += np.tensordot(moduli, products, axes=moduli.ndim - 1)
        return matrices

    def moments(self, values: np.ndarray) -> np.ndarray:
        """The moments (cells, lattice, 3), from each cell's degrees of freedom."""
        element = self._space.element
        nodal = element.modes(lattice(element.order - 1))
        moduli = -self._sections.bending() @ self._curvature_maps()
        moments = np.empty((len(values), len(nodal), 3))
        for chunk, curvatures in self._curvatures():
            bent = np.einsum("cikj,cj->cik", curvatures, values[chunk])[..., None]
            modal = moduli[chunk] @ self._stiffened(chunk, bent)[..., 0]
            moments[chunk] = nodal @ modal.swapaxes(1, 2)
        return moments

    def shear_forces(self, values: np.ndarray) -> np.ndarray:
        """The projection (cells, lattice, 2) of k gamma, from each cell's degrees of freedom."""
        space, element = self._space, self._space.element
        table = element.table("gamma", self._points)[0]
        gamma = np.tensordot(values[:, element.slices["gamma"]], table, axes=(1, 1))
        if self._tapers is not None:
            gamma *= self._tapers[:, :, None]
        modal = element.modes(self._points).T * self._weights
        projection = element.modes(lattice(element.order - 1)) @ modal
        return projection @ gamma @ (space.inverses @ self._sections.shear())

    def _curvatures(self) -> Iterator[tuple[slice, np.ndarray]]:
        """Chunks of B (cells, 3, modes, functions), with components on the reference cell."""
        space, element = self._space, self._space.element
        gradients = GRADIENTS @ space.inverses
        squares = np.einsum("cei,cei->ce", gradients, gradients)[:, :, None]
        normals = gradients @ space.inverses.swapaxes(1, 2) / squares
        by_edge = np.dstack([normals, 1 / (squares * space.determinants[:, None, None])])
        factors = np.column_stack([np.ones(len(by_edge)), by_edge.reshape(-1, 9)])
        step = _CHUNK // element.size**2
        for start in range(0, len(factors), step):
            chunk = slice(start, start + step)
            yield chunk, np.tensordot(factors[chunk], element.curvatures, axes=1)

    def _curvature_maps(self) -> np.ndarray:
        """The matrices (cells, 3, 3) from curvatures on the reference cell to true ones."""
        (a, b), (c, d) = self._space.inverses.transpose(1, 2, 0)
        rows = [[a * a, c * c, a * c], [b * b, d * d, b * d], [2 * a * b, 2 * c * d, a * d + b * c]]
        return np.array(rows).transpose(2, 0, 1).copy()

    def _stiffened(self, chunk: slice, curvatures: np.ndarray) -> np.ndarray:
        """Apply the part of A^-1 that is due to a thickness that varies inside the cells."""
        if self._tapers is None:
            return curvatures
        modes = self._space.element.modes(self._points)
        weights = self._weights / self._tapers[chunk] ** 3
        return np.linalg.inv((modes.T * weights[:, None, :]) @ modes)[:, None] @ curvatures


def tapers(problem: Problem, points: np.ndarray) -> np.ndarray:
    """The thickness at barycentric points (cells, k, 3) over that at the centroid. Collective."""
    count, width, _ = points.shape
    cells = np.repeat(np.arange(count), width)
    samples = Samples(cells, points.reshape(-1, 3), np.ones(len(cells)))
    thickness = problem.sections.thickness_at(samples).reshape(count, width)
    return thickness / problem.sections.thickness[:, None]
