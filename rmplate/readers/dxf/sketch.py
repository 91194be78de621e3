"""A drawing that holds the plate and nothing else: every layer is a group."""

from collections import defaultdict
from contextlib import suppress

import numpy as np
import shapely
from scipy.spatial import KDTree

from rmplate import _checks as checks
from rmplate.errors import Notice, PlateError
from rmplate.meshing.drawing import TOLERANCE, Drawing
from rmplate.readers.curves import boundary_groups, fitted, join_tolerance
from rmplate.readers.dxf.areas import nested, with_shared_ends
from rmplate.readers.dxf.flat import Curve, Flat, flattened, own_axes
from rmplate.readers.dxf.loops import find_loops, sort_loops
from rmplate.readers.dxf.mending import GAP, mended, mends_notice
from rmplate.readers.dxf.sheet import Stroke, clipping_notice
from rmplate.readers.dxf.words import names_opening

_NEAR_MISS = 1e-2  # free ends closer than this share of the plate were probably meant to meet


def read_sketch(strokes: list[Stroke], size: float | None, notes: list[Notice]) -> Drawing:
    notes += clipping_notice(strokes)
    flat = flattened(strokes, own_axes(strokes, notes), notes)
    return fitted(lambda chord, notes: _with_gaps_closed(flat, chord, notes), size, notes)


def _with_gaps_closed(flat: Flat, size: float, notes: list[Notice]) -> Drawing:
    """The drawing as it is, or else with small gaps closed if they leave a loop open."""
    curves = flat.chords(size)
    first: list[Notice] = []
    try:
        drawing = _drawing(flat, curves, first)
    except PlateError as error:
        if error.code != "open-outline":
            raise
        return _drawing(flat, _mended(curves, notes), notes)
    if any(note.code == "gap-in-drawing" for note in first):
        second: list[Notice] = []
        with suppress(PlateError):
            closed = _drawing(flat, _mended(curves, second), second)
            if abs(closed.plate.area / drawing.plate.area - 1) > TOLERANCE or len(
                closed.regions
            ) > len(drawing.regions):
                drawing, first = closed, second
    notes += first
    return drawing


def _mended(curves: list[Curve], notes: list[Notice]) -> list[Curve]:
    lines = [curve.points for curve in curves]
    gap, tolerance = GAP * np.ptp(np.vstack(lines), axis=0).max(), join_tolerance(lines)
    lines, mends = mended(lines, gap)
    notes += mends_notice(mends, "the drawing", gap, tolerance)
    return [
        Curve(curve.layer, line) for curve, line in zip(curves, with_shared_ends(lines, tolerance))
    ]


def _drawing(flat: Flat, curves: list[Curve], notes: list[Notice]) -> Drawing:
    tolerance = join_tolerance([curve.points for curve in curves])
    if not (loops := find_loops(curves, notes)):
        raise _open_outline(curves)
    plate, region_loops = sort_loops(loops, tolerance, notes)
    if plate.is_empty:
        raise PlateError(
            "Its openings leave nothing of the plate. Check the names of the layers.",
            code="invalid-geometry",
        )

    regions: dict[str, list[shapely.Polygon]] = defaultdict(list)
    for loop in sorted(region_loops, key=lambda loop: -loop.area.area):
        for layer in sorted(loop.layers):
            regions[layer].append(loop.area)
    lines = _lines(curves, plate, tolerance, notes)
    taken = {layer.casefold() for layer in lines}
    lines |= {name: rings for name, rings in boundary_groups(plate).items() if name not in taken}
    areas = {layer: [nested(loops, tolerance)] for layer, loops in regions.items()}
    return Drawing(plate, lines, areas, _points(flat, plate, notes), flat.pieces)


