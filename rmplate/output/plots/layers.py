"""The layers of a drawing, each on its own."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from rmplate.output.plots.canvas import Panel, draw_lines, set_title


@dataclass(frozen=True)
class LayerView(Panel):
    """Segments (k, 2, 2) and points (k, 2), over the segments of the whole sheet in grey."""

    title: str
    segments: np.ndarray
    points: np.ndarray
    sheet: np.ndarray

    @property
    def size(self) -> tuple[float, float]:
        return 6.4, 4.6

    def draw(self, ax: Any) -> None:
        draw_lines(ax, self.sheet, color="0.85", linewidth=0.4)
        draw_lines(ax, self.segments, color="tab:red", linewidth=0.9)
        ax.plot(*self.points.T, ".", color="tab:red", markersize=3)
        ax.set_aspect("equal")
        ax.tick_params(labelsize="x-small")
        set_title(ax, self.title)
