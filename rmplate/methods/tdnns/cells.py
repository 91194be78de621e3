"""The matrices of the forms, cell by cell, with the moments eliminated."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from rmplate.meshing.piecewise import lattice
from rmplate.meshing.samples import Samples, triangle_rule
from rmplate.methods.tdnns.element import GRADIENTS
from rmplate.methods.tdnns.slivers import Slivers
from rmplate.methods.tdnns.space import Space
from rmplate.problem.problem import Problem
from rmplate.solvers.cell_block import chunks


class Cells:
    """B^T A^-1 B + S: B takes a cell's unknowns to its curvature, A is the compliance of its
    moments, and S its shear stiffness. Collective.

    `values` are each cell's degrees of freedom. Tensors have components on the reference cell.
    """

    def __init__(self, problem: Problem, space: Space) -> None:
        self._space, self._sections, self._element = space, problem.sections, space.element
        self._points, self._weights = triangle_rule(2 * space.element.order)
        self._gamma = space.element.table("gamma", self._points)[0]
        self._tapers = None
        if any(callable(s.thickness) for s in problem.plate.sections):  # type: ignore[attr-defined]
            self._tapers = tapers(problem, space.unsorted(self._points))

        areas, inverses, turn = space.mesh.areas[:, None, None], space.inverses, _turns(space)
        self._bending = areas * (turn.swapaxes(1, 2) @ self._sections.bending() @ turn)
        self._shear = areas * (inverses @ self._sections.shear() @ inverses.swapaxes(1, 2))
        self._slivers = Slivers(problem, space, turn)
        # Each cell's multiples of the element's curvature tables.
        gradients = GRADIENTS @ inverses
        squares = np.einsum("cei,cei->ce", gradients, gradients)[:, :, None]
        normals = gradients @ inverses.swapaxes(1, 2) / squares
        by_edge = np.dstack([normals, 1 / (squares * space.determinants[:, None, None])])
        self._factors = np.column_stack([np.ones(len(by_edge)), by_edge.reshape(-1, 9)])

    def matrices(self, cells: np.ndarray) -> np.ndarray:
        """Those of some cells, in the element's order `by_entity`."""
        curvatures, products = self._tables
        B = np.tensordot(self._factors[cells], curvatures, axes=1)
        moments = self._bending[cells] @ self._stiffened(cells, B).reshape(len(B), 3, -1)
        flat = len(B), -1, self._element.size
        matrices = B.reshape(flat).swapaxes(1, 2) @ moments.reshape(flat)
        matrices += self._sheared(cells, products)
        self._slivers.add_matrices(cells, matrices)
        return matrices

    def forces(self, values: np.ndarray) -> np.ndarray:
        """The matrices times n solutions (cells, size, n), by way of the moments, which balance."""
        forces, gamma = np.empty_like(values), self._element.slices["gamma"]
        for chunk in self._chunks():
            B = np.tensordot(self._factors[chunk], self._element.curvatures, axes=1)
            cells, _, modes, size = B.shape
            B = B.reshape(cells, -1, size)
            curvatures = self._stiffened(chunk, (B @ values[chunk]).reshape(cells, 3, modes, -1))
            moments = self._bending[chunk] @ curvatures.reshape(cells, 3, -1)
            forces[chunk] = B.swapaxes(1, 2) @ moments.reshape(cells, 3 * modes, -1)
            forces[chunk, gamma] += self._sheared(chunk, self._products) @ values[chunk, gamma]
        self._slivers.add_forces(values, forces)
        return forces

    def moments(self, values: np.ndarray) -> np.ndarray:
        """The moments (cells, lattice, 3, n) in x and y, of n solutions (cells, size, n)."""
        tables, count, nodal = self._element.curvatures, values.shape[2], self._nodal_modes
        bending = -self._sections.bending() @ _turns(self._space)
        moments = np.empty((len(values), len(nodal), 3, count))
        for chunk in self._chunks():
            B = self._stiffened(chunk, np.tensordot(self._factors[chunk], tables, axes=1))
            cells, _, modes, size = B.shape
            if count == 1:  # then the values go in first, which leaves less to turn
                B, size = B.reshape(cells, -1, size) @ values[chunk], 1
            modal = (bending[chunk] @ B.reshape(cells, 3, -1)).reshape(cells, 3, modes, size)
            rows = (nodal @ modal.swapaxes(1, 2).reshape(cells, modes, -1)).reshape(cells, -1, size)
            found = rows if count == 1 else rows @ values[chunk]
            moments[chunk] = found.reshape(cells, -1, 3, count)
        return moments

    def shear_forces(self, values: np.ndarray) -> np.ndarray:
        """The projection (cells, lattice, 2, n) of k gamma, in x and y, of n solutions."""
        projection = self._nodal_modes @ (self._element.modes(self._points).T * self._weights)
        if self._tapers is not None:
            projection = projection * self._tapers[:, None]
        table = np.tensordot(projection, self._gamma, axes=1)
        maps = self._space.inverses @ self._sections.shear()
        return mapped(table, values[:, self._element.slices["gamma"]], maps)

    @property
    def _nodal_modes(self) -> np.ndarray:
        return self._element.modes(lattice(self._element.order - 1))

    @cached_property
    def _tables(self) -> tuple[np.ndarray, np.ndarray]:
        """The element's curvatures, and the products of its shear strains, `by_entity`."""
        element = self._element
        span, order = element.slices["gamma"], element.by_entity
        products = np.zeros((*self._products.shape[:-2], element.size, element.size))
        products[..., span, span] = self._products
        products = np.take(np.take(products, order, axis=-1), order, axis=-2)
        return np.take(element.curvatures, order, axis=3), products

    @cached_property
    def _products(self) -> np.ndarray:
        """Those of the components of gamma's basis; with a taper, at each point."""
        gamma = self._gamma.T * np.sqrt(self._weights)
        if self._tapers is None:
            return gamma[:, None] @ gamma.swapaxes(1, 2)
        return np.einsum("aiq,bjq->qabij", gamma, gamma, order="C")

    def _sheared(self, cells: slice | np.ndarray, products: np.ndarray) -> np.ndarray:
        """S of some cells."""
        moduli = self._shear[cells]
        if self._tapers is not None:
            moduli = self._tapers[cells, :, None, None] * moduli[:, None]
        return np.tensordot(moduli, products, axes=moduli.ndim - 1)

    def _chunks(self) -> Iterator[slice]:
        return chunks(len(self._factors), self._element.size)

    def _stiffened(self, chunk: slice | np.ndarray, curvatures: np.ndarray) -> np.ndarray:
        """Apply the part of A^-1 that is due to a thickness that varies, and to slivers."""
        cells = np.arange(*chunk.indices(len(self._factors))) if isinstance(chunk, slice) else chunk
        curvatures = self._slivers.soften(cells, curvatures)
        if self._tapers is None:
            return curvatures
        modes = self._element.modes(self._points)
        weights = self._weights / self._tapers[chunk] ** 3
        return np.linalg.inv((modes.T * weights[:, None, :]) @ modes)[:, None] @ curvatures


