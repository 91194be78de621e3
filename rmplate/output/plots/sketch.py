"""A plan of the plate with marked points, lines and areas, and their legend."""

import textwrap
from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from rmplate.meshing.data import LINES, POINTS, REGIONS
from rmplate.meshing.mesh import PlateMesh
from rmplate.output.plots.canvas import Plan, draw_lines, render
from rmplate.output.saving import FilePath
from rmplate.output.surface import segments

TINTS = ("#e9e9e9", "#f3e3c3", "#cfe3d4", "#d9d3ea", "#f0d3d3", "#cde1ee", "#e6ebc1", "#dccfc4")
_VISIBLE_CELLS = 30_000  # the edges of more cells are a grey blur
_LEGEND_LENGTH = 24
_TAG_STYLE = {
    "bbox": {"boxstyle": "round,pad=0.2", "fc": "white", "ec": "0.6", "lw": 0.5},
    "ha": "center",
    "va": "center",
    "size": "x-small",
    "zorder": 9,
    "parse_math": False,
    "usetex": False,
}


@dataclass(frozen=True)
class Mark:
    """Points (k, 2), or the segments (k, 2, 2) of lines or around areas. `tag` goes beside it."""

    label: str
    dim: int
    places: np.ndarray
    style: dict[str, Any]
    tag: str = ""


@dataclass(frozen=True)
class Sketch(Plan):
    edges: np.ndarray
    marks: list[Mark]

    padding = 0.04

    @property
    def margins(self) -> tuple[float, float, float, float]:
        lines = sum(1.4 + len(mark.label) // 32 for mark in self.marks[:_LEGEND_LENGTH])
        return 0.8, max(0.55, 0.15 * lines + 0.3 - self.box[1]), 3.0, 0.2

    def draw(self, ax: Any) -> None:
        draw_lines(ax, self.edges, color="black", alpha=0.13, linewidth=0.3, zorder=1.5)
        self.frame(ax)
        keys, tags = {}, defaultdict(list)
        for mark in self.marks:
            keys[textwrap.fill(mark.label, 36, max_lines=3)] = _draw_mark(ax, mark)
            if mark.tag:
                tags[tuple(_middle(mark)), 10 * (mark.dim == POINTS)].append(mark.tag)
        for (at, lift), names in tags.items():
            ax.annotate(", ".join(names), at, (0, lift), textcoords="offset points", **_TAG_STYLE)
        keys.pop("", None)
        _legend(ax, keys)


def sketch(mesh: PlateMesh, marks: list[Mark], ax: Any, path: FilePath | None) -> Figure:
    """Collective."""
    edges = segments(mesh, np.full(len(mesh.edges), mesh.cell_count <= _VISIBLE_CELLS))
    return render(mesh.comm, [Sketch(segments(mesh, mesh.boundary), edges, marks)], ax, path)


def around(mesh: PlateMesh, cells: np.ndarray) -> np.ndarray:
    """The segments around the masked cells, on rank 0. Collective."""
    return segments(mesh, mesh.sum_at_edges(np.repeat(cells, 3).astype(float)) == 1)


def _legend(ax: Any, keys: dict[str, Any]) -> None:
    labels, more = list(keys)[:_LEGEND_LENGTH], len(keys) - _LEGEND_LENGTH
    legend = ax.legend(
        [keys[label] for label in labels],
        [" "] * len(labels),  # set below: Matplotlib may drop labels that start with _
        loc="upper left",
        bbox_to_anchor=(1.01, 1),
        frameon=False,
        fontsize="small",
        title=f"{more} more are not listed" if more > 0 else None,
    )
    for entry, label in zip(legend.get_texts(), labels):
        entry.set(text=label, parse_math=False, usetex=False)


def _draw_mark(ax: Any, mark: Mark) -> Any:
    if mark.dim == POINTS:
        return ax.plot(*mark.places.T, **{"linestyle": "none", "zorder": 6, **mark.style})[0]
    if mark.dim == LINES:
        return draw_lines(ax, mark.places, **{"zorder": 4, **mark.style})
    rings = [
        Path(np.array(ring.coords), closed=True)
        for part in shapely.get_parts(_area(mark))
        if isinstance(part, shapely.Polygon)
        for ring in shapely.get_rings(shapely.geometry.polygon.orient(part))
    ]
    return ax.add_patch(PathPatch(Path.make_compound_path(*rings), **mark.style))


def _area(mark: Mark) -> Any:
    return shapely.build_area(shapely.multilinestrings(shapely.linestrings(mark.places)))


def _middle(mark: Mark) -> np.ndarray:
    """A point on the mark, near its middle."""
    if mark.dim == REGIONS:
        return np.array(_area(mark).representative_point().coords[0])
    points = mark.places.mean(axis=1) if mark.dim == LINES else mark.places
    return points[np.argmin(np.hypot(*(points - points.mean(axis=0)).T))]
