"""Figures that need no display, belong to no window, and are safe under MPI."""

import io
import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rmplate._parallel import Comm, anywhere, on_root, together
from rmplate.errors import PlateError
from rmplate.output.saving import PICTURE_SUFFIXES, FilePath, checked_path, replacing


class Panel(ABC):
    """What one pair of axes shows, as plain data."""

    projection: ClassVar[str] = "rectilinear"
    stacked: ClassVar[bool] = False  # several go one above the other, not in a grid

    @property
    @abstractmethod
    def size(self) -> tuple[float, float]:
        """In inches, with labels."""

    @abstractmethod
    def draw(self, ax: Any) -> None: ...


@dataclass(frozen=True)
class Plan(Panel):
    """A view from above, to scale. `outline` holds the ends (k, 2, 2) of the boundary's edges."""

    outline: np.ndarray

    @property
    def extent(self) -> np.ndarray:
        return np.ptp(self.outline, axis=(0, 1))

    @property
    def slender(self) -> bool:
        return bool(self.extent[0] > 2.5 * self.extent[1])

    @property
    def size(self) -> tuple[float, float]:
        width, height = self.extent / max(self.extent / (6.0 if self.slender else 4.6, 4.0))
        return (width + 0.9, height + 1.7) if self.slender else (max(width, 2) + 1.8, height + 0.9)

    def frame(self, ax: Axes, margin: float = 0.015) -> None:
        draw_lines(ax, self.outline, color="black", linewidth=0.8, zorder=3)
        pad = margin * self.extent.max()
        low, high = self.outline.min(axis=(0, 1)) - pad, self.outline.max(axis=(0, 1)) + pad
        ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), xlabel="x", ylabel="y")
        ax.set_aspect("equal")
        ax.spines[["top", "right"]].set_visible(False)


def draw_lines(ax: Axes, ends: np.ndarray, **style: Any) -> Any:
    """Segments (k, 2, dimensions) as one path, so that their joints do not show."""
    apart = np.pad(ends, ((0, 0), (0, 1), (0, 0)), constant_values=np.nan)
    return ax.plot(*apart.reshape(-1, ends.shape[2]).T, solid_capstyle="round", **style)[0]


def set_title(ax: Axes, text: str) -> None:
    ax.set_title(text, fontsize="medium", parse_math=False, usetex=False)


class Picture(Figure):
    """A figure that pyplot does not hold on to, and that Jupyter shows as a cell's value."""

    def _repr_png_(self) -> bytes:
        stream = io.BytesIO()
        self.savefig(stream, format="png", dpi=100, bbox_inches="tight")
        return stream.getvalue()


class Elsewhere:
    """Stands for a figure on another rank: `savefig` and all else does nothing."""

    def __getattr__(self, name: str) -> "Elsewhere":
        if name.startswith("_"):
            raise AttributeError(name)
        return self

    def __call__(self, *_: Any, **__: Any) -> "Elsewhere":
        return self

    def __getitem__(self, _: Any) -> "Elsewhere":
        return self

    def __iter__(self) -> Iterator[Any]:
        return iter(())

    def __bool__(self) -> bool:
        return False


def render(
    comm: Comm, panels: Sequence[Panel | None], ax: Any = None, path: FilePath | None = None
) -> Figure:
    """Draw the panels that rank 0 holds, in a grid or in the user's `ax`. Collective."""
    target = None if path is None else checked_path(path, PICTURE_SUFFIXES)
    ax = None if isinstance(ax, Elsewhere) else ax
    # A script that makes axes on every rank will save them on every rank; none may be blank.
    if anywhere(comm, comm.rank > 0 and ax is not None):
        panels = comm.bcast(panels)
    figure = cast(Figure, Elsewhere())
    with together(comm):
        if ax is not None:
            figure = _draw_in(ax, cast(Panel, panels[0]))
        elif comm.rank == 0:
            figure = _draw_grid(cast(list[Panel], panels))

    def save() -> None:
        if target:
            with replacing(target) as (draft,):
                figure.savefig(draft, dpi=200, bbox_inches="tight")

    on_root(comm, save)
    return figure


def _draw_in(ax: Any, panel: Panel) -> Figure:
    if not isinstance(ax, Axes) or ax.name != panel.projection:
        raise PlateError(
            f"ax must be Matplotlib axes with projection={panel.projection!r}, not {ax!r}.",
            code="wrong-type",
            argument="ax",
        )
    panel.draw(ax)
    return cast(Figure, ax.figure.figure)


def _draw_grid(panels: list[Panel]) -> Figure:
    count, (width, height) = len(panels), panels[0].size
    columns = min(count, max(1, round(math.sqrt(1.5 * count * height / width))))
    rows = count if panels[0].stacked else math.ceil(count / columns)
    columns = math.ceil(count / rows)
    shrink = 1.0 if columns == 1 else 0.72
    size = shrink * width * columns, shrink * height * rows
    figure = Picture(figsize=size, dpi=150, layout="compressed")
    for place, panel in enumerate(panels, start=1):
        panel.draw(figure.add_subplot(rows, columns, place, projection=panel.projection))
    return figure
