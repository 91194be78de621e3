"""The walls or beams that a layer's outlines, hatches and loose lines stand for."""

import numpy as np
import shapely

from rmplate.errors import Notice
from rmplate.meshing.drawing import rings_of, segments_of
from rmplate.readers.dxf.areas import is_closed, strings
from rmplate.readers.dxf.centre_lines import Member
from rmplate.readers.dxf.flat import flattened
from rmplate.readers.dxf.sheet import Stroke
from rmplate.readers.dxf.strips import paired

_ALONG_CURVES = np.linspace(0, 1, 1025)


def members_of(
    strokes: list[Stroke],
    axes: np.ndarray,
    widest: float,
    band: float,
    gap: float,
    notes: list[Notice],
) -> list[Member]:
    """Loose faces pair up to `widest` apart, and the sides of a long rectangle up to `band`."""
    flat = flattened(_without_repeated_rims(strokes, gap), axes, notes, _ALONG_CURVES, fills=True)
    strips, faces, outlines = [], [], []
    for _, pieces in flat.curves:
        area = _polygon(pieces, gap)
        if area is not None and area.buffer(-widest / 2).is_empty:
            outlines.append(area)
        elif area is not None and _is_band(pieces, band):
            strips += paired(pieces, band, gap)
        else:
            faces += pieces
    # Outlines that overlap at a junction would leave scraps of their ends within each other.
    swollen = shapely.union_all(shapely.buffer(outlines, gap / 10, join_style="mitre"))
    whole = swollen.buffer(-gap / 10, join_style="mitre").simplify(gap / 1000)
    strips += paired([*faces, *segments_of(rings_of(whole))], widest, gap)

    drawn = shapely.STRtree(strings(flat.pieces))
    layers = [layer for layer, pieces in flat.curves for _ in pieces]
    middles = shapely.line_interpolate_point(
        strings([s.line for s in strips]), 0.5, normalized=True
    )
    return [Member(s.line, s.width, layers[drawn.nearest(at)]) for s, at in zip(strips, middles)]


def _without_repeated_rims(strokes: list[Stroke], gap: float) -> list[Stroke]:
    """The rim of a hatch repeats the faces, more coarsely, where those are drawn."""
    curves = shapely.STRtree([stroke.shape for stroke in strokes if stroke.is_curve])

    def is_repeat(hatch: Stroke) -> bool:
        near = curves.geometries[curves.query(hatch.shape, "dwithin", distance=gap)]
        along = shapely.intersection(hatch.shape, shapely.union_all(shapely.buffer(near, gap)))
        return bool(len(near) and along.length > hatch.shape.length / 2)

    return [stroke for stroke in strokes if stroke.kind != "HATCH" or not is_repeat(stroke)]


def _polygon(pieces: list[np.ndarray], gap: float) -> shapely.Polygon | None:
    """The area within a closed curve, if its sides are straight."""
    corners = np.array([*(piece[0] for piece in pieces), pieces[-1][-1]])
    if any(len(piece) > 2 for piece in pieces) or not is_closed(corners, gap / 10):
        return None
    area = shapely.Polygon(corners[:-1])
    return area if area.is_valid else None


def _is_band(pieces: list[np.ndarray], band: float) -> bool:
    sides = np.sort([np.linalg.norm(piece[1] - piece[0]) for piece in pieces])
    return bool(len(sides) == 4 and sides[1] <= band and sides[2] >= 4 * sides[1])
