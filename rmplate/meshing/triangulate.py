"""Mesh a drawing with Gmsh."""

from typing import Any

import numpy as np
import shapely

from rmplate import _checks as checks
from rmplate.errors import PlateError
from rmplate.meshing.curves import Curves, crushed
from rmplate.meshing.data import LINES, POINTS, REGIONS, Group, MeshData, edge_keys
from rmplate.meshing.drawing import TOLERANCE, Drawing, default_size, rings_of, segments_of
from rmplate.meshing.gmsh_session import gmsh_model
from rmplate.meshing.grading import GROWTH, expected_cells, vertex_sizes
from rmplate.meshing.limits import check_cell_count
from rmplate.meshing.network import Network, network_of

_DIGITS = 9  # Gmsh sees a plate of extent one, so rounded that units and origin do not matter
_LINE, _TRIANGLE = 1, 2  # Gmsh's element types

# Defaults are listed too where a session that the user has open could have changed them.
_OPTIONS = {
    "Geometry.AutoCoherence": 0,
    "Geometry.OldCircle": 0,
    "Geometry.ScalingFactor": 1,
    "Geometry.Tolerance": 1e-8,
    "Mesh.Algorithm": 6,
    "Mesh.ElementOrder": 1,
    "Mesh.LcIntegrationPrecision": 1e-5,
    "Mesh.MaxNumThreads1D": 1,
    "Mesh.MaxNumThreads2D": 1,
    "Mesh.MeshOnlyVisible": 0,
    "Mesh.MeshSizeExtendFromBoundary": 0,
    "Mesh.MeshSizeFactor": 1,
    "Mesh.MeshSizeFromCurvature": 0,
    "Mesh.MeshSizeFromPoints": 0,
    "Mesh.MeshSizeMin": 0,
    "Mesh.MinimumLineNodes": 2,
    "Mesh.RandomFactor": 1e-9,
    "Mesh.RandomSeed": 1,
    "Mesh.RecombineAll": 0,
    "Mesh.Smoothing": 3,
    "Mesh.SubdivisionAlgorithm": 0,
    "Mesh.ToleranceEdgeLength": 0,
}


def triangulate(drawing: Drawing, size: float | None, fine_size: float | None = None) -> MeshData:
    """Triangles that follow the drawing, with its names as groups."""
    area, extent = drawing.plate.area, np.ptp(np.reshape(drawing.plate.bounds, (2, 2)), 0).max()
    size = checks.positive("size", default_size(area) if size is None else size)
    cause = f"size = {size:g}"
    check_cell_count(
        expected_cells(area, size, np.empty(0)) + drawing.plate.length / size, cause, "size"
    )
    fine_size = size / 4 if fine_size is None else _checked_fine_size(fine_size, size, extent)
    network = network_of(drawing)
    sizes = vertex_sizes(network, size, fine_size)
    check_cell_count(
        expected_cells(area, size, sizes[sizes < size]), f"{cause} with fine_size = {fine_size:g}"
    )

    points, triangles, chains = _generate(network, size, sizes)
    _check_result(network, points, triangles, np.vstack(chains))
    groups = [Group(POINTS, found, name) for name, found in network.points.items()]
    for name, edges in network.lines.items():
        groups.append(Group(LINES, np.vstack([chains[edge] for edge in edges]), name))
    centroids = points[triangles].mean(axis=1)
    for name, areas in drawing.regions.items():
        inside = shapely.contains_xy(shapely.union_all(areas), centroids)
        groups.append(Group(REGIONS, np.flatnonzero(inside), name))
    if drawing.curves:
        points = _onto_curves(drawing, points, triangles, np.unique(np.vstack(chains)))
    return MeshData(points, triangles, groups, drawing.curves)


def _onto_curves(
    drawing: Drawing, points: np.ndarray, triangles: np.ndarray, on_lines: np.ndarray
) -> np.ndarray:
    """Move the vertices that divide a chord onto its curve, unless that would crush a cell."""
    areas = [drawing.plate, *(area for areas in drawing.regions.values() for area in areas)]
    polylines = rings_of(areas) + [line for lines in drawing.lines.values() for line in lines]
    ends, chords = np.unique(segments_of(polylines).reshape(-1, 2), axis=0, return_inverse=True)
    curves, chords = Curves(drawing.curves), chords.reshape(-1, 2)
    spans = curves.spans(ends, chords)
    curved = ~np.isnan(spans[:, 0])
    lines, spans = shapely.linestrings(ends[chords[curved]]), spans[curved]
    spots, tolerance = shapely.points(points[on_lines]), TOLERANCE * np.ptp(ends, axis=0).max()
    spot, line = shapely.STRtree(lines).query(spots, "dwithin", distance=tolerance)
    share = shapely.line_locate_point(lines[line], spots[spot], normalized=True)
    within = np.minimum(share, 1 - share) * shapely.length(lines[line]) > tolerance
    along = (1 - share) * spans[line, 0] + share * spans[line, 1]
    moved, shifts = on_lines[spot[within]], np.zeros_like(points)
    shifts[moved] = curves.at(along[within]) - points[moved]
    while (bad := crushed(points[triangles], shifts[triangles])).any():
        shifts[triangles[bad]] = 0
    return points + shifts


def _checked_fine_size(fine_size: float, size: float, extent: float) -> float:
    if not TOLERANCE * extent <= checks.positive("fine_size", fine_size) <= size * (1 + 1e-9):
        raise PlateError(
            f"fine_size must lie between {TOLERANCE * extent:g}, a millionth of the plate, and "
            f"size = {size:g}, not {fine_size!r}.",
            code="out-of-range",
            argument="fine_size",
        )
    return min(float(fine_size), size)


