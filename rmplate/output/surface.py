"""Results on small linear triangles, gathered on rank 0 for pictures and files."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from rmplate._parallel import largest
from rmplate.meshing.mesh import PlateMesh
from rmplate.meshing.samples import Samples

Sampler = Callable[[Samples], dict[str, np.ndarray]]


@dataclass(frozen=True)
class Surface:
    """Named values at points (n, 2). Where a value jumps, each side has its own point."""

    points: np.ndarray
    triangles: np.ndarray
    values: dict[str, np.ndarray]


def surface(mesh: PlateMesh, divisions: int, sample: Sampler) -> Surface | None:
    """Cut each side of each cell into `divisions`, and sample there. Collective."""
    barycentric, pieces = _subdivision(divisions)
    count = len(mesh.cells)
    cells = np.repeat(np.arange(count), len(barycentric))
    values = sample(Samples(cells, np.tile(barycentric, (count, 1)), np.ones(len(cells))))
    # Summed term by term, a point on an edge gets the very same digits from both its cells.
    points = np.sum([barycentric[:, [i]] * mesh.corners[:, [i]] for i in range(3)], axis=0)
    turned = np.where(mesh.signed_areas[:, None, None] > 0, pieces, pieces[:, ::-1])
    triangles = turned + len(barycentric) * np.arange(count)[:, None, None]
    scales = [largest(mesh.comm, np.abs(column)) or 1.0 for column in values.values()]
    local = Surface(points.reshape(-1, 2), triangles.reshape(-1, 3), values)
    parts = mesh.comm.gather(_welded(local, scales))
    if parts is None:
        return None
    return parts[0] if len(parts) == 1 else _welded(_joined(parts), scales)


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


def _welded(loose: Surface, scales: Sequence[float]) -> Surface:
    """Merge the points that share their position and, but for rounding, all their values."""
    signature = np.zeros(len(loose.points))
    weights = np.random.default_rng(0).uniform(1, 2, len(scales))
    for column, weight, scale in zip(loose.values.values(), weights, scales):
        signature += weight / scale * column
    order = np.lexsort((signature, *loose.points.T))
    new = np.ones(len(order), dtype=bool)
    new[1:] = np.diff(loose.points[order], axis=0).any(axis=1) | (np.diff(signature[order]) > 1e-9)
    numbers = np.empty(len(order), dtype=np.int64)
    numbers[order] = np.cumsum(new) - 1
    kept = order[new]
    values = {name: column[kept] for name, column in loose.values.items()}
    return Surface(loose.points[kept], numbers[loose.triangles], values)


def _joined(parts: list[Surface]) -> Surface:
    starts = np.cumsum([0, *(len(part.points) for part in parts)])
    return Surface(
        np.concatenate([part.points for part in parts]),
        np.concatenate([part.triangles + start for part, start in zip(parts, starts)]),
        {name: np.concatenate([part.values[name] for part in parts]) for name in parts[0].values},
    )
