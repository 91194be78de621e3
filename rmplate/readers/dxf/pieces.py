"""Points along the curves of a DXF file, in the coordinates of the block that holds them."""

from itertools import pairwise
from typing import Any

import numpy as np
from scipy.interpolate import BSpline

from rmplate.errors import PlateError

_ROUNDED = 4e-3  # radians: a whole turn written with three digits is this far off


def pieces_of(entity: Any, shares: np.ndarray) -> list[np.ndarray] | None:
    """The samples (n, 3) of each smooth piece of a curve; None for any other entity.

    A piece that is not straight is sampled at `shares` of the way along it.
    """
    from ezdxf.math import ConstructionEllipse

    kind, dxf = entity.dxftype(), entity.dxf
    if kind == "POINT":
        return [np.array([dxf.location.xyz])]
    if kind == "LINE":
        return [np.array([dxf.start.xyz, dxf.end.xyz])]
    if kind in ("CIRCLE", "ARC"):
        angles = (dxf.start_angle, dxf.end_angle) if kind == "ARC" else (0, 360)
        if dxf.radius == 0 or angles[0] == angles[1]:
            return []
        if abs(angles[1] - angles[0] - 360) < np.degrees(_ROUNDED):
            angles = (0, 360)
        return _ellipse(
            ConstructionEllipse.from_arc(dxf.center, dxf.radius, dxf.extrusion, *angles), shares
        )
    if kind == "ELLIPSE":
        return _ellipse(entity.construction_tool(), shares)
    if kind == "SPLINE":
        return _spline(entity.construction_tool(), entity.closed, shares)
    if kind == "LWPOLYLINE":
        rows = np.reshape(entity.get_points("xyb"), (-1, 3))
        return _in_space(_bulged(rows, entity.closed, shares), entity.ocs(), dxf.elevation)
    if kind == "POLYLINE" and (entity.is_2d_polyline or entity.is_3d_polyline):
        # A smoothed polyline also lists its frame, which is not drawn.
        drawn = [v.dxf for v in entity.vertices if not v.dxf.flags & v.SPLINE_FRAME_CONTROL_POINT]
        if entity.is_3d_polyline:
            corners = np.array([v.location.xyz for v in drawn + drawn[: entity.is_closed]])
            return [corners[i : i + 2] for i in range(len(corners) - 1)]
        rows = np.reshape([(v.location.x, v.location.y, v.bulge) for v in drawn], (-1, 3))
        height = dxf.elevation.z or (drawn[0].location.z if drawn else 0)
        return _in_space(_bulged(rows, entity.is_closed, shares), entity.ocs(), height)
    return None


def rims_of(entity: Any) -> list[np.ndarray]:
    """The closed rims (n, 3) of a hatch or a filled four-sided figure."""
    from ezdxf import path

    rims = []
    for rim in path.from_hatch(entity) if entity.dxftype() == "HATCH" else [path.make_path(entity)]:
        if len(rim):
            width = np.ptp([corner.xyz for corner in rim.control_vertices()], axis=0).max()
            corners = [corner.xyz for corner in rim.flattening(2e-4 * width)] if width else []
            rims += [np.array([*corners, corners[0]])] if len(corners) > 2 else []
    return rims


def _ellipse(ellipse: Any, shares: np.ndarray) -> list[np.ndarray]:
    # A whole turn that was rounded up, as 0 to 6.28319, must not count as a turn of almost nothing.
    span = ellipse.param_span
    whole = abs(abs(ellipse.end_param - ellipse.start_param) - 2 * np.pi) < _ROUNDED or span == 0
    angles = ellipse.start_param + shares * (2 * np.pi if whole else span)
    axes = np.array([ellipse.major_axis.xyz, ellipse.minor_axis.xyz])
    return [ellipse.center.xyz + np.column_stack([np.cos(angles), np.sin(angles)]) @ axes]


def _spline(spline: Any, closed: bool, shares: np.ndarray) -> list[np.ndarray]:
    knots, degree = np.array(spline.knots()), spline.degree
    controls = np.array([(*point.xyz, 1) for point in spline.control_points])
    curve = BSpline(knots, controls * np.reshape(spline.weights() or 1, (-1, 1)), degree)
    # The curve may have a corner wherever a knot is repeated as often as the degree.
    start, end = knots[degree], knots[-degree - 1]
    values, repeats = np.unique(knots, return_counts=True)
    breaks = np.unique(np.clip([start, *values[repeats >= degree], end], start, end))
    weighted = [curve(low + shares * (high - low)) for low, high in pairwise(breaks)]
    pieces = [samples[:, :3] / samples[:, 3:] for samples in weighted]
    gap = np.array([pieces[-1][-1], pieces[0][0]])
    if closed and np.ptp(gap, axis=0).max() > 1e-5 * np.ptp(controls, axis=0).max():
        raise PlateError(
            "A closed spline has no usable control points. Convert it to a polyline.",
            code="damaged-file",
        )
    return pieces


def _bulged(rows: np.ndarray, closed: bool, shares: np.ndarray) -> list[np.ndarray]:
    """The pieces, as complex numbers, between rows of x, y and bulge."""
    corners = rows[:, 0] + 1j * rows[:, 1]
    pieces = []
    for start, end, bulge in zip(
        corners, np.append(corners[1:], corners[: int(closed)]), rows[:, 2]
    ):
        angle = 4 * np.arctan(bulge)  # that the arc turns through
        along = np.expm1(1j * angle * shares) / np.expm1(1j * angle) if bulge else np.arange(2.0)
        pieces.append(start * (1 - along) + end * along)
    return pieces


def _in_space(pieces: list[np.ndarray], system: Any, height: float) -> list[np.ndarray]:
    axes = np.array([system.ux.xyz, system.uy.xyz, system.uz.xyz])
    return [np.column_stack([at.real, at.imag, np.full(len(at), height)]) @ axes for at in pieces]
