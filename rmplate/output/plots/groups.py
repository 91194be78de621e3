"""A mesh with its groups, labelled."""

from itertools import cycle
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from rmplate._parallel import anywhere
from rmplate.meshing.data import LINES, POINTS
from rmplate.meshing.mesh import PlateMesh
from rmplate.meshing.select import named_points
from rmplate.output.plots.sketch import TINTS, Mark, around, sketch
from rmplate.output.saving import FilePath
from rmplate.output.surface import segments


def plot_groups(mesh: PlateMesh, path: FilePath | None = None) -> Figure:
    """Collective."""
    colours, tints = cycle(matplotlib.color_sequences["tab10"]), cycle(TINTS)
    marks = []
    style: dict[str, Any]
    for group in mesh.groups:
        if not anywhere(mesh.comm, group.members):
            continue
        if group.dim == POINTS:
            places = named_points(mesh, group.label)
            style = {"color": next(colours), "marker": "o", "markersize": 5}
        elif group.dim == LINES:
            places, style = segments(mesh, group.members), {"color": next(colours), "lw": 2.5}
        else:
            places, style = around(mesh, group.members), {"fc": next(tints), "ec": "0.5", "lw": 0.5}
        marks.append(Mark(group.label, group.dim, places, style, tag=group.label))
    # The largest first, so that a group does not hide those within it.
    marks.sort(key=lambda mark: (mark.dim, len(mark.places)), reverse=True)
    return sketch(mesh, marks, None, path)
