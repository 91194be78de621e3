"""The first mesh: coarse, well shaped, and with the outlines of footprints and loads in it."""

from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np

from rmplate import _checks as checks
from rmplate._parallel import joined, largest
from rmplate.analysis.adaptivity.goal import Goal
from rmplate.errors import Notice, PlateError
from rmplate.meshing.data import LINES, REGIONS
from rmplate.meshing.mesh import PlateMesh
from rmplate.meshing.outline import trace
from rmplate.meshing.remeshing import remesh
from rmplate.meshing.rounding import rounded
from rmplate.meshing.samples import on_edges
from rmplate.problem.features import features
from rmplate.problem.problem import Problem
from rmplate.problem.singularities import Singularities
from rmplate.problem.zones import Zones
from rmplate.results.extremes import peak

_CELLS_ACROSS = 28  # over the degree
_FUNCTION_CELLS = 3  # a cell this many times as wide samples a function about as densely
_CELLS_A_SQUARE = 2.3  # equilateral cells on a square of their side
_AT_SINGULARITY = 0.4  # the size of the cells there, over the radius of its zone


def with_curves(given: PlateMesh) -> tuple[PlateMesh, tuple[Notice, ...]]:
    """Elements take an outline that turns a little at every vertex for a curve. Splitting its
    chords would make it a polygon, on which a simple support is far stiffer. Collective."""
    mesh = rounded(given)
    if mesh is given:
        return given, ()
    chords = on_edges(mesh, mesh.curved, 1)
    at = peak(mesh, chords, np.ones(len(chords.cells)))[1]
    message = (
        f"The outline turns a little at every vertex near {checks.point_text(at)}, so it is taken "
        "for a smooth curve through them. A drawing or a second-order mesh gives the true curve."
    )
    return mesh, (Notice(message, code="polygon-for-curve"),)


def first_mesh(
    problem: Problem, mesh: PlateMesh, goal: Goal, size: float = np.inf, *, varying: bool = False
) -> PlateMesh:
    """With cells of at most `size`; the user's own if the plate cannot be meshed again. Collective.

    `varying` says that something beside the plate and its loads is a function.
    """
    outlines, room = features(problem), goal.cells(problem.degree)
    size = min(size, np.sqrt(mesh.area) * problem.degree / _CELLS_ACROSS)
    if varying or _varies(problem):  # the user's cells may be there to catch a narrow peak
        size = min(size, _FUNCTION_CELLS * np.sqrt(2 * mesh.area / mesh.cell_count))
    try:
        new = remesh(
            mesh,
            max(size, np.sqrt(2 * _CELLS_A_SQUARE * mesh.area / room)),
            lines=[feature.corners for feature in outlines if feature.kind != "point"],
            points=[feature.corners[0] for feature in outlines if feature.kind == "point"],
            keep=problem.barriers,
            fine=_graded(problem),
            markers=_markers(problem),
        )
    except PlateError as error:
        if error.code not in ("missing-dependency", "meshing-failed", "invalid-geometry"):
            raise
        return mesh
    return new if new.cell_count <= max(room, mesh.cell_count) else mesh


def _graded(problem: Problem) -> list[tuple[np.ndarray, float]]:
    """A cell at a singularity is wrong all over, so it must lie well inside the zone."""
    singularities = Singularities(problem)
    radius = -largest(problem.mesh.comm, -Zones(problem, singularities).radius)
    places = singularities.places("shear_forces", problem.cases)
    graded = [(spots, radius * _AT_SINGULARITY) for spots in places.values()]
    # Where a soft edge turns or ends, its boundary layer varies along it as quickly as across.
    mesh, soft = problem.mesh, problem.twisting & problem.carried
    ends = trace(mesh, mesh.boundary).corner & (mesh.valence(soft) > 0)
    thickness = -largest(mesh.comm, -problem.sections.thickness)
    return [*graded, (joined(mesh.comm, mesh.points[ends]), max(thickness / 2, radius / 20))]


def _markers(problem: Problem) -> list[tuple[int, Any]]:
    """Each `on` that picks edges or cells, which must pick the same ones of the new mesh."""
    plate = problem.plate
    items: list[Any] = [placed.support for placed in problem.supports if hasattr(placed, "edges")]
    items += [applied.item for applied in problem.applied if applied.edges is not None]
    lines = [(LINES, getattr(item, "on", None)) for item in (*items, *plate.beams, *plate.hinges)]
    return lines + [(REGIONS, section.on) for section in plate.sections]


def _varies(problem: Problem) -> bool:
    plate = problem.plate
    items: list[Any] = [*plate.sections, *plate.supports, *(a.item for a in problem.applied)]
    return any(
        callable(getattr(item, field.name))
        for item in items
        if is_dataclass(item)
        for field in fields(item)
        if field.name != "on" or any(a.item is item and a.kind == "area" for a in problem.applied)
    )