def mapped(table: np.ndarray, values: np.ndarray, maps: np.ndarray | None = None) -> np.ndarray:
    """A field (cells, points, components, n) from a basis (points, k, components), which each cell
    may have its own of, the values (cells, k, n) of n solutions, and each cell's map to x and y."""
    *own, points, width, components = table.shape
    rows = table.swapaxes(-1, -2).reshape(*own, points * components, width)
    if maps is not None:
        by_axis = np.moveaxis(table, -1, -3).reshape(*own, components, points * width)
        turned = (maps.swapaxes(1, 2) @ by_axis).reshape(-1, components, points, width)
        rows = turned.swapaxes(1, 2).reshape(-1, points * components, width)
    return np.reshape(rows @ values, (-1, points, components, values.shape[2]))


def _turns(space: Space) -> np.ndarray:
    """The matrices (cells, 3, 3) from curvatures on the reference cell to those in x and y."""
    (a, b), (c, d) = space.inverses.transpose(1, 2, 0)
    rows = [[a * a, c * c, a * c], [b * b, d * d, b * d], [2 * a * b, 2 * c * d, a * d + b * c]]
    return np.array(rows).transpose(2, 0, 1).copy()


def tapers(problem: Problem, points: np.ndarray) -> np.ndarray:
    """The thickness at barycentric points (cells, k, 3) over that at the centroid. Collective."""
    count, width, _ = points.shape
    cells = np.repeat(np.arange(count), width)
    samples = Samples(cells, points.reshape(-1, 3), np.ones(len(cells)))
    thickness = problem.sections.thickness_at(samples).reshape(count, width)
    return thickness / problem.sections.thickness[:, None]