def _generate(
    network: Network, size: float, sizes: np.ndarray
) -> tuple[np.ndarray, np.ndarray, list[np.ndarray]]:
    """The points, the network's vertices first; the triangles; and each edge's segments."""
    origin, scale = network.vertices.min(axis=0), np.ptp(network.vertices, axis=0).max()
    unit_vertices = np.round((network.vertices - origin) / scale, _DIGITS)
    # The slack keeps a side of exactly ten sizes from getting eleven cells.
    unit_size = round(size / scale * (1 + 1e-4), _DIGITS)
    with gmsh_model({**_OPTIONS, "Mesh.MeshSizeMax": unit_size}) as gmsh:
        try:
            _add_geometry(gmsh.model, network, unit_vertices)
            _add_grading(gmsh.model.mesh.field, unit_size, np.round(sizes / size, _DIGITS))
            gmsh.model.mesh.generate(2)
        except Exception as error:  # Gmsh raises nothing more specific
            raise _failure(str(error)) from error
        mesh = gmsh.model.mesh
        tags, coordinates, _ = mesh.getNodes()  # in the order of their entities, vertices first
        index_of = np.zeros(int(tags.max()) + 1, dtype=np.int64)
        index_of[tags] = np.arange(len(tags))
        triangles = index_of[mesh.getElementsByType(_TRIANGLE)[1]].reshape(-1, 3)
        chains = [
            index_of[mesh.getElementsByType(_LINE, edge + 1)[1]].reshape(-1, 2)
            for edge in range(len(network.edges))
        ]
        unit_points = coordinates.reshape(-1, 3)[:, :2].copy()

    # Undo the rounding, so that the drawing's vertices and lines are met exactly.
    points = origin + scale * unit_points
    for ends, chain in zip(network.edges, chains):
        (start, end), (unit_start, unit_end) = network.vertices[ends], unit_vertices[ends]
        step = unit_end - unit_start
        along = (unit_points[chain] - unit_start) @ step / (step @ step)
        points[chain] = start + along[..., None] * (end - start)
    points[: len(network.vertices)] = network.vertices
    return points, triangles, chains


def _add_geometry(model: Any, network: Network, unit_vertices: np.ndarray) -> None:
    """Gmsh's tag of a vertex, an edge or a face is its index plus one."""
    for x, y in unit_vertices:
        model.geo.addPoint(x, y, 0)
    curve_of = {}
    for start, end in network.edges.tolist():
        curve_of[start, end] = model.geo.addLine(start + 1, end + 1)
        curve_of[end, start] = -curve_of[start, end]
    for face in network.faces:
        loops = [
            model.geo.addCurveLoop([curve_of[pair] for pair in zip(ring, np.roll(ring, -1))])
            for ring in network.rings(face)
        ]
        model.geo.addPlaneSurface(loops)
    model.geo.synchronize()

    lone = ~np.isin(np.arange(len(unit_vertices)), network.edges)
    middles = network.vertices[network.edges].mean(axis=1)
    for tag, face in enumerate(network.faces, start=1):
        for dim, free, at in ((0, lone, network.vertices), (1, ~network.on_boundary, middles)):
            inside = np.flatnonzero(free & shapely.contains_xy(face, at))
            model.mesh.embed(dim, (inside + 1).tolist(), 2, tag)


def _add_grading(field: Any, size: float, shares: np.ndarray) -> None:
    """Let cells grow steadily from each vertex that asks for a share of `size`."""
    ramps = []
    for share in np.unique(shares[shares < 1]):
        distance, ramp = field.add("Distance"), field.add("Threshold")
        field.setNumbers(distance, "PointsList", (np.flatnonzero(shares == share) + 1).tolist())
        fine = share * size
        field.setNumber(ramp, "InField", distance)
        field.setNumber(ramp, "SizeMin", fine)
        field.setNumber(ramp, "SizeMax", size)
        field.setNumber(ramp, "DistMin", fine)
        field.setNumber(ramp, "DistMax", fine + (size - fine) / GROWTH)
        ramps.append(ramp)
    if ramps:
        smallest = field.add("Min")
        field.setNumbers(smallest, "FieldsList", ramps)
        field.setAsBackgroundMesh(smallest)


def _check_result(
    network: Network, points: np.ndarray, triangles: np.ndarray, segments: np.ndarray
) -> None:
    """Gmsh can give up on a face or a line with no more than a warning."""
    arms = (points[triangles[:, 1:]] - points[triangles[:, :1]]) @ np.array([1, 1j])
    area = np.abs((arms[:, 0].conj() * arms[:, 1]).imag).sum() / 2
    if abs(area / shapely.area(network.faces).sum() - 1) > 1e-6:
        raise _failure("the cells do not cover the plate")
    sides = edge_keys(triangles[:, [[1, 2], [0, 2], [0, 1]]], len(points))
    followed = np.isin(edge_keys(segments, len(points)), sides).all()
    if not followed or not np.bincount(triangles.ravel(), minlength=len(points)).all():
        raise _failure("the cells miss a line or a point")


def _failure(cause: str) -> PlateError:
    return PlateError(
        f"Gmsh could not mesh the plate: {cause}. Look for lines or points that nearly meet and "
        "make them meet, or try another size.",
        code="meshing-failed",
    )