def _lines(
    curves: list[Curve], plate: shapely.Geometry, tolerance: float, notes: list[Notice]
) -> dict[str, list[np.ndarray]]:
    """The curves on the plate, by layer. Those that lie elsewhere may show a broken outline."""
    strings = np.array([shapely.LineString(curve.points) for curve in curves])
    filled = shapely.union_all(
        shapely.polygons(shapely.get_exterior_ring(shapely.get_parts(plate)))
    )

    def reaching(area: shapely.Geometry) -> np.ndarray:
        return shapely.length(shapely.intersection(strings, area)) > 10 * tolerance

    on_plate = reaching(plate.buffer(tolerance / 10))
    outside = [c for c, near in zip(curves, reaching(filled.buffer(tolerance / 10))) if not near]
    loose = [shapely.LineString(curve.points) for curve in outside if not curve.is_closed]
    surroundings = shapely.GeometryCollection(loose).convex_hull
    named = any(c.layer.casefold() == "outline" for c, on in zip(curves, on_plate) if on)
    if not named and surroundings.intersection(filled).area > filled.area / 2:
        raise _open_outline(outside)
    if outside:
        layers = ", ".join(dict.fromkeys(repr(curve.layer) for curve in outside))
        notes.append(
            Notice(
                f"Curves on layer {layers} lie outside the plate, and are left out. If they are "
                "part of it, draw one outline around the whole plate.",
                code="off-the-plate",
            )
        )

    inner = [c for c, on in zip(curves, reaching(plate.buffer(-tolerance))) if on]
    if unclosed := [curve for curve in inner if names_opening(curve.layer)]:
        raise PlateError(
            f"The opening through {checks.point_text(unclosed[0].points[0])} on layer "
            f"{unclosed[0].layer!r} is not closed. Join its ends, or move it to another layer.",
            code="open-outline",
        )
    ends = _nearest_free_ends([curve for curve, on in zip(curves, on_plate) if on])
    if ends is not None and np.linalg.norm(ends[0] - ends[1]) < _NEAR_MISS * plate.area**0.5:
        notes.append(
            Notice(
                f"Curves end at {checks.point_text(ends[0])} and {checks.point_text(ends[1])} "
                "without meeting, so they are lines on the plate. If they bound an opening, "
                "close the gap.",
                code="gap-in-drawing",
            )
        )
    lines: dict[str, list[np.ndarray]] = defaultdict(list)
    for index in np.flatnonzero(on_plate):
        lines[curves[index].layer].append(curves[index].points)
    return dict(lines)


def _points(flat: Flat, plate: shapely.Geometry, notes: list[Notice]) -> dict[str, np.ndarray]:
    reach = TOLERANCE * np.ptp(shapely.get_coordinates(plate), axis=0).max()
    points = {}
    for layer in dict.fromkeys(layer for layer, _ in flat.points):
        spots = np.array([at for name, at in flat.points if name == layer])
        on_plate = shapely.dwithin(plate, shapely.points(spots), reach)
        if on_plate.any():
            points[layer] = spots[on_plate]
        if not on_plate.all():
            notes.append(
                Notice(
                    f"{(~on_plate).sum()} of the points on layer {layer!r} lie off the plate, one "
                    f"at {checks.point_text(spots[np.argmin(on_plate)])}, and are left out. Move "
                    "them onto it, or delete them.",
                    code="off-the-plate",
                )
            )
    return points


def _nearest_free_ends(curves: list[Curve]) -> np.ndarray | None:
    ends = np.reshape([curve.points[[0, -1]] for curve in curves], (-1, 2))
    ends, uses = np.unique(ends, axis=0, return_counts=True)
    if len(free := ends[uses == 1]) < 2:
        return None
    gaps, neighbours = KDTree(free).query(free, k=2)
    return free[neighbours[gaps[:, 1].argmin()]]


def _open_outline(curves: list[Curve]) -> PlateError:
    ends = _nearest_free_ends(curves)
    gap = "" if ends is None else " between " + " and ".join(map(checks.point_text, ends))
    return PlateError(
        f"The outline is not closed: there is a gap{gap}. Make its curves meet end to end. If "
        "these curves are not the outline, put the outline on a layer named 'outline'.",
        code="open-outline",
    )
