"""Results along a section line."""

import textwrap
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from rmplate import _checks as checks
from rmplate._parallel import Comm
from rmplate.errors import PlateError
from rmplate.model.units import Units
from rmplate.output.landmarks import Landmark
from rmplate.output.plots.canvas import AS_TEXT, Fitted, axes_at, render
from rmplate.output.saving import FilePath
from rmplate.results.quantities import Quantity, quantity_named

_LETTER = 0.046  # the width of one in a landmark's text, in inches


@dataclass(frozen=True)
class Graph(Fitted):
    distance: np.ndarray
    curves: dict[str, np.ndarray]
    along: str
    label: str
    limits: tuple[float, float] | None = None  # if singular peaks are left off the scale
    landmarks: Sequence[Landmark] = ()

    stacked = True

    @property
    def size(self) -> tuple[float, float]:
        return 6.6, 2.9 + self._headroom

    @property
    def _headroom(self) -> float:
        """The landmarks are named above the axes, since peaks are just where they are."""
        return _LETTER * max((len(mark.text) for mark in self.landmarks), default=0)

    def draw_at(self, figure: Figure, corner: np.ndarray) -> None:
        self.draw(axes_at(figure, corner + np.array([1.2, 0.5]), (5.15, 2.15)))

    def draw(self, ax: Any) -> None:
        ax.axhline(0, color="black", linewidth=0.6)
        for (name, values), style in zip(self.curves.items(), ["-", "--", "-.", ":"] * 2):
            (line,) = ax.plot(self.distance, values, style, label=name)
            if len(self.curves) == 1:
                ax.fill_between(self.distance, values, color=line.get_color(), alpha=0.15, lw=0)
        ax.set_xlabel(textwrap.shorten(self.along, 90), size="small", **AS_TEXT)
        ax.set_ylabel(textwrap.fill(self.label, 36), size="small", **AS_TEXT)
        ax.margins(x=0)
        if self.limits:
            ax.set_ylim(self.limits)
            pad = 3 + 72 * self._headroom
            ax.set_title("Singular peaks are off the scale", size="small", loc="right", pad=pad)
        ax.tick_params(labelsize="small")
        ax.locator_params(nbins=6)
        ax.ticklabel_format(axis="y", scilimits=(-5, 7))
        ax.grid(color="0.9")
        ax.set_axisbelow(True)
        if len(self.curves) > 1:
            ax.legend(frameon=False, fontsize="small")
        where = {"xycoords": ("data", "axes fraction"), "textcoords": "offset points"}
        look = {"rotation": 90, "ha": "center", "va": "bottom", "size": "xx-small"}
        for mark in self.landmarks:
            ax.axvline(mark.distance, color="0.3", lw=0.7, ls="-" if mark.starts else ":")
            ax.annotate(mark.text, (mark.distance, 1), (0, 2), **where, **look)


def plot_line(
    comm: Comm,
    distance: np.ndarray,
    points: np.ndarray,
    values: Mapping[str, np.ndarray],
    names: Sequence[str],
    ax: Any,
    path: FilePath | None,
    units: Units,
) -> Figure:
    kinds: dict[str, list[Quantity]] = defaultdict(list)
    for quantity in dict.fromkeys(map(quantity_named, names)):
        kinds["face stresses" if quantity.stress else quantity.field].append(quantity)
    if len(kinds) > 1 and comm.bcast(ax is not None):
        raise PlateError(
            f"{', '.join(names)} have different units. Plot them without ax.",
            code="conflicting-arguments",
            argument="ax",
        )
    along = "distance from {} to {}".format(*map(checks.point_text, points[[0, -1]]))
    graphs = [
        Graph(
            distance,
            {quantity.name: values[quantity.name] for quantity in alike},
            units.label(along, "length"),
            units.label(
                alike[0].label if len(alike) == 1 else kind.replace("_", " "), alike[0].dimension
            ),
        )
        for kind, alike in kinds.items()
    ]
    return render(comm, graphs, ax, path)
