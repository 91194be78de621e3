"""A plan of the plate with marked points, lines and areas, and their legend."""

import textwrap
from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from rmplate.meshing.data import LINES, POINTS
from rmplate.meshing.mesh import PlateMesh
from rmplate.output.marks import Mark, ring_corners
from rmplate.output.plots.canvas import AS_TEXT, Plan, draw_lines
from rmplate.output.surface import segments

_VISIBLE_CELLS = 30_000  # the edges of more cells are a grey blur
_LEGEND_LENGTH = 24
_FEW_TAGS, _MOST_TAGS = 12, 200
_SMALL = {"size": 5.5, "bbox": {"fc": "w", "ec": "none", "alpha": 0.75, "pad": 0.5}}
_BOXED = {
    "size": "x-small",
    "bbox": {"boxstyle": "round,pad=0.2", "fc": "w", "ec": "0.6", "lw": 0.5},
}


@dataclass(frozen=True)
class Sketch(Plan):
    edges: np.ndarray
    marks: list[Mark]

    padding = 0.05

    @property
    def room(self) -> tuple[float, float]:
        return 6.6, 5.0

    @property
    def margins(self) -> tuple[float, float, float, float]:
        labels = [*dict.fromkeys(_wrapped(mark.label) for mark in self.marks)][:_LEGEND_LENGTH]
        height = 0.3 + 0.125 * sum(1.5 + label.count("\n") for label in labels)
        letters = max((len(line) for label in labels for line in label.split("\n")), default=0)
        return 0.8, max(0.55, height - self.box[1]), 0.7 + 0.075 * letters, 0.2

    def draw(self, ax: Any) -> None:
        draw_lines(ax, self.edges, color="black", alpha=0.1, linewidth=0.3, zorder=1.5)
        self.frame(ax)
        _legend(ax, draw_marks(ax, self.marks))


def visible_edges(mesh: PlateMesh) -> np.ndarray:
    """Collective."""
    return segments(mesh, np.full(len(mesh.edges), mesh.cell_count <= _VISIBLE_CELLS))


def draw_marks(ax: Any, marks: list[Mark]) -> dict[str, Any]:
    """With their tags. Gives the artist that stands for each label."""
    alike, tags = defaultdict(list), defaultdict(list)
    for mark in marks:
        # Points that look alike are one artist, since a floor may have thousands.
        alike[mark.label, id(mark.style if mark.dim == POINTS else mark)].append(mark)
        if mark.tag and len(mark.places):
            tags[tuple(mark.middle), mark.dim == POINTS].append(mark.tag)
    keys = {_wrapped(label): _draw_alike(ax, same) for (label, _), same in alike.items()}
    style, lift = (_BOXED, 10) if len(tags) <= _FEW_TAGS else (_SMALL, 7)
    for (at, at_point), names in tags.items() if len(tags) <= _MOST_TAGS else ():
        text, where = ", ".join(names), {"ha": "center", "va": "center", "zorder": 9}
        text = text if len(text) <= 40 else text[:39] + "…"
        rise = lift if at_point or len(tags) > _FEW_TAGS else 0
        ax.annotate(text, at, (0, rise), textcoords="offset points", **where, **style, **AS_TEXT)
    keys.pop("", None)
    return keys


def _wrapped(label: str) -> str:
    return textwrap.fill(label, 36, max_lines=3)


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
        entry.set(text=label, **AS_TEXT)


def _draw_alike(ax: Any, marks: list[Mark]) -> Any:
    mark = marks[0]
    if mark.dim == POINTS:
        places = np.concatenate([one.places for one in marks])
        return ax.plot(*places.T, **{"linestyle": "none", "zorder": 6, **mark.style})[0]
    if mark.dim == LINES:
        return draw_lines(ax, mark.places, **{"zorder": 4, **mark.style})
    rings = [Path(corners, closed=True) for corners in ring_corners(mark.area)]
    return ax.add_artist(PathPatch(Path.make_compound_path(*rings), **mark.style))
