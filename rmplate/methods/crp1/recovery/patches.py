"""The gradient of a nodal field, from a cubic that is fitted around each node. Collective."""

import numpy as np
from scipy import sparse

from rmplate._parallel import joined
from rmplate.assembly.recovery import Recovery
from rmplate.assembly.rows import sample_rows
from rmplate.meshing.mesh import PlateMesh

# Where a patch is too narrow to determine a term, a little damping leaves that term at zero. The
# binomial coefficients make it the same in all directions.
_DAMPING = np.array([0, 0, 1e-6, 1e-6 / 2, 1e-6, 1e-4, 1e-4 / 3, 1e-4 / 3, 1e-4])
# Twice the usual sum of a patch's weights: at its centre, and for each unit that a node is off it.
_CENTRAL, _ONE_SIDED = 8, 20
_FIRMER = 300
_CHUNK = 2048  # patches at a time, which fit in the processor's cache


class Patches:
    """A patch is two rings of cells, or three on a boundary or barrier, which it never crosses.

    The nodes are those of a `Recovery`. The fit is exact for cubics on any mesh.
    """

    def __init__(self, mesh: PlateMesh, recovery: Recovery) -> None:
        self._comm, self._count = mesh.comm, len(recovery.points)
        cells, self._lent, self._borrowed = _with_halo(mesh, recovery)
        points = self._extended(recovery.points)
        incidence = sample_rows(cells, np.ones(cells.shape, dtype=bool), len(points))
        ring = incidence.T.tocsr() @ incidence
        used = np.bincount(recovery.nodes.ravel(), minlength=self._count) > 0
        groups = []
        for nodes, rings in ((used & ~recovery.on_rim, 2), (used & recovery.on_rim, 3)):
            centres = np.flatnonzero(nodes)
            reach = ring[centres]
            for _ in range(rings - 1):
                reach = reach @ ring
            sizes = np.diff(reach.indptr)
            for size in np.unique(sizes):
                alike = np.flatnonzero(sizes == size)
                for rows in np.split(alike, range(_CHUNK, len(alike), _CHUNK)):
                    members = reach.indices[reach.indptr[rows, None] + np.arange(size)]
                    weights = _weights(points, centres[rows], members)
                    groups.append((centres[rows], members, weights))
        self._matrix = _assembled(groups, self._count, len(points))

    def gradients(self, values: np.ndarray) -> np.ndarray:
        """The derivatives (nodes, 2, components), of values (nodes, components)."""
        found: np.ndarray = self._matrix @ self._extended(values)
        return found.reshape(self._count, 2, values.shape[1])

    def _extended(self, values: np.ndarray) -> np.ndarray:
        """The values at this rank's nodes, followed by those in its halo."""
        if self._comm.size == 1:
            return values
        places, sources = self._borrowed
        extended = np.zeros((places.max(initial=self._count - 1) + 1, values.shape[1]))
        extended[: self._count] = values
        extended[places] = joined(self._comm, values[self._lent])[sources]
        return extended


def _assembled(
    groups: list[tuple[np.ndarray, np.ndarray, np.ndarray]], count: int, width: int
) -> sparse.csr_array:
    """Two rows for each node, from the centres, members and weights of patches of one size."""
    sizes = np.zeros(count, dtype=np.int32)
    for centres, members, _ in groups:
        sizes[centres] = members.shape[1]
    starts = np.append(0, np.cumsum(np.repeat(sizes, 2))).astype(np.int32)
    entries, columns = np.empty(starts[-1]), np.empty(starts[-1], dtype=np.int32)
    for centres, members, weights in groups:
        places = starts[2 * centres, None, None] + np.arange(weights[0].size).reshape(2, -1)
        entries[places], columns[places] = weights, members[:, None]
    return sparse.csr_array((entries, columns, starts), shape=(2 * count, width))


def _weights(points: np.ndarray, centres: np.ndarray, members: np.ndarray) -> np.ndarray:
    """From the values at each patch's members to the gradient at its centre."""
    arms = np.take(points, members, axis=0) - points[centres, None]
    # In these coordinates every patch is round, so stretched cells fit as well as any.
    spread = arms.transpose(0, 2, 1) @ arms / members.shape[1]
    to_round = _inverse_root(spread)
    x, y = np.moveaxis(arms @ to_round, 2, 0)
    xx, xy, yy = x * x, x * y, y * y
    terms = np.stack([x, y, xx, xy, yy, xx * x, xx * y, xy * y, yy * y], axis=1)
    weights = 1 / (0.5 + xx + yy) ** 2
    weights /= weights.sum(axis=1, keepdims=True)
    terms -= terms @ weights[:, :, None]  # which fits the constant
    weighted = terms * weights[:, None]
    normal = weighted @ terms.transpose(0, 2, 1)
    first = np.broadcast_to(np.eye(len(_DAMPING), 2), (len(centres), len(_DAMPING), 2))

    def fitted(some: np.ndarray | slice, damping: np.ndarray) -> np.ndarray:
        rows = np.linalg.solve(normal[some] + np.diag(damping), first[some])
        return rows.transpose(0, 2, 1) @ weighted[some]

    found = fitted(slice(None), _DAMPING)
    # Nodes that lie nearly in three rows hardly determine a cubic, which then magnifies noise.
    usual = _CENTRAL + _ONE_SIDED * np.hypot(x.mean(axis=1), y.mean(axis=1))
    shaky = np.hypot(found[:, 0], found[:, 1]).sum(axis=1) > usual
    found[shaky] = fitted(shaky, _FIRMER * _DAMPING)
    return to_round @ found


def _inverse_root(matrices: np.ndarray) -> np.ndarray:
    """The symmetric inverse square roots of positive definite 2 x 2 matrices."""
    a, b, c = matrices[:, 0, 0], matrices[:, 0, 1], matrices[:, 1, 1]
    root = np.sqrt(a * c - b * b)
    entries = np.column_stack([c + root, -b, -b, a + root])
    return (entries / (root * np.sqrt(a + c + 2 * root))[:, None]).reshape(-1, 2, 2)


def _with_halo(
    mesh: PlateMesh, recovery: Recovery
) -> tuple[np.ndarray, np.ndarray, tuple[np.ndarray, np.ndarray]]:
    """The nodes of this rank's cells, then of other ranks' cells along the cuts between ranks.

    Also the nodes whose values this rank lends, and the places and sources of what it borrows.
    """
    comm, nodes, nothing = mesh.comm, recovery.nodes, np.empty(0, dtype=int)
    if comm.size == 1:
        return nodes, nothing, (nothing, nothing)
    own = np.bincount(mesh.cells.ravel(), minlength=len(mesh.points))
    near = (own > 0) & (mesh.sum_at_vertices(np.ones(len(nodes))) > own)
    for _ in range(2):
        near = mesh.sum_at_vertices(1.0 * near[mesh.cells].any(axis=1)) > 0
    strip = nodes[near[mesh.cells].any(axis=1)]
    sectors = np.arange(len(recovery.points) - len(mesh.points))
    ids = np.concatenate([mesh.vertex_ids, mesh.vertex_map.size_global + sectors])

    lent = np.unique(strip)
    offered, sources = np.unique(joined(comm, ids[lent]), return_index=True)
    _, here, there = np.intersect1d(ids, offered, assume_unique=True, return_indices=True)
    places = np.full(len(offered), -1)
    places[there] = here
    places[places < 0] = len(ids) + np.arange(len(offered) - len(there))
    halo = places[np.searchsorted(offered, joined(comm, ids[strip]))]
    return np.vstack([nodes, halo]), lent, (places, sources)
