"""Find a drawing's closed loops, and tell the outline from openings and regions."""

import re
from dataclasses import dataclass

import numpy as np
import shapely
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from rmplate import _checks as checks
from rmplate.errors import Notice, PlateError
from rmplate.readers.dxf.flat import Curve
from rmplate.readers.dxf.words import names_opening

_REGION = re.compile(r"region|zone|load|wall|column|support|beam|drop|thick", re.I)
_SLIVER = 1e-6  # of a loop's area
_RENAME = "Put it on a layer with 'opening' or 'region' in its name."
_GUESSED = f"is taken as an opening, as is any like it. If it is not one, or to be sure: {_RENAME}"
_ADJOINS = "adjoins the plate, and is left out. If it is part of it, draw one outline around both."


@dataclass(frozen=True)
class Loop:
    area: shapely.Polygon
    layers: frozenset[str]
    loose: bool  # made of several curves

    def is_named(self, words: re.Pattern[str]) -> bool:
        return all(words.search(layer) for layer in self.layers)

    def __str__(self) -> str:
        where = checks.point_text(self.area.exterior.coords[0])
        return f"loop through {where} on layer {' and '.join(map(repr, sorted(self.layers)))}"


def find_loops(curves: list[Curve], notes: list[Notice]) -> list[Loop]:
    """Closed curves, and open ones that join end to end: within a layer, or across layers."""
    loops = []
    for curve in curves:
        if curve.is_closed and len(curve.points) > 3:
            loops.append(Loop(shapely.Polygon(curve.points), frozenset([curve.layer]), False))
            if not loops[-1].area.is_valid:
                raise PlateError(
                    f"The {loops[-1]} crosses or touches itself. Draw it once around.",
                    code="invalid-geometry",
                )
    loose = [curve for curve in curves if not curve.is_closed]
    layers = dict.fromkeys(curve.layer for curve in loose)
    for layer in layers:
        loops += _chained([curve for curve in loose if curve.layer == layer], [], notes)
    return loops + (_chained(loose, loops, notes) if len(layers) > 1 else [])


def _chained(curves: list[Curve], known: list[Loop], notes: list[Notice]) -> list[Loop]:
    """The outer boundary of each web of curves that share their ends, unless it is known."""
    ends = np.vstack([curve.points[[0, -1]] for curve in curves])
    joints = np.unique(ends, axis=0, return_inverse=True)[1].reshape(-1, 2)
    kept = np.arange(len(curves))
    while (dangling := (np.bincount(joints[kept].ravel())[joints[kept]] == 1).any(axis=1)).any():
        kept = kept[~dangling]
    links = sparse.coo_array((np.ones(len(kept)), joints[kept].T), shape=(len(ends), len(ends)))
    web_of = connected_components(links, directed=False)[1][joints[kept, 0]]

    loops, known_areas = [], shapely.STRtree([loop.area for loop in known])
    for web in np.unique(web_of):
        members = [curves[index] for index in kept[web_of == web]]
        lines = [shapely.LineString(curve.points) for curve in members]
        faces = shapely.get_parts(shapely.polygonize(shapely.get_parts(shapely.union_all(lines))))
        for part in shapely.get_parts(shapely.union_all(faces)):
            area = shapely.Polygon(part.exterior)
            if shapely.equals(area, known_areas.geometries[known_areas.query(area)]).any():
                continue
            on_rim = shapely.length(shapely.intersection(lines, area.exterior)) > 0
            layers = frozenset(curve.layer for curve, on in zip(members, on_rim) if on)
            loops.append(Loop(area, layers, True))
            if shapely.contains_properly(area, faces).any():
                notes.append(
                    Notice(
                        f"Lines joined to the {loops[-1]} enclose an area within it, which is not "
                        "taken as an opening. If it is one, draw it as a closed polyline.",
                        code="ambiguous-drawing",
                    )
                )
    return loops


def sort_loops(
    loops: list[Loop], tolerance: float, notes: list[Notice]
) -> tuple[shapely.Geometry, list[Loop]]:
    """The plate, and the loops that are regions of it."""
    outline, *others = sorted(loops, key=lambda loop: (not _is_outline(loop), -loop.area.area))
    plate, seen, regions = outline.area, [outline], []
    doubts: dict[tuple[frozenset[str], str], Loop] = {}
    for loop in others:
        # Rounding must leave no sliver where a loop runs along the plate's edge.
        plate = shapely.snap(plate, loop.area, tolerance)
        area = shapely.snap(loop.area, plate, tolerance)
        share = shapely.intersection(plate, area).area / area.area
        role = _role(loop, outline)
        if role != "region":
            if any(_same(loop.area, other.area) for other in seen):
                continue
            seen.append(loop)

        if role == "opening":
            plate = shapely.difference(plate, area)
        elif share <= _SLIVER:
            if role == "boundary":
                plate = shapely.union(plate, area)
            elif area.intersects(plate) and not outline.area.covers(area):
                doubts[loop.layers, _ADJOINS] = loop
        elif role == "region":
            regions.append(loop)
        elif plate.contains_properly(area):
            plate = shapely.difference(plate, area)
            if role != "boundary" or loop.is_named(_REGION):
                doubts[loop.layers, _GUESSED] = loop
        elif not _is_bay(loop, outline) and not area.covers(outline.area):
            raise PlateError(
                f"The {loop} touches or crosses the plate's edge, so it may be a notch or a part "
                f"of the plate. {_RENAME}",
                code="invalid-geometry",
            )
    notes += [
        Notice(f"The {loop} {doubt}", code="ambiguous-drawing")
        for (_, doubt), loop in doubts.items()
    ]
    return plate, regions


def _role(loop: Loop, outline: Loop) -> str | None:
    """What a loop's layers say that it is. On the outline's own layer, nesting decides."""
    if loop.layers == outline.layers:
        return "boundary"
    if all(map(names_opening, loop.layers)):
        return "opening"
    if loop.is_named(_REGION):
        return "region"
    return "boundary" if loop.layers < outline.layers else None


def _is_bay(loop: Loop, outline: Loop) -> bool:
    """Some of the outline's sides, closed by a line across the plate on the same layer."""
    return loop.loose and loop.layers < outline.layers


def _is_outline(loop: Loop) -> bool:
    return loop.is_named(re.compile(r"^outline$", re.I))


def _same(first: shapely.Polygon, second: shapely.Polygon) -> bool:
    if abs(first.area - second.area) > 1e-3 * first.area or not first.intersects(second):
        return False
    return bool(first.symmetric_difference(second).area < 1e-2 * first.area)
