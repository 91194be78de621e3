"""The slivers between the chords of a clamped or free edge and its curve.

Without them the moments beside each vertex are off in proportion to the turn there. A sliver of
depth delta, negative where the curve cuts into the cell, acts to first order

    on a clamped edge,  as a rotational spring:  theta = -delta M_nn / D_nn
    on a free edge,     as a beam:               EI = delta / (the flexibility along it)
"""

import numpy as np
from numpy.polynomial import polynomial

from rmplate.meshing.samples import line_rule
from rmplate.methods.tdnns.element import GRADIENTS, on_side
from rmplate.methods.tdnns.space import Space
from rmplate.problem.problem import Problem

_DEEPEST = 0.5  # over the order squared: the share of its cell's height that a sliver may take


class Slivers:
    """`turns` take each cell's curvatures from the reference cell to x and y."""

    def __init__(self, problem: Problem, space: Space, turns: np.ndarray) -> None:
        self._problem, self._space = problem, space
        self._along, self._weights = line_rule(2 * space.element.order + 1)
        clamped = problem.held("across") & problem.held("deflection")
        self._springs = self._find_springs(clamped, turns)
        self._beams = self._find_beams(problem.twisting)

    def soften(self, cells: np.ndarray, curvatures: np.ndarray) -> np.ndarray:
        """The curvatures (cells, 3, modes, k), less what the springs take up."""
        owners, normal, moment, share = self._springs
        here, there = _matches(cells, owners)
        if len(here) == 0:
            return curvatures
        taken = share[there] @ np.einsum("ni,nimk->nmk", moment[there], curvatures[here])
        softened = curvatures.copy()
        np.subtract.at(softened, here, normal[there, :, None, None] * taken[:, None])
        return softened

    def add_matrices(self, cells: np.ndarray, matrices: np.ndarray) -> None:
        """To those of the cells, in the element's order `by_entity`."""
        owners, rows, weights = self._beams
        here, there = _matches(cells, owners)
        rows = rows[there][:, :, self._space.element.by_entity]
        np.add.at(matrices, here, (rows * weights[there, :, None]).swapaxes(1, 2) @ rows)

    def add_forces(self, values: np.ndarray, forces: np.ndarray) -> None:
        owners, rows, weights = self._beams
        moments = weights[:, :, None] * (rows @ values[owners])
        np.add.at(forces, owners, rows.swapaxes(1, 2) @ moments)

    def _find_springs(self, edges: np.ndarray, turns: np.ndarray) -> tuple[np.ndarray, ...]:
        element = self._space.element
        cells, sides, normals, depths = self._chords(edges)
        modes = np.array([element.modes(on_side(side, self._along)) for side in range(3)])[sides]
        products = (modes * (2 * depths * self._weights)[..., None]).swapaxes(1, 2) @ modes
        share = np.linalg.solve(np.eye(modes.shape[2]) + products, products)
        across = _squared(normals) * [1, 1, 2]
        moment = np.einsum("nij,nj->ni", self._problem.sections.bending()[cells], across)
        moment /= np.einsum("ni,ni->n", moment, across)[:, None]
        normal = np.linalg.solve(turns[cells], across[..., None])[..., 0]
        return cells, normal, np.einsum("ni,nij->nj", moment, turns[cells]), share

    def _find_beams(self, edges: np.ndarray) -> tuple[np.ndarray, ...]:
        element, mesh = self._space.element, self._problem.mesh
        cells, sides, normals, depths = self._chords(edges)
        powers = polynomial.polyvander(self._along, len(self._along) - 1)
        slope = polynomial.polyval(self._along, polynomial.polyder(np.linalg.inv(powers))).T
        tables = np.zeros((3, len(self._along), element.size))
        for side in range(3):
            step = np.diff(on_side(side, np.array([0.0, 1.0])), axis=0)[0, 1:]
            tables[side, :, : element.slices["theta"].start] = slope @ (
                element.rotation(on_side(side, self._along)) @ step
            )
        ends = mesh.points[self._space.vertices[cells[:, None], (sides[:, None] + [1, 2]) % 3]]
        lengths = np.hypot(*(ends[:, 1] - ends[:, 0]).T)
        along = _squared(normals[:, ::-1] * [-1, 1])
        flexibility = np.einsum(
            "ni,nij,nj->n", along, self._problem.sections.flexibility()[cells], along
        )
        weights = (
            2 * depths * self._weights * (mesh.areas[cells] / flexibility / lengths**4)[:, None]
        )
        return cells, tables[sides], weights

    def _chords(self, edges: np.ndarray) -> tuple[np.ndarray, ...]:
        """Their cells, sides in the element's order, normals, and depths over cells' heights."""
        mesh, space = self._problem.mesh, self._space
        numbers = np.take_along_axis(mesh.cell_edges, space.order, axis=1)
        cells, sides = np.nonzero((edges & mesh.curved & mesh.boundary)[numbers])
        inward = np.einsum("na,nai->ni", GRADIENTS[sides], space.inverses[cells])
        depth = -np.einsum("ni,ni->n", inward, mesh.bulges[numbers[cells, sides]])
        depth = np.maximum(depth, -_DEEPEST / space.element.order**2)
        normals = -inward / np.hypot(*inward.T)[:, None]
        return cells, sides, normals, np.outer(depth, 4 * self._along * (1 - self._along))


def _squared(directions: np.ndarray) -> np.ndarray:
    x, y = directions.T
    return np.column_stack([x * x, y * y, x * y])


def _matches(cells: np.ndarray, owners: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The places in both lists of each owner that is among the cells."""
    if len(owners) == 0:
        return owners, owners
    there = np.flatnonzero(np.isin(owners, cells))
    order = np.argsort(cells) if len(there) else there
    return order[np.searchsorted(cells[order], owners[there])], there
