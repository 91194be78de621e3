"""The visible curves and points of a DXF file's model space, in three dimensions."""

import io
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from scipy.interpolate import BSpline

from rmplate.errors import Notice, PlateError
from rmplate.readers.contents import damaged, solid
from rmplate.readers.curves import SAMPLES
from rmplate.readers.text import as_bytes, decoded

_ANNOTATIONS = {
    *("TEXT", "MTEXT", "ATTDEF", "ATTRIB", "DIMENSION", "ARC_DIMENSION", "TOLERANCE", "LEADER"),
    *("MULTILEADER", "MLEADER", "HATCH", "IMAGE", "WIPEOUT", "XLINE", "RAY", "ACAD_TABLE"),
}
_DEEPEST = 32  # blocks within blocks


@dataclass
class Entities:
    """Each curve is a layer's name and its smooth pieces, which follow each other."""

    curves: list[tuple[str, list[np.ndarray]]] = field(default_factory=list)
    points: list[tuple[str, np.ndarray]] = field(default_factory=list)


def read_entities(path: Path, notes: list[Notice]) -> Entities:
    from ezdxf import decode_dxf_unicode

    document = _open(path)
    layers = {layer.dxf.name.casefold(): layer for layer in document.layers}
    found, unread = Entities(), {}
    spellings: dict[str, str] = {}
    for name, entity in _visible(document.modelspace(), layers):
        # Layer names ignore case.
        layer, kind = (
            spellings.setdefault(name.casefold(), decode_dxf_unicode(name)),
            entity.dxftype(),
        )
        if kind == "3DSOLID":
            raise solid("a 3DSOLID")
        if kind == "POINT":
            found.points.append((layer, np.array(entity.dxf.location.xyz)))
        elif (pieces := _pieces(entity)) is None:
            unread[f"{kind} on layer {layer!r}"] = True
        elif pieces := [piece for piece in pieces if np.ptp(piece, axis=0).any()]:
            found.curves.append((layer, pieces))
    remedy = "Draw the plate with lines, arcs, polylines or splines, in model space."
    if not found.curves:
        raise PlateError(
            f"It has {', '.join(unread) or 'nothing visible'}, no curves. {remedy}",
            code="no-plate-in-file",
        )
    if unread:
        notes.append(
            Notice(
                f"These are not read, and are left out: {', '.join(unread)}. {remedy}",
                code="unread-feature",
            )
        )
    return found


def _open(path: Path) -> Any:
    import ezdxf
    from ezdxf.filemanagement import dxf_stream_info

    raw = as_bytes(path.read_bytes())
    try:
        if raw.startswith(b"AutoCAD Binary DXF"):
            return ezdxf.readfile(path)
        try:
            raw.decode()
        except UnicodeDecodeError:  # older versions declare a code page
            declared = dxf_stream_info(io.StringIO(decoded(raw).lstrip("\n"))).encoding
            if declared != "utf-8":
                raw = raw.decode(declared, errors="replace").encode()
        lines = decoded(raw).strip().split("\n")
        return ezdxf.read(io.StringIO("".join(line.rstrip() + "\n" for line in lines)))
    except ezdxf.DXFError as error:
        raise damaged(" ".join(str(error).split()).rstrip(".")[:200]) from error


def _visible(
    entities: Iterable[Any], layers: dict[str, Any], within: tuple[str, ...] = ()
) -> Iterator[tuple[str, Any]]:
    """Entities with their layers, blocks taken apart. `within` has the enclosing blocks' layers."""
    if len(within) > _DEEPEST:
        raise damaged("a block contains itself")
    for entity in entities:
        if entity.dxftype() in _ANNOTATIONS:
            continue
        if not entity.dxf.is_supported("layer"):  # of a kind that ezdxf does not know
            yield entity.graphic_properties().get("layer", "0"), entity
            continue
        name = within[-1] if within and entity.dxf.layer == "0" else entity.dxf.layer
        layer = layers.get(name.casefold())
        if entity.dxf.invisible or name.casefold() == "defpoints" or (layer and layer.is_frozen()):
            continue
        if entity.dxftype() == "INSERT" and not entity.is_xref():
            for copy in entity.multi_insert() if entity.mcount > 1 else [entity]:
                parts = copy.virtual_entities(skipped_entity_callback=_refuse_skipped)
                yield from _visible(parts, layers, (*within, name))
        elif not (layer and layer.is_off()):
            yield name, entity


