"""The element on a mesh: the map of each cell, and the numbers of the degrees of freedom."""

from functools import cache
from itertools import permutations

import numpy as np
from scipy import sparse

from rmplate._parallel import ghost_sum, index_map, local_size, with_ghosts
from rmplate.assembly.rows import sample_rows
from rmplate.meshing.mesh import PlateMesh
from rmplate.meshing.piecewise import Piecewise, lattice
from rmplate.meshing.samples import Samples
from rmplate.methods.tdnns.element import element


class Space:
    """All degrees of freedom in one vector, entity by entity. Collective.

    Each cell takes its vertices in the order of their global numbers. Neighbours then run along
    their common edge the same way, on any rank, and no basis function needs turning round.

    A `hinged` edge has a second set of degrees of freedom, for the cell on its right. These sets
    come after the others: `edge_of` is the edge of each set, and `edge_sets` are those of a cell.
    """

    def __init__(self, mesh: PlateMesh, order: int, hinged: np.ndarray) -> None:
        self.mesh, self.element = mesh, element(order)
        self.order = np.argsort(mesh.vertex_ids[mesh.cells], axis=1)
        self.vertices = np.take_along_axis(mesh.cells, self.order, axis=1)
        self.edges = np.take_along_axis(mesh.cell_edges, self.order, axis=1)
        corners = np.take(mesh.points, self.vertices, axis=0)
        self.jacobians = (corners[:, 1:] - corners[:, :1]).transpose(0, 2, 1)
        (a, b), (c, d) = self.jacobians.transpose(1, 2, 0)
        self.determinants = a * d - b * c
        self.inverses = (np.array([[d, -b], [-c, a]]) / self.determinants).transpose(2, 0, 1).copy()

        self.edge_of = np.append(np.arange(len(hinged)), np.flatnonzero(hinged))
        on_right = self.determinants[:, None] * [1, -1, 1] < 0
        second = len(hinged) + np.cumsum(hinged) - 1
        self.edge_sets = np.where(hinged[self.edges] & on_right, second[self.edges], self.edges)
        self._number()

    def _number(self) -> None:
        mesh, layout = self.mesh, self.element.entity_dofs
        # The dimension of each kind of set, its entities' map, and the local ones that have a set.
        kinds = [
            (0, mesh.vertex_map, np.arange(len(mesh.points))),
            (1, mesh.edge_map, np.arange(len(mesh.edges))),
            (1, mesh.edge_map, self.edge_of[len(mesh.edges) :]),
            (2, mesh.cell_map, np.arange(len(mesh.cells))),  # no other rank's cell is ever needed
        ]
        owned = sum(layout[d].shape[1] * int((x < where.size_local).sum()) for d, where, x in kinds)
        first = mesh.comm.exscan(owned) or 0
        sets, ghosts, start, end = [], [], 0, owned
        for dim, where, members in kinds:
            width = layout[dim].shape[1]
            mine, theirs = np.split(members, [np.searchsorted(members, where.size_local)])
            starts, numbers = start + width * np.arange(len(mine)), np.zeros(where.size_local)
            numbers[mine] = first + starts
            remote = with_ghosts(where, numbers)[theirs].astype(np.int64)
            starts = np.append(starts, end + width * np.arange(len(remote)))
            sets.append((starts[:, None] + np.arange(width)).astype(np.int32))
            ghosts.append((remote[:, None] + np.arange(width)).ravel())
            start, end = start + width * len(mine), end + width * len(remote)
        # For each dimension, the local degrees of freedom (sets, k).
        self.on_entities = [sets[0], np.vstack(sets[1:3]), sets[3]]
        self.index_map = index_map(mesh.comm, owned, np.concatenate(ghosts))
        self.size = local_size(self.index_map)

        self.dofs = np.empty((len(mesh.cells), self.element.size), dtype=np.int32)
        entities = self.vertices, self.edge_sets, np.arange(len(mesh.cells))[:, None]
        for places, numbers, members in zip(layout, self.on_entities, entities):
            self.dofs[:, places] = numbers[members]

    @property
    def piola(self) -> np.ndarray:
        """The maps (cells, 2, 2) of theta, as `inverses` are those of gamma and of gradients."""
        return self.jacobians.swapaxes(1, 2) / self.determinants[:, None, None]

    def on_edges(self, name: str) -> np.ndarray:
        """The degrees of freedom (sets, k) of one part that lie inside each edge."""
        places, span = self.element.entity_dofs[1][0], self.element.slices[name]
        return self.on_entities[1][:, (places >= span.start) & (places < span.stop)]

    def entities(self) -> np.ndarray:
        """The entity of each degree of freedom, counting vertices, then edges, then cells."""
        found, (vertices, edges, cells) = np.empty(self.size, dtype=np.int32), self.on_entities
        found[vertices] = np.arange(len(vertices))[:, None]
        found[edges] = len(vertices) + self.edge_of[:, None]
        found[cells] = len(vertices) + len(self.mesh.edges) + np.arange(len(cells))[:, None]
        return found

    def local(self, samples: Samples) -> np.ndarray:
        """The samples' barycentric coordinates, in the order of each cell's sorted vertices."""
        return np.take_along_axis(samples.barycentric, self.order[samples.cells], axis=1)

    def unsorted(self, barycentric: np.ndarray) -> np.ndarray:
        """The same points of every sorted cell, in the mesh's own order: (cells, points, 3)."""
        return barycentric[:, np.argsort(self.order, axis=1)].swapaxes(0, 1)

    def rows(self, samples: Samples, values: np.ndarray, first: int = 0) -> sparse.csr_array:
        """The matrix with values (samples, k) at each cell's k functions from the `first`."""
        dofs = self.dofs[:, first : first + values.shape[1]]
        return sample_rows(dofs[samples.cells], values, self.size)

    def averaged(self, values: np.ndarray, barriers: np.ndarray) -> np.ndarray:
        """Values (cells, lattice, 3) of the moments, with means at the nodes that cells share.

        Nodes on the masked edges keep their own values. Collective.
        """
        mesh, inner = self.mesh, self.element.order - 2
        means = values.copy()
        shared = [(mesh.vertex_map, self.vertices, mesh.valence(barriers) > 0, np.arange(3))]
        shared += [
            (mesh.edge_map, self.edges, barriers, 3 + node + inner * np.arange(3))
            for node in range(inner)
        ]
        for where, entities, kept, nodes in shared:
            own = values[:, nodes]
            gather = sample_rows(entities.reshape(-1, 1), np.ones(entities.size), len(kept))
            terms = np.column_stack([np.ones(entities.size), own.reshape(-1, 3)])
            sums = ghost_sum(where, gather.T @ terms)[entities]
            means[:, nodes] = np.where(kept[entities, None], own, sums[..., 1:] / sums[..., :1])
        return means

    def piecewise(self, degree: int, values: np.ndarray) -> Piecewise:
        """From values (cells, k, ...) at the `lattice` of each cell's sorted vertices."""
        cells, count, *rest = values.shape
        firsts = count * np.arange(cells, dtype=np.int32)[:, None]
        places = np.take(_places(degree), self.order @ [3, 1, 0], axis=0)
        return Piecewise(degree, firsts + places, values.reshape(cells * count, *rest))


@cache
def _places(degree: int) -> np.ndarray:
    """For each order of a cell's vertices, where its nodes are among those of the sorted cell."""
    nodes = lattice(degree)
    places = np.zeros((9, len(nodes)), dtype=np.int32)
    for order in permutations(range(3)):
        gaps = np.abs(nodes[:, None, order] - nodes).sum(axis=2)
        places[3 * order[0] + order[1]] = gaps.argmin(axis=1)
    return places
