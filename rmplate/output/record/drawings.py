"""The lines and marks of a record's plans, as data for plan.js. Collective, and whole on rank 0."""

from typing import Any

import numpy as np

from rmplate.meshing.data import LINES, POINTS, REGIONS
from rmplate.output.marks import Mark, load_marks, ring_corners, structure_marks
from rmplate.output.members import members_of, polylines
from rmplate.output.record.views import MOST_CASES
from rmplate.problem.problem import Problem

_KINDS = {POINTS: "points", LINES: "lines", REGIONS: "area"}


def drawing_data(problem: Problem) -> dict[str, Any]:
    """Coordinates are from the plate's centre, where six digits are enough."""
    mesh, members = problem.mesh, members_of(problem)
    digits = 5 - int(np.floor(np.log10(mesh.diameter)))

    def rounded(points: np.ndarray) -> list[Any]:
        return list(np.round(points - mesh.centre, digits).tolist())

    def lines(ends: np.ndarray) -> list[Any]:
        return [rounded(line) for line in polylines(ends)]

    def drawn(mark: Mark) -> dict[str, Any]:
        style, paths = mark.style, [rounded(mark.places)]
        if mark.dim != POINTS:
            paths = (
                lines(mark.places)
                if mark.dim == LINES
                else [*map(rounded, ring_corners(mark.area))]
            )
        return {
            "label": mark.label,
            "kind": _KINDS[mark.dim] if len(mark.places) else "none",
            "paths": paths,
            "colour": style.get("color", style.get("ec")),
            "fill": style.get("fc"),
            "width": style.get("lw", 1.0),
            "order": style.get("zorder", 6 - 2 * mark.dim),
            "square": style.get("marker") == "s",
            "tag": [mark.tag, rounded(mark.middle)] if mark.tag and len(mark.places) else None,
        }

    def of_case(case: str) -> list[Any]:
        return [*map(drawn, load_marks(problem, (a for a in problem.loads if a.case == case)))]

    return {
        "centre": mesh.centre.tolist(),
        "length": problem.plate._units.length,
        "members": {
            name: lines(getattr(members, name))
            for name in ("outline", "walls", "beams", "hinges", "footprints")
        },
        "pointColumns": rounded(members.point_columns),
        "names": [(name, rounded(at)) for name, at in members.names],
        "structure": [drawn(mark) for mark in structure_marks(problem)],
        "loads": [of_case(case) for case in problem.cases[:MOST_CASES]],
    }
