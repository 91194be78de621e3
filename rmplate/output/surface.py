"""Results on small linear triangles: gathered on rank 0 for pictures, and in parts for files."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from rmplate._parallel import Comm, largest
from rmplate.meshing.mesh import PlateMesh
from rmplate.meshing.samples import Samples

Sampler = Callable[[Samples], dict[str, np.ndarray]]
_ODD = np.uint64(0x9E3779B97F4A7C15)  # a multiplier that stirs all 64 bits


@dataclass(frozen=True)
class Surface:
    """Named values at points (n, 2). Where a value jumps, each side has its own point."""

    points: np.ndarray
    triangles: np.ndarray
    values: dict[str, np.ndarray]


def surface(mesh: PlateMesh, divisions: int, sample: Sampler) -> Surface | None:
    """The whole surface, on rank 0. Collective."""
    parts = mesh.comm.gather(own_surface(mesh, divisions, sample))
    if parts is None:
        return None
    return Surface(
        np.concatenate([part.points for part in parts]),
        np.concatenate([part.triangles for part in parts]),
        {name: np.concatenate([part.values[name] for part in parts]) for name in parts[0].values},
    )


def own_surface(mesh: PlateMesh, divisions: int, sample: Sampler) -> Surface:
    """Cut each side of each cell into `divisions`, and sample there. Collective.

    Points are merged that share their position and, but for rounding, all their values. Each rank
    keeps some, and its triangles number the points of all ranks in turn.
    """
    barycentric, pieces = _subdivision(divisions)
    count = len(mesh.cells)
    cells = np.repeat(np.arange(count), len(barycentric))
    values = sample(Samples(cells, np.tile(barycentric, (count, 1)), np.ones(len(cells))))
    # Summed term by term, a point on an edge gets the very same digits from both its cells.
    points = np.sum([barycentric[:, [i]] * mesh.corners[:, [i]] for i in range(3)], axis=0)
    turned = np.where(mesh.signed_areas[:, None, None] > 0, pieces, pieces[:, ::-1])
    triangles = turned + len(barycentric) * np.arange(count)[:, None, None]
    signature = np.zeros(len(cells))
    for column, weight in zip(values.values(), np.random.default_rng(0).uniform(1, 2, len(values))):
        signature += weight / (largest(mesh.comm, np.abs(column)) or 1.0) * column
    keys = np.column_stack([points.reshape(-1, 2), signature])
    kept, numbers = _merged(keys)
    if mesh.comm.size > 1:
        own, everywhere = _merged_across(mesh.comm, keys[kept])
        kept, numbers = kept[own], everywhere[numbers]
    values = {name: column[kept] for name, column in values.items()}
    return Surface(keys[kept, :2], numbers[triangles.reshape(-1, 3)], values)


def segments(mesh: PlateMesh, edges: np.ndarray) -> np.ndarray:
    """The ends (k, 2, 2) of the masked edges on rank 0; none elsewhere. Collective."""
    parts = mesh.comm.gather(mesh.points[mesh.owned_edges(edges)])
    return np.concatenate(parts) if parts else np.empty((0, 2, 2))


def _subdivision(n: int) -> tuple[np.ndarray, np.ndarray]:
    """The barycentric points and the triangles of one cell."""
    nodes = [(i, j) for j in range(n + 1) for i in range(n + 1 - j)]
    upright = [((i, j), (i + 1, j), (i, j + 1)) for i, j in nodes if i + j < n]
    inverted = [((i + 1, j), (i + 1, j + 1), (i, j + 1)) for i, j in nodes if i + j < n - 1]
    triangles = [[nodes.index(node) for node in corners] for corners in upright + inverted]
    return np.array([(n - i - j, i, j) for i, j in nodes]) / n, np.array(triangles)


def _merged(keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """One of each kind of row (x, y, signature), and for every row the number of its kind."""
    order = np.lexsort(keys.T[[2, 0, 1]])
    steps = np.diff(keys[order], axis=0)
    new = np.ones(len(order), dtype=bool)
    new[1:] = steps[:, :2].any(axis=1) | (steps[:, 2] > 1e-9)
    numbers = np.empty(len(order), dtype=np.int64)
    numbers[order] = np.cumsum(new) - 1
    return order[new], numbers


def _merged_across(comm: Comm, keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Which rows this rank keeps, and the numbers of all. Equal points meet on the same rank."""
    bits = (keys[:, :2] + 0.0).view(np.uint64)  # the sum makes one of the two zeros
    mixed = bits[:, 0] * _ODD + (bits[:, 1] >> 17) * _ODD + bits[:, 1]
    hosts = (((mixed ^ (mixed >> 32)) * _ODD) >> 40) % comm.size
    sent = [np.flatnonzero(hosts == rank) for rank in range(comm.size)]
    guests = comm.alltoall([keys[rows] for rows in sent])
    ends = np.cumsum([len(part) for part in guests])
    chosen, kinds = _merged(np.concatenate(guests))

    def answered(answers: np.ndarray) -> np.ndarray:
        result = np.empty(len(keys), dtype=answers.dtype)
        result[np.concatenate(sent)] = np.concatenate(comm.alltoall(np.split(answers, ends[:-1])))
        return result

    own = answered(chosen[kinds] == np.arange(len(kinds)))
    numbers = (comm.exscan(int(own.sum())) or 0) + np.cumsum(own) - 1
    told = np.concatenate(comm.alltoall([numbers[rows] for rows in sent]))
    return own, answered(told[chosen[kinds]])
