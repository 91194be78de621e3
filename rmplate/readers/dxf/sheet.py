"""What is drawn in a DXF file's model space, with its blocks taken apart."""

import io
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from rmplate.errors import Notice, PlateError
from rmplate.readers.contents import damaged
from rmplate.readers.dxf.pieces import pieces_of, rims_of
from rmplate.readers.text import as_bytes, decoded

TEXTS = {"TEXT", "MTEXT", "ATTDEF", "ATTRIB"}
FILLS = {"HATCH", "SOLID", "TRACE", "3DFACE"}
ANNOTATIONS = TEXTS | {
    *("DIMENSION", "ARC_DIMENSION", "LARGE_RADIAL_DIMENSION", "TOLERANCE", "LEADER", "MLEADER"),
    *("MULTILEADER", "HATCH", "IMAGE", "WIPEOUT", "XLINE", "RAY", "ACAD_TABLE"),
}
_UNITS = {1: "in", 2: "ft", 4: "mm", 5: "cm", 6: "m", 14: "dm"}
_ROUGH = np.linspace(0, 1, 65)
_DEEPEST = 32  # blocks within blocks
_MOST = 1_000_000  # entities; a few arrays within arrays can stand for any number


@dataclass(frozen=True)
class Stroke:
    """An entity where it is drawn. Its points are worked out when asked for, as most never are."""

    layer: str
    entity: Any
    placing: np.ndarray  # takes rows (x, y, z, 1) from the entity's block to the sheet
    block_layers: tuple[str, ...]  # of the blocks around it
    hidden: bool
    clipped: bool = False  # by a block around it; the clipping is not applied

    @cached_property
    def kind(self) -> str:
        kind = self.entity.dxftype()
        return "external reference" if kind == "INSERT" else kind

    def pieces(self, shares: np.ndarray = _ROUGH) -> list[np.ndarray] | None:
        """The samples (n, 3) of each smooth piece; None if it is neither a curve nor a point."""
        if (pieces := pieces_of(self.entity, shares)) is None:
            return None
        placed = [self._placed(piece) for piece in pieces]
        return [p for p in placed if self.kind == "POINT" or np.ptp(p, axis=0).any()]

    @cached_property
    def rough(self) -> list[np.ndarray]:
        """Polylines (n, 3): a curve, the rims of a fill, or the one place of a point or a text."""
        if self.kind in TEXTS:
            return [self._placed(np.array([self.entity.dxf.insert.xyz]))]
        if self.kind in FILLS:
            return [self._placed(rim) for rim in rims_of(self.entity)]
        try:
            pieces = self.pieces()
        except PlateError:  # it is refused when, and if, it is read as a part of the plate
            return []
        return [np.vstack([pieces[0][:1], *(piece[1:] for piece in pieces)])] if pieces else []

    @cached_property
    def shape(self) -> shapely.Geometry:
        """Seen from above."""
        if len(self.rough) == 1:
            at = self.rough[0][:, :2]
            return shapely.linestrings(at) if len(at) > 1 else shapely.points(at[0])
        return shapely.MultiLineString([rim[:, :2] for rim in self.rough])

    @property
    def outer_rims(self) -> list[np.ndarray]:
        """Of a polyline with a width, such as a filled ring; of nothing else."""
        if self.kind != "LWPOLYLINE" or not (pieces := pieces_of(self.entity, _ROUGH)):
            return []
        width = self.entity.dxf.const_width or np.min(self.entity.get_points("se"))
        line = np.vstack(pieces)
        area = shapely.linestrings(line[:, :2]).buffer(
            width / 2, cap_style="flat", join_style="mitre"
        )
        rims = map(shapely.get_coordinates, shapely.get_exterior_ring(shapely.get_parts(area)))
        return [self._placed(np.insert(rim, 2, line[0, 2], axis=1)) for rim in rims if len(rim)]

    @property
    def is_curve(self) -> bool:
        return self.kind not in FILLS and bool(self.rough) and len(self.rough[0]) > 1

    def _placed(self, points: np.ndarray) -> np.ndarray:
        placed = points @ self.placing[:3, :3] + self.placing[3, :3]
        if not np.isfinite(placed).all():
            raise damaged(f"a {self.kind} on layer {self.layer!r} has no finite coordinates")
        return placed


@dataclass(frozen=True)
class Sheet:
    """`unit` is the one that the file states, which is often wrong."""

    strokes: list[Stroke]
    unit: str | None

    @cached_property
    def visible(self) -> dict[str, list[Stroke]]:
        return by_layer(stroke for stroke in self.strokes if not stroke.hidden)


