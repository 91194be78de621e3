"""The diagram of a design strip, or of a wall's reaction."""

from collections.abc import Sequence
from typing import Any

from matplotlib.figure import Figure

from rmplate import _checks as checks
from rmplate._parallel import Comm
from rmplate.errors import PlateError
from rmplate.output.landmarks import landmarks
from rmplate.output.plots.canvas import render
from rmplate.output.plots.graphs import Graph
from rmplate.output.saving import FilePath


def plot_diagram(
    comm: Comm,
    line: Any,
    labels: dict[str, str],
    names: Sequence[str],
    ax: Any,
    path: FilePath | None,
) -> Figure:
    """Without names, the two leading results, or the first alone in `ax`. Collective."""
    in_axes = comm.bcast(ax is not None)
    for name in names:
        checks.one_of("A diagram's result", name, tuple(labels))
    shown = list(dict.fromkeys(names)) or line._leading()[: 1 if in_axes else 2]
    if in_axes and len(shown) > 1:
        raise PlateError(
            f"{', '.join(shown)} need a graph each. Plot them without ax.",
            code="conflicting-arguments",
            argument="ax",
        )
    along = f"distance along {line.name} from {checks.point_text(line.points[0])}"
    marks = landmarks(line.points, line.distance)

    def graph(name: str) -> Graph:
        texts = line._units.label(along, "length"), labels[name]
        return Graph(line.distance, line._curves(name), *texts, line._limits(name), marks)

    return render(comm, list(map(graph, shown)), ax, path)
