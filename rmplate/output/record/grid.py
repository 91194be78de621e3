"""The nodes at which a record keeps values: the solution's own, or fewer if they are too many."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from rmplate._parallel import anywhere, total
from rmplate.meshing.mesh import PlateMesh
from rmplate.meshing.piecewise import lattice, shape_functions
from rmplate.meshing.samples import Samples
from rmplate.results.deformation import Deformation

_FINEST = 1 / 4000  # the first spacing that is tried, as a share of the plate's diameter
_GROWTH = 1.3
_CLOSE = 1 / 6  # of the spacing: nodes so close become one


@dataclass(frozen=True)
class Grid:
    """This rank's part. Each of `cells` has a polynomial of its degree, through Lagrange nodes.

    `numbers` lists the nodes of one cell after another, as places in `nodes`. Cells come in the
    order of their degrees. A `thinned` grid does not hold the solution exactly.
    """

    nodes: Samples
    cells: np.ndarray
    degrees: np.ndarray
    numbers: np.ndarray
    corners: np.ndarray
    thinned: bool = False

    def at_centroids(self, values: np.ndarray) -> np.ndarray:
        """Of values at the nodes."""
        weights = [
            np.tile(shape_functions(p, np.full((1, 3), 1 / 3))[0], np.sum(self.degrees == p))
            for p in np.unique(self.degrees).tolist()
        ]
        owners = np.repeat(np.arange(len(self.cells)), _node_count(self.degrees))
        terms = np.concatenate([np.empty(0), *weights]) * values[self.numbers]
        return np.bincount(owners, terms, len(self.cells))


def grid_for(solution: Deformation, most: int) -> Grid:
    """With at most so many nodes on all ranks together. Collective."""
    mesh, fields = solution._mesh, solution._fields
    degree = max(fields.deflection.degree, fields.moments.degree, fields.shear_forces.degree, 1)
    # Values jump across walls and the like, so the cells beside those share no node.
    apart = (mesh.valence(solution._problem.barriers) > 0)[mesh.cells].any(axis=1)
    jumps = not anywhere(mesh.comm, len(fields.moments.values) < fields.moments.nodes.size)
    sizes = np.linalg.norm(mesh.corners - np.roll(mesh.corners, 1, axis=1), axis=2).max(axis=1)

    def fits(count: int) -> bool:
        return bool(total(mesh.comm, count) <= most)

    if not jumps or fits(len(sizes) * _node_count(degree)):
        exact = _grid(mesh, np.full(len(sizes), degree), apart | jumps, 1e-9 * mesh.diameter)
        if fits(len(exact.nodes.cells)):
            return exact
    spacing = _FINEST * mesh.diameter
    while True:
        degrees = np.clip(np.ceil(sizes / spacing), 1, degree).astype(int)
        grid = _grid(mesh, degrees, apart, _CLOSE * spacing, thinned=True)
        if fits(len(grid.nodes.cells)):
            return grid
        spacing *= _GROWTH if fits(len(grid.nodes.cells) // 2) else _GROWTH**2


def _grid(
    mesh: PlateMesh, degrees: np.ndarray, apart: np.ndarray, close: float, thinned: bool = False
) -> Grid:
    def squares(points: np.ndarray) -> np.ndarray:
        x, y = np.moveaxis(np.round((points - mesh.centre) / close).astype(np.int64), -1, 0)
        return x * 2**31 + y

    ends = squares(mesh.corners)
    cells = np.flatnonzero((ends != np.roll(ends, 1, axis=1)).all(axis=1))  # the rest collapse
    cells = cells[np.argsort(degrees[cells], kind="stable")]
    degrees = degrees[cells]
    counts = _node_count(degrees)
    owners = np.repeat(cells, counts)
    local = [np.tile(_lattice(p), (np.sum(degrees == p), 1)) for p in np.unique(degrees).tolist()]
    every = Samples(owners, np.concatenate([np.empty((0, 3)), *local]), np.ones(len(owners)))
    points = every.points(mesh)
    _, first, place = np.unique(squares(points), return_index=True, return_inverse=True)
    stand_in = np.where(apart[owners], np.arange(len(owners)), _first_shared(place, ~apart[owners]))
    kept, numbers = np.unique(stand_in, return_inverse=True)
    corners = points[first[place[(np.cumsum(counts) - counts)[:, None] + np.arange(3)]]]
    return Grid(every.subset(kept), cells, degrees, numbers, corners, thinned)


def _first_shared(place: np.ndarray, shared: np.ndarray) -> np.ndarray:
    """For each node, the first of the shared ones in the same place."""
    first = np.full(len(place), len(place))
    np.minimum.at(first, place[shared], np.flatnonzero(shared))
    return first[place]


def _node_count(degree: Any) -> Any:
    return (degree + 1) * (degree + 2) // 2


_lattice = cache(lattice)
