"""A drawing as vertices and straight edges that meet only at their ends."""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree
from shapely.geometry.polygon import orient

from rmplate import _checks as checks
from rmplate.errors import PlateError
from rmplate.meshing.drawing import TOLERANCE, Drawing, rings_of, segments_of


@dataclass(frozen=True)
class Network:
    """What the mesh must follow. `lines` holds indices of edges and `points` of vertices."""

    vertices: np.ndarray
    edges: np.ndarray
    on_boundary: np.ndarray
    faces: np.ndarray  # the plate's separate parts, as Shapely polygons through the vertices
    lines: dict[str, np.ndarray]
    points: dict[str, np.ndarray]

    def rings(self, face: shapely.Polygon) -> list[np.ndarray]:
        """The vertices around a face, then around each hole, with the plate on their left."""
        tree = KDTree(self.vertices)
        rings = [tree.query(ring[:-1])[1] for ring in rings_of(orient(face))]
        return [np.roll(ring, -ring.argmin()) for ring in rings]


def network_of(drawing: Drawing) -> Network:
    """Join the drawing's lines where they meet, and leave out what lies off the plate."""
    plate = drawing.plate
    tolerance = TOLERANCE * np.ptp(shapely.get_coordinates(plate), axis=0).max()
    region_rings = [ring for areas in drawing.regions.values() for ring in rings_of(areas)]
    # The boundary comes first, so that the rest is snapped to it and never the other way.
    sources = [segments_of(lines) for lines in (rings_of(plate), *drawing.lines.values())]
    sources.append(segments_of(region_rings))
    source_of = np.repeat(np.arange(len(sources)), [len(source) for source in sources])
    spots = np.vstack([np.empty((0, 2)), *drawing.points.values()])
    vertices, pieces, segment_of = _split(np.concatenate(sources), spots, tolerance)

    edges, edge_of = np.unique(np.sort(pieces, axis=1), axis=0, return_inverse=True)
    edges_from = [np.unique(edge_of[source_of[segment_of] == i]) for i in range(len(sources))]
    on_boundary = np.isin(np.arange(len(edges)), edges_from[0])
    faces = _faces(plate, vertices, edges[on_boundary])
    kept = on_boundary | shapely.contains_xy(plate, vertices[edges].mean(axis=1))

    lines = {}
    for name, found in zip(drawing.lines, edges_from[1:]):
        lines[name] = (np.cumsum(kept) - 1)[found[kept[found]]]
        if len(lines[name]) == 0:
            raise PlateError(f"The line {name!r} has no length on the plate. {_advice(plate)}")
    tree, points = KDTree(vertices), {}
    for name, at in drawing.points.items():
        if (off := ~shapely.dwithin(plate, shapely.points(at), tolerance)).any():
            raise PlateError(
                f"The point {checks.point_text(at[np.argmax(off)])} of {name!r} lies outside the "
                f"plate, or in an opening. {_advice(plate)}"
            )
        points[name] = np.unique(tree.query(at)[1])
    for name, areas in drawing.regions.items():
        if shapely.area(shapely.intersection(plate, areas)).sum() <= TOLERANCE**2 * plate.area:
            raise PlateError(f"The region {name!r} lies outside the plate. {_advice(plate)}")

    used = np.unique(np.concatenate([edges[kept].ravel(), *points.values()]))
    points = {name: np.searchsorted(used, found) for name, found in points.items()}
    edges = np.searchsorted(used, edges[kept])
    return Network(vertices[used], edges, on_boundary[kept], faces, lines, points)


def first_within(points: np.ndarray, tolerance: float) -> np.ndarray:
    """For each point, the index of the first one of its cluster."""
    pairs = KDTree(points).query_pairs(tolerance, output_type="ndarray")
    links = sparse.coo_array((np.ones(len(pairs)), pairs.T), shape=(len(points), len(points)))
    _, cluster = connected_components(links, directed=False)
    return np.unique(cluster, return_index=True)[1][cluster]


def _split(
    segments: np.ndarray, spots: np.ndarray, tolerance: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Break segments at every vertex on them: the vertices, the pieces and each one's segment."""
    lines = shapely.linestrings(segments)
    tree = shapely.STRtree(lines)
    first, second = tree.query(lines, "crosses")
    # Where one segment ends on another there is a vertex already. Leaving those pairs out also
    # leaves out segments that lie along each other and cross by rounding alone.
    ends = shapely.boundary(lines)
    apart = ~shapely.dwithin(ends[first], lines[second], tolerance)
    apart &= ~shapely.dwithin(ends[second], lines[first], tolerance) & (first < second)
    first, second = np.unique([first[apart], second[apart]], axis=1)
    crossings = shapely.get_coordinates(shapely.intersection(lines[first], lines[second]))
    vertices = np.vstack([segments.reshape(-1, 2), spots, crossings])
    vertices = vertices[np.unique(first_within(vertices, tolerance))]

    vertex, segment = tree.query(shapely.points(vertices), "dwithin", distance=1.5 * tolerance)
    along = shapely.line_locate_point(lines[segment], shapely.points(vertices[vertex]))
    order = np.lexsort((along, segment))
    vertex, segment, along = vertex[order], segment[order], along[order]
    # A vertex a hair off its first segment moves onto it, so that straight sides stay straight.
    _, earliest = np.unique(vertex, return_index=True)
    moved = earliest[
        shapely.distance(lines[segment], shapely.points(vertices[vertex]))[earliest] > 0
    ]
    feet = shapely.line_interpolate_point(lines[segment[moved]], along[moved])
    vertices[vertex[moved]] = shapely.get_coordinates(feet)

    same = segment[:-1] == segment[1:]
    return vertices, np.column_stack([vertex[:-1], vertex[1:]])[same], segment[1:][same]


def _faces(plate: shapely.Geometry, vertices: np.ndarray, boundary: np.ndarray) -> np.ndarray:
    if (pinched := ~np.isin(np.bincount(boundary.ravel()), (0, 2))).any():
        raise PlateError(
            f"The plate's boundary touches itself at "
            f"{checks.point_text(vertices[np.argmax(pinched)])}, so the plate has no width there. "
            "Move the edges apart, or join them into one outline."
        )
    faces = shapely.get_parts(shapely.polygonize(shapely.linestrings(vertices[boundary])))
    faces = faces[shapely.contains(plate, shapely.point_on_surface(faces))]
    if len(faces) == 0:
        raise PlateError("The plate is too narrow to mesh. Check its coordinates and their units.")
    return faces


def _advice(plate: shapely.Geometry) -> str:
    low, high = (checks.point_text(at) for at in np.reshape(plate.bounds, (2, 2)))
    return f"The plate spans {low} to {high}; check the coordinates and their units."
