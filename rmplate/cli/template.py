"""The case file that `rmplate init` writes."""

import json
import math
import os
import textwrap
from pathlib import Path

import numpy as np

import rmplate as rm
from rmplate._parallel import on_root
from rmplate.cli.case.case import VERSION
from rmplate.meshing.samples import in_cells
from rmplate.output.report import place
from rmplate.output.saving import replacing
from rmplate.results.extremes import peak

_ENOUGH_CELLS = 1000  # a coarser mesh is refined, so that the first answer means something

_RECTANGLE = """\
rectangle = [6.0, 4.0]   # or: disc = RADIUS, polygon = [[x, y], ...], file = "slab.msh"
size = 0.1               # of a cell"""

_CASE = """\
# An rmplate case. Run it with: rmplate solve {name}
# Every number below is an example: put in your own. Any consistent units will do, such as
# m, N, Pa and kg, or mm, N, MPa and t. Loads and the deflection are positive the same way.
version = {version}
probes = [{probe}]   # points at which to report every result
# method = "tdnns3"   # an independent, high-order method, to check the answer with

[mesh]
{mesh}
refine = {refine}   # each step splits every cell in four
{groups}

[section]
E = 30e9
nu = 0.2
thickness = {thickness!r}
density = 2500.0   # for self-weight and `rmplate vibrate`

# Types: clamped, simply-supported, symmetry, elastic-edge, column, foundation.
# Edges that no support names are free.
[[supports]]
type = "clamped"   # on the whole boundary, unless `on` picks a part:
# on = {on}

# [[supports]]
# type = "column"
# at = {probe}
# size = {column!r}

# Types: pressure, point-load, line-load, edge-moment, self-weight.
[[loads]]
type = "pressure"
value = 5e3
# case = "dead"

# [[loads]]
# type = "point-load"
# value = 2e4
# at = {probe}
# case = "live"

# [combinations]
# ULS = {{ dead = 1.35, live = 1.5 }}
# SLS = {{ dead = 1.0, live = 1.0 }}

# [lines]   # section lines
# across = {{ start = {start}, end = {end} }}

# [vibration]   # for `rmplate vibrate`
# count = 6

# [buckling]   # for `rmplate buckle`; forces per length, tension positive
# Nx = -1e3

[output]   # in a folder beside this file
plots = ["model", "w", "Mx", "My"]
fields = "vtu"   # or "xdmf", or false
"""


def write_case(path: Path, mesh_file: Path | None, size: float | None) -> None:
    """Write a case that runs as it is. Collective."""
    if mesh_file is None:
        mesh, source = rm.rectangle(6.0, 4.0, 0.1), _RECTANGLE
        if size is not None:
            raise rm.PlateError(
                "--size is for a drawing. Name one, or leave --size out.",
                code="conflicting-arguments",
            )
    else:
        mesh = rm.read_mesh(mesh_file, size=size)
        relative = os.path.relpath(mesh_file.parent.resolve(), path.parent.resolve())
        source = f"file = {_quoted(Path(relative, mesh_file.name).as_posix())}"
        source += "   # relative to this file" + f"\nsize = {size!r}" * (size is not None)

    def point(at: np.ndarray) -> str:
        return f"[{place((float(at[0]), float(at[1])), mesh.diameter)[1:-1]}]"

    # The plate's centre may lie in an opening; the middle of the nearest cell does not.
    centroids = in_cells(mesh, mesh.areas > 0, 1)
    nearest = peak(mesh, centroids, -np.hypot(*(mesh.centroids - mesh.centre).T))[1]
    probe = mesh.centre if mesh_file is None else nearest
    across = np.array([mesh.diameter / 2, 0])
    lines = [group.name or group.number for group in mesh.groups if group.dim == 1]
    thickness = float(f"{np.sqrt(mesh.area) / 25:.1g}")
    text = _CASE.format(
        name=_quoted(path.name).strip('"'),
        version=VERSION,
        probe=point(probe),
        mesh=source,
        refine=max(0, math.ceil(math.log(_ENOUGH_CELLS / mesh.cell_count, 4))),
        groups=_groups(mesh),
        thickness=thickness,
        on=_quoted(lines[0]) if lines else "{ x = 0.0 }   # or y, line, box, polygon, circle, disc",
        column=2 * thickness,
        start=point(probe - across),
        end=point(probe + across),
    )
    on_root(mesh.comm, lambda: _create(path, text))


def _groups(mesh: rm.PlateMesh) -> str:
    listed = [
        f"Groups of {kind}: {', '.join(map(_quoted, names))}"
        for kind, names in mesh.group_names.items()
        if names
    ]
    notes = listed or ["The mesh has no groups."]
    return "\n".join(
        textwrap.fill(n, 96, initial_indent="# ", subsequent_indent="#   ") for n in notes
    )


def _quoted(value: object) -> str:
    """A JSON string is a TOML string, but for the character DEL."""
    return json.dumps(value, ensure_ascii=False).replace("\x7f", r"\u007f")


def _create(path: Path, text: str) -> None:
    with replacing(path) as (draft,):
        if os.path.lexists(path):
            raise rm.PlateError(
                f"{path} exists already, and is left as it is. Name another: rmplate init new.toml",
                code="would-overwrite",
            )
        draft.write_text(text, encoding="utf-8", errors="replace")
