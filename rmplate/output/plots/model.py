"""The model: its sections, supports and loads."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import cycle, groupby
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from rmplate.meshing.data import LINES, POINTS, REGIONS
from rmplate.meshing.mesh import PlateMesh
from rmplate.meshing.samples import Samples
from rmplate.model._fields import is_path, words
from rmplate.model.loads.base import DEFAULT_CASE
from rmplate.model.plate import Plate
from rmplate.output.model_report import value_text
from rmplate.output.plots.sketch import TINTS, Mark, around, sketch
from rmplate.output.saving import FilePath
from rmplate.output.surface import segments
from rmplate.problem.loads import Applied
from rmplate.problem.problem import Problem
from rmplate.problem.supports import PlacedColumn, PlacedFoundation

# By what a line holds: the deflection, the rotation along it, and that across it.
_HELD_STYLES = {
    (True, True, True): {"color": "black", "linewidth": 4.0},
    (True, True, False): {"color": "#0072b2", "linewidth": 2.8},
    (True, False, False): {"color": "#56b4e9", "linewidth": 2.8},
    (False, False, True): {"color": "#009e73", "linewidth": 2.0},
}
_OTHER_LINE = {"color": "#8e6bbf", "linewidth": 1.6, "zorder": 4.5}
_BEAM = {"color": "#9a9a9a", "linewidth": 6.5, "zorder": 3.5}
_HINGE = {"color": "#cc2fa0", "linewidth": 1.4, "zorder": 4.8}
_LOAD_COLOURS = ("#d55e00", "#b2182b", "#cc79a7", "#e69f00", "#8c510a")
_HATCHES = ("////", "\\\\\\\\", "||||", "----")
_SHOWN = "value", "difference"  # of a load, in its label
_BOX = np.array([[-0.5, -0.5], [0.5, -0.5], [0.5, 0.5], [-0.5, 0.5]])


def plot_model(plate: Plate, ax: Any, path: FilePath | None) -> Figure:
    problem = Problem(plate)
    marks = [*_sections(problem), *_supports(problem), *_beams_and_hinges(problem)]
    for applied, colour, hatch in zip(problem.loads, cycle(_LOAD_COLOURS), cycle(_HATCHES)):
        marks += _load(plate.mesh, applied, colour, hatch)
    return sketch(plate.mesh, marks, ax, path)


def _sections(problem: Problem) -> Iterator[Mark]:
    section: Any
    for index, (section, tint) in enumerate(zip(problem.plate.sections, cycle(TINTS))):
        label = f"{words(section)}, thickness {value_text(section.thickness)}"
        outline = around(problem.mesh, problem.sections.zone == index)
        yield Mark(label, REGIONS, outline, {"fc": tint, "ec": "0.5", "lw": 0.5})


def _supports(problem: Problem) -> Iterator[Mark]:
    placed: Any
    parts: list[Any]
    for _, group in groupby(problem.supports, lambda placed: id(placed.support)):
        placed, *_ = parts = list(group)
        support = placed.support
        kind = words(support) + ", soft" * (not getattr(support, "hard", True))
        kind += ", cannot pull" * (not placed.tension)
        label = f"{support.name}: {kind}" if support.name else kind
        if isinstance(placed, PlacedColumn):
            style = {"color": "black", "marker": "s", "markersize": 4}
            yield from _spots(
                label, np.array([c.at for c in parts]), [c.outline for c in parts], style
            )
        elif isinstance(placed, PlacedFoundation):
            style = {"fc": "none", "ec": "#7a6a53", "lw": 0.6, "hatch": ".."}
            yield Mark(
                label, REGIONS, _outline(problem.mesh, support._term().on, placed.soil.rule), style
            )
        else:
            holds = tuple(
                getattr(placed, what, False) for what in ("deflection", "along", "across")
            )
            look = _HELD_STYLES.get(holds, _OTHER_LINE)  # type: ignore[arg-type]
            yield Mark(label, LINES, segments(problem.mesh, placed.edges), look)


def _beams_and_hinges(problem: Problem) -> Iterator[Mark]:
    for beam in problem.beams.placed if problem.beams else ():
        label = f"{beam.name}: {words(beam.beam)}"
        yield Mark(label, LINES, segments(problem.mesh, beam.edges), _BEAM)
    for placed in problem.hinges:
        hinge, spring = placed.hinge, placed.hinge.rotational_stiffness
        label = f"{hinge.name}: " * bool(hinge.name) + "hinge"
        label += f", stiffness {value_text(spring)}" * bool(spring)
        yield Mark(label, LINES, segments(problem.mesh, placed.edges), _HINGE)


def _load(mesh: PlateMesh, applied: Applied, colour: str, hatch: str) -> list[Mark]:
    load = applied.item
    on = getattr(load._term(), "on", None)
    label = " ".join(
        [words(load), *(value_text(getattr(load, n)) for n in _SHOWN if hasattr(load, n))]
    )
    label += f" ({load.case})" * (load.case != DEFAULT_CASE)
    if len(applied.points):
        boxes = [] if applied.size is None else list(applied.points[:, None] + _BOX * applied.size)
        marker = "X" if applied.kind == "point" else r"$\circlearrowright$"
        return _spots(label, applied.points, boxes, {"color": colour, "marker": marker, "ms": 7})
    if applied.kind not in ("area", "curvature"):
        ends = _chain(np.array(on)) if applied.edges is None else segments(mesh, applied.edges)
        return [Mark(label, LINES, ends, {"color": colour, "linewidth": 1.5, "zorder": 5})]
    if on is None:  # hatching the whole plate would hide the rest
        return [Mark(f"{label}, all over", POINTS, np.empty((0, 2)), {})]
    outline = _outline(mesh, on, replace(applied.samples, weights=applied.extent))
    return [Mark(label, REGIONS, outline, {"fc": "none", "ec": colour, "lw": 0.8, "hatch": hatch})]


def _outline(mesh: PlateMesh, on: Any, rule: Samples) -> np.ndarray:
    if is_path(on):
        return _chain(np.array([*on, on[0]]))
    covered = np.bincount(rule.cells, rule.weights, len(mesh.cells))
    return around(mesh, covered > 1e-3 * mesh.areas)


def _spots(
    label: str, points: np.ndarray, outlines: list[Any], style: dict[str, Any]
) -> list[Mark]:
    marks = [Mark(label, POINTS, points, style)]
    if rings := [_chain(np.vstack([o, o[0]])) for o in outlines if o is not None]:
        marks.append(
            Mark("", LINES, np.concatenate(rings), {"color": style["color"], "linewidth": 0.8})
        )
    return marks


def _chain(corners: np.ndarray) -> np.ndarray:
    return np.stack([corners[:-1], corners[1:]], axis=1)
