"""Filled contours of a field."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from rmplate.meshing.samples import Samples
from rmplate.output.plots.canvas import Plan, draw_lines, render, set_title
from rmplate.output.plots.colours import colour_scale
from rmplate.output.report import number
from rmplate.output.saving import FilePath
from rmplate.output.surface import Surface, segments, surface
from rmplate.problem.problem import Problem
from rmplate.problem.supports import PlacedColumn
from rmplate.results.deformation import Deformation
from rmplate.results.quantities import Quantity, quantity_named

_ENOUGH_TRIANGLES = 100_000  # more than these cannot be seen


@dataclass(frozen=True)
class Contours(Plan):
    surface: Surface
    walls: np.ndarray
    columns: np.ndarray
    label: str
    title: str
    limits: Any = None
    cmap: Any = None
    signed: bool = False

    def draw(self, ax: Any) -> None:
        (values,) = self.surface.values.values()
        scale = colour_scale(values, self.limits, self.cmap, self.signed)
        # Rounding error about the outer levels would leave specks unfilled.
        low, high = scale.levels[[0, -1]] + np.array([1e-9, -1e-9]) * np.ptp(scale.levels)
        below, above = scale.extend in ("min", "both"), scale.extend in ("max", "both")
        filled = ax.tricontourf(
            *self.surface.points.T,
            self.surface.triangles,
            np.clip(values, -np.inf if below else low, np.inf if above else high),
            **vars(scale),
        )
        draw_lines(ax, self.walls, color="black", linewidth=1.4, zorder=3)
        ax.plot(*self.columns.T, "s", color="black", markerfacecolor="none", markersize=4)
        self.frame(ax)
        side: Any = {"location": "bottom", "aspect": 40} if self.slender else {"aspect": 25}
        if self.extent[1] > 2.5 * self.extent[0]:  # shares of a narrow plate's width
            side |= {"fraction": 0.35, "pad": 0.2}
        bar = ax.figure.colorbar(filled, ax=ax, label=self.label, **side)
        ticks = np.asarray(MaxNLocator(7, steps=[1, 2, 5, 10]).tick_values(low, high))
        slack = 1e-6 * (high - low)
        bar.set_ticks(ticks[(ticks > low - slack) & (ticks < high + slack)])
        bar.formatter.set_powerlimits((-4, 5))
        bar.formatter.set_useMathText(True)
        set_title(ax, self.title)


def plot_solutions(
    solutions: Mapping[str, Deformation], name: str = "w", *, path: FilePath | None = None
) -> Figure:
    """A grid with one plot for each solution, under its label, all in one map. Collective."""
    quantity = quantity_named(name)
    panels = [solution_panel(one, quantity, label, signed=True) for label, one in solutions.items()]
    return render(next(iter(solutions.values()))._mesh.comm, panels, path=path)


def solution_panel(
    solution: Deformation, quantity: Quantity, title: str | None, **style: Any
) -> Contours | None:
    if title is None:
        title = range_title(quantity.name, *solution.extremes(quantity.name))
    return contours(
        solution._problem,
        solution._degree(quantity),
        lambda samples: solution._sample(quantity, samples),
        label=quantity.label,
        title=str(title),
        **style,
    )


def range_title(name: str, *extremes: Any) -> str:
    scale = max(abs(extreme.value) for extreme in extremes)
    ends = (number(e.value, scale) + " (singular)" * bool(e.singularity) for e in extremes)
    return f"{name} from " + " to ".join(ends)


def bound_title(name: str, bound: str, extreme: Any) -> str:
    start = f"least {name}, down" if bound == "min" else f"greatest {name}, up"
    return f"{start} to {number(extreme.value)}" + " (singular)" * bool(extreme.singularity)


def contours(
    problem: Problem, degree: int, sample: Callable[[Samples], np.ndarray], **details: Any
) -> Contours | None:
    """The panel on rank 0. Collective."""
    mesh = problem.mesh
    found = surface(mesh, divisions(degree, mesh.cell_count), lambda at: {"": sample(at)})
    outline = segments(mesh, mesh.boundary)
    walls = segments(mesh, problem.carried & ~mesh.boundary)
    columns = np.reshape([column.at for column in problem.placed(PlacedColumn)], (-1, 2))
    return Contours(outline, found, walls, columns, **details) if found else None


def divisions(degree: int, cells: int, enough: int = _ENOUGH_TRIANGLES) -> int:
    """Into how many parts to cut a cell's side, so that a polynomial looks smooth."""
    return 1 if degree <= 1 else int(np.clip(np.sqrt(enough / cells), 1, 2 * degree))