def read_sheet(path: Path) -> Sheet:
    from ezdxf import decode_dxf_unicode

    document = _open(path)
    if (count := _count(document.modelspace(), {})) > _MOST:
        raise PlateError(
            f"Its blocks and arrays come to {count:,} entities, above the limit of {_MOST:,}. "
            "Export the one plan, without its furniture and other details.",
            code="too-large",
        )
    layers = {layer.dxf.name.casefold(): layer for layer in document.layers}
    spellings: dict[str, str] = {}

    def spelt(name: str) -> str:  # layer names ignore case
        return spellings.get(name.casefold()) or spellings.setdefault(
            name.casefold(), decode_dxf_unicode(name)
        )

    strokes = []
    for entity, placing, names, clipped in _taken_apart(document.modelspace(), np.eye(4), ()):
        *outer, own = (layers.get(name.casefold()) for name in names)
        # Freezing a block's layer hides all of the block; switching it off does not.
        hidden = any(layer and layer.is_frozen() for layer in (*outer, own)) or (
            own and own.is_off()
        )
        *around, name = map(spelt, names)
        strokes.append(Stroke(name, entity, placing, tuple(around), bool(hidden), clipped))
    return Sheet(strokes, _UNITS.get(document.header.get("$INSUNITS", 0)))


def by_layer(strokes: Iterable[Stroke]) -> dict[str, list[Stroke]]:
    layers: dict[str, list[Stroke]] = {}
    for stroke in strokes:
        layers.setdefault(stroke.layer, []).append(stroke)
    return layers


def clipping_notice(strokes: Iterable[Stroke]) -> list[Notice]:
    if not (names := dict.fromkeys(repr(s.layer) for s in strokes if s.clipped and s.rough)):
        return []
    return [
        Notice(
            f"A clipped block is read whole, with what its clipping hides, on layer "
            f"{', '.join(names)}. Check the plate with `rmplate inspect`, and erase from the block "
            "what does not belong.",
            code="unread-feature",
        )
    ]


def rough_lines(strokes: Iterable[Stroke]) -> list[np.ndarray]:
    """The curves as polylines (n, 2), seen from above."""
    return [stroke.rough[0][:, :2] for stroke in strokes if stroke.is_curve]


def rough_rims(strokes: Iterable[Stroke]) -> list[np.ndarray]:
    """The same for the rims of fills."""
    return [rim[:, :2] for stroke in strokes if stroke.kind in FILLS for rim in stroke.rough]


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


def _taken_apart(
    entities: Iterable[Any], placing: np.ndarray, within: tuple[str, ...], clipped: bool = False
) -> Iterator[tuple[Any, np.ndarray, tuple[str, ...], bool]]:
    """Each entity, its placing, its blocks' layers and then its own, and whether one is clipped."""
    for entity in entities:
        if not entity.dxf.is_supported("layer"):  # of a kind that ezdxf does not know
            yield entity, placing, (*within, entity.graphic_properties().get("layer", "0")), clipped
            continue
        name = within[-1] if within and entity.dxf.layer == "0" else entity.dxf.layer
        if entity.dxf.invisible or name.casefold() == "defpoints":
            continue
        if entity.dxftype() == "MLINE":
            yield from (
                (part, placing, (*within, name), clipped) for part in entity.virtual_entities()
            )
        elif entity.dxftype() == "INSERT" and not entity.is_xref():
            cut = clipped or _is_clipped(entity)
            for copy in entity.multi_insert() if entity.mcount > 1 else [entity]:
                inner = np.reshape(list(copy.matrix44()), (4, 4)) @ placing
                yield from _taken_apart(entity.block(), inner, (*within, name), cut)
        else:
            yield entity, placing, (*within, name), clipped


def _is_clipped(insert: Any) -> bool:
    extras = insert.get_extension_dict() if insert.has_extension_dict else {}
    return "SPATIAL" in extras.get("ACAD_FILTER", ())


def _count(entities: Iterable[Any], known: dict[str, int], depth: int = 0) -> int:
    """How many entities there are once the blocks are taken apart, without doing so."""
    if depth > _DEEPEST:
        raise damaged("a block contains itself")
    count = 0
    for entity in entities:
        count += 1
        if entity.dxftype() == "INSERT":
            name = entity.dxf.name
            if entity.block() is None:
                raise damaged(f"the block {name!r} is used but not defined")
            if name not in known:
                known[name] = _count(entity.block(), known, depth + 1)
            count += max(entity.mcount, 1) * max(known[name], 1)
    return count
