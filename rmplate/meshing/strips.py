"""Strips of long, thin cells along lines of a mesh, and small ones at its corners."""

from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree

from rmplate._parallel import anywhere, ghost_sum, joined
from rmplate.meshing.mesh import PlateMesh
from rmplate.meshing.refinement import Refined

_MOST = 0.55  # a strip takes at most this share of the cell that it is cut from
_CLEAR = 12.0  # a strip along a chord is this many times as wide as the curve is far


def with_strips(mesh: PlateMesh, widths: Sequence[np.ndarray]) -> Refined:
    """Cut a strip off the cells beside each edge, for each of the `widths` (edges,) in turn.

    A width of zero asks for none. Cells stay on their ranks. Collective.
    """
    import shapely

    lines = np.any([np.zeros(len(mesh.edges)), *widths], axis=0)
    segments = joined(mesh.comm, mesh.points[mesh.owned_edges(lines)])
    parents = np.arange(len(mesh.cells))
    if len(segments) == 0:
        return Refined(mesh, parents)
    nearest = shapely.STRtree(shapely.linestrings(segments))
    # Each vertex on a line has its widths, and later meshes find it by its position.
    places = mesh.points @ [1, 1j]
    order = np.argsort(places)
    by_vertex = [_at_vertices(mesh, width * (width > _CLEAR * mesh.sagittas)) for width in widths]

    def known(values: np.ndarray) -> np.ndarray:
        asked = mesh.points @ [1, 1j]
        index = order[np.minimum(np.searchsorted(places[order], asked), len(order) - 1)]
        return np.where(places[index] == asked, values[index], 0)

    def distance(points: np.ndarray) -> np.ndarray:
        return nearest.query_nearest(
            shapely.points(points), return_distance=True, all_matches=False
        )[1]

    on_line = _at_vertices(mesh, 1.0 * lines)
    for index, width in enumerate([np.max(by_vertex, axis=0), *by_vertex]):
        wide, touching = known(width)[mesh.edges], known(on_line)[mesh.edges] > 0
        # First part the edges that lead from line to line, so that each has one end on a line.
        asked = np.flatnonzero((touching.sum(axis=1) == (1 if index else 2)) & ~mesh.curved)
        ends = mesh.points[mesh.edges[asked]]
        near, far = np.where(touching[asked, :1, None], ends, ends[:, ::-1]).swapaxes(0, 1)
        wide = wide[asked].max(axis=1, initial=0)
        height = distance(far if index else (near + far) / 2)
        fits = (wide > 0) & (wide < height)
        marked, at = np.zeros(len(mesh.edges), dtype=bool), mesh.midpoints.copy()
        marked[asked[fits]] = True
        if index:
            at[marked] = (
                near[fits]
                + np.minimum(wide[fits] / height[fits], _MOST)[:, None] * (far - near)[fits]
            )
        if anywhere(mesh.comm, marked):
            fine, found = mesh.divided(marked, balance=False, at=at)
            mesh, parents = fine, parents[mesh.cell_map.global_to_local(found[: len(fine.cells)])]
    return Refined(mesh, parents)


def with_tips(mesh: PlateMesh, spots: np.ndarray, share: float) -> Refined:
    """Cut that share off each cell's corner at one of the spots. Collective."""
    gaps = KDTree(spots).query(mesh.points, distance_upper_bound=1e-9 * mesh.diameter)[0]
    on_spot = np.isfinite(gaps)[mesh.edges]
    marked = on_spot.any(axis=1) & ~mesh.curved
    if not anywhere(mesh.comm, marked):
        return Refined(mesh, np.arange(len(mesh.cells)))
    weights = np.where(on_spot, 1 - share, share)
    weights /= weights.sum(axis=1, keepdims=True)
    at = np.einsum("ek,eki->ei", weights, mesh.points[mesh.edges])
    fine, parents = mesh.divided(marked, balance=False, at=at)
    return Refined(fine, mesh.cell_map.global_to_local(parents[: len(fine.cells)]))


def _at_vertices(mesh: PlateMesh, values: np.ndarray) -> np.ndarray:
    """The mean of the values of those edges at a vertex that have one."""
    owned = mesh.edge_map.size_local
    sums = np.bincount(mesh.edges[:owned].ravel(), np.repeat(values[:owned], 2), len(mesh.points))
    return ghost_sum(mesh.vertex_map, sums) / np.maximum(mesh.valence(values > 0), 1)
