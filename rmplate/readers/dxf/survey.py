"""What a DXF file holds, layer by layer, for a user who has yet to say what to read."""

from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import shapely

from rmplate.errors import PlateError
from rmplate.meshing.drawing import segments_of
from rmplate.readers.dxf import as_sketch
from rmplate.readers.dxf.guess import Guess, guessed
from rmplate.readers.dxf.sheet import TEXTS, Stroke, by_layer, read_sheet
from rmplate.readers.dxf.slab import extent_of


@dataclass(frozen=True)
class Layer:
    """`segments` (k, 2, 2) and `points` (k, 2) show it from above; a text is a point."""

    name: str
    hidden: bool
    entities: dict[str, int]
    segments: np.ndarray
    points: np.ndarray

    @property
    def bounds(self) -> list[list[float]] | None:
        at = np.vstack([self.segments.reshape(-1, 2), self.points])
        return [at.min(axis=0).tolist(), at.max(axis=0).tolist()] if len(at) else None


@dataclass(frozen=True)
class Survey:
    """`is_plan` is False for a drawing that is read whole, and needs no `layers`."""

    layers: list[Layer]
    stated_unit: str | None
    guess: Guess | None
    is_plan: bool


def survey(path: Path) -> Survey:
    sheet = read_sheet(path)
    layers = [_layer(name, strokes) for name, strokes in sorted(by_layer(sheet.strokes).items())]
    guess = guessed(sheet)
    try:
        whole = as_sketch(sheet, None, None, [])
    except PlateError:
        return Survey(layers, sheet.unit, guess, is_plan=len(sheet.visible) > 1)
    # An outline with its sides on several layers is no one layer's, and the guess misses it.
    if whole and guess and guess.extent < 0.9 * max(map(extent_of, shapely.get_parts(whole.plate))):
        guess = None
    return Survey(layers, sheet.unit, guess, is_plan=whole is None)


def _layer(name: str, strokes: list[Stroke]) -> Layer:
    shown = [stroke for stroke in strokes if not stroke.hidden]
    lines = [line[:, :2] for stroke in shown or strokes for line in stroke.rough]
    kinds = Counter("TEXT" if stroke.kind in TEXTS else stroke.kind for stroke in shown or strokes)
    points = np.reshape([line for line in lines if len(line) == 1], (-1, 2))
    return Layer(name, not shown, dict(kinds.most_common()), segments_of(lines), points)
