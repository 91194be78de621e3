"""A plate from a DXF drawing: a sketch of the plate alone, or a plan with much else in it."""

from pathlib import Path
from typing import Any

import shapely

from rmplate.errors import Notice, PlateError
from rmplate.meshing.drawing import Drawing
from rmplate.readers.dxf.guess import guessed, is_plan
from rmplate.readers.dxf.plan import read_plan
from rmplate.readers.dxf.selection import checked_layers, checked_window, listing
from rmplate.readers.dxf.sheet import Sheet, Stroke, read_sheet
from rmplate.readers.dxf.sketch import read_sketch
from rmplate.readers.dxf.words import meaning


def read_dxf(
    path: Path, size: float | None, notes: list[Notice], layers: Any = None, window: Any = None
) -> Drawing:
    layers = None if layers is None else checked_layers(layers)
    window = None if window is None else checked_window(window)
    sheet = read_sheet(path)
    if layers is not None:
        return read_plan(sheet, layers, window, size, notes)
    if (drawing := as_sketch(sheet, window, size, notes)) is not None:
        return drawing
    if (guess := guessed(sheet, window)) is None:
        raise PlateError(
            "It cannot be told which layer has the slab's outline. Name it, like "
            f"layers={{'slab': 'NAME'}}. {listing(sheet)}",
            code="ambiguous-drawing",
            argument="layers",
        )
    told = f"The drawing holds more than a plate, so what its layers mean is guessed: {guess}."
    told += guess.remark
    advice = "Other layers are ignored. Check this with `rmplate inspect`, and give `layers`."
    notes.append(Notice(f"{told} {advice}", code="guessed-layers"))
    window = window if guess.window is None else checked_window(guess.window)
    try:
        return read_plan(sheet, guess.layers, window, size, notes)
    except PlateError as error:
        if error.argument == "size":
            raise
        raise PlateError(
            f"{told} That fails: {error} {listing(sheet)}", code="ambiguous-drawing"
        ) from error


def as_sketch(
    sheet: Sheet, window: shapely.Polygon | None, size: float | None, notes: list[Notice]
) -> Drawing | None:
    """The drawing with every layer read, or None if it is a plan and its layers need sorting."""
    strokes = [stroke for stroke in sheet.strokes if not stroke.hidden and _is_in(window, stroke)]
    if window is not None and not strokes:
        raise PlateError(
            "Nothing is drawn in the window. Give its corners in the drawing's own unit, before "
            "any scale; `rmplate inspect` lists where the layers lie.",
            code="no-plate-in-file",
            argument="window",
        )
    picked = Sheet(strokes, sheet.unit)
    if is_plan(picked):
        return None
    found: list[Notice] = []
    try:
        drawing = read_sketch(strokes, size, found)
    except PlateError as error:
        is_confused = error.code in ("invalid-geometry", "open-outline", "not-a-plate")
        if (
            is_confused
            and any(
                meaning(name) == "note"
                for name, own in picked.visible.items()
                if any(s.is_curve for s in own)
            )
            and guessed(picked)
        ):
            return None
        if is_confused and len(picked.visible) > 1:
            raise PlateError(
                f"{error} Or say which layers to read, like layers={{'slab': 'NAME'}}. "
                f"{listing(sheet)}",
                code=error.code,
            ) from error
        raise
    notes += found
    return drawing


def _is_in(window: shapely.Polygon | None, stroke: Stroke) -> bool:
    if window is None or not stroke.rough:
        return window is None
    if not window.intersects(stroke.shape):
        return False
    hull = stroke.shape.convex_hull
    return not stroke.shape.is_closed or hull.intersection(window).area >= hull.area / 2