def _refuse_skipped(entity: Any, reason: str) -> None:
    if entity.dxftype() not in _ANNOTATIONS:
        raise PlateError(
            f"A {entity.dxftype()} in a block cannot be placed ({reason}). Explode the block.",
            code="unread-feature",
        )


def _pieces(entity: Any) -> list[np.ndarray] | None:
    """The samples (n, 3) of each smooth piece of a curve; None for any other entity."""
    from ezdxf.math import ConstructionEllipse

    kind, dxf = entity.dxftype(), entity.dxf
    if kind == "LINE":
        return [np.array([dxf.start.xyz, dxf.end.xyz])]
    if kind in ("CIRCLE", "ARC"):
        angles = (dxf.start_angle, dxf.end_angle) if kind == "ARC" else (0, 360)
        if dxf.radius == 0:
            return []
        return _ellipse(
            ConstructionEllipse.from_arc(dxf.center, dxf.radius, dxf.extrusion, *angles)
        )
    if kind == "ELLIPSE":
        return _ellipse(entity.construction_tool())
    if kind == "SPLINE":
        return _spline(entity.construction_tool(), entity.closed)
    if kind == "LWPOLYLINE":
        rows = np.reshape(entity.get_points("xyb"), (-1, 3))
        return _in_space(_bulged(rows, entity.closed), entity.ocs(), dxf.elevation)
    if kind == "POLYLINE" and (entity.is_2d_polyline or entity.is_3d_polyline):
        # A smoothed polyline also lists its frame, which is not drawn.
        drawn = [v.dxf for v in entity.vertices if not v.dxf.flags & v.SPLINE_FRAME_CONTROL_POINT]
        if entity.is_3d_polyline:
            corners = np.array([v.location.xyz for v in drawn + drawn[: entity.is_closed]])
            return [corners[i : i + 2] for i in range(len(corners) - 1)]
        rows = np.reshape([(v.location.x, v.location.y, v.bulge) for v in drawn], (-1, 3))
        height = dxf.elevation.z or (drawn[0].location.z if drawn else 0)
        return _in_space(_bulged(rows, entity.is_closed), entity.ocs(), height)
    return None


def _ellipse(ellipse: Any) -> list[np.ndarray]:
    angles = ellipse.start_param + SAMPLES * ellipse.param_span
    axes = np.array([ellipse.major_axis.xyz, ellipse.minor_axis.xyz])
    return [ellipse.center.xyz + np.column_stack([np.cos(angles), np.sin(angles)]) @ axes]


def _spline(spline: Any, closed: bool) -> list[np.ndarray]:
    knots, degree = np.array(spline.knots()), spline.degree
    controls = np.array([(*point.xyz, 1) for point in spline.control_points])
    curve = BSpline(knots, controls * np.reshape(spline.weights() or 1, (-1, 1)), degree)
    # The curve may have a corner wherever a knot is repeated as often as the degree.
    start, end = knots[degree], knots[-degree - 1]
    values, repeats = np.unique(knots, return_counts=True)
    breaks = np.unique(np.clip([start, *values[repeats >= degree], end], start, end))
    weighted = [curve(low + SAMPLES * (high - low)) for low, high in pairwise(breaks)]
    pieces = [samples[:, :3] / samples[:, 3:] for samples in weighted]
    gap = np.array([pieces[-1][-1], pieces[0][0]])
    if closed and np.ptp(gap, axis=0).max() > 1e-5 * np.ptp(controls, axis=0).max():
        raise PlateError(
            "A closed spline has no usable control points. Convert it to a polyline.",
            code="damaged-file",
        )
    return pieces


def _bulged(rows: np.ndarray, closed: bool) -> list[np.ndarray]:
    """The pieces, as complex numbers, between rows of x, y and bulge."""
    corners = rows[:, 0] + 1j * rows[:, 1]
    pieces = []
    for start, end, bulge in zip(
        corners, np.append(corners[1:], corners[: int(closed)]), rows[:, 2]
    ):
        angle = 4 * np.arctan(bulge)  # that the arc turns through
        shares = np.expm1(1j * angle * SAMPLES) / np.expm1(1j * angle) if bulge else [0, 1]
        pieces.append(start * (1 - np.array(shares)) + end * np.array(shares))
    return pieces


def _in_space(pieces: list[np.ndarray], system: Any, height: float) -> list[np.ndarray]:
    axes = np.array([system.ux.xyz, system.uy.xyz, system.uz.xyz])
    return [np.column_stack([at.real, at.imag, np.full(len(at), height)]) @ axes for at in pieces]
