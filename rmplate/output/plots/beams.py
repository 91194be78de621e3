"""Results along a beam."""

from collections.abc import Sequence
from typing import Any

from matplotlib.figure import Figure

from rmplate import _checks as checks
from rmplate._parallel import Comm
from rmplate.errors import PlateError
from rmplate.model.units import Units
from rmplate.output.landmarks import landmarks
from rmplate.output.plots.canvas import render
from rmplate.output.plots.graphs import Graph
from rmplate.output.report import BEAM_DIMENSIONS
from rmplate.output.saving import FilePath
from rmplate.results.beams import BEAM_RESULTS, BeamValues


def plot_beam(
    comm: Comm,
    title: str,
    beam: BeamValues,
    names: Sequence[str],
    ax: Any,
    path: FilePath | None,
    units: Units,
) -> Figure:
    """A graph for each name; those of an envelope show both bounds. Collective."""
    one_graph = comm.bcast(ax is not None)
    names = names or (("M",) if one_graph else tuple(BEAM_RESULTS))
    for name in names:
        checks.one_of("A beam's result", name, tuple(BEAM_RESULTS))
    if one_graph and len(set(names)) > 1:
        raise PlateError(
            f"{', '.join(names)} need a graph each. Plot them without ax.",
            code="conflicting-arguments",
            argument="ax",
        )
    along = f"distance along {title} from {checks.point_text(beam.points[0])}"
    marks = landmarks(beam.points, beam.distance)
    graphs = [
        Graph(
            beam.distance,
            {key: values for key, values in beam.values.items() if key.partition("_")[0] == name},
            units.label(along, "length"),
            units.label(f"{BEAM_RESULTS[name]} {name}", BEAM_DIMENSIONS[name]),
            landmarks=marks,
        )
        for name in dict.fromkeys(names)
    ]
    return render(comm, graphs, ax, path)
