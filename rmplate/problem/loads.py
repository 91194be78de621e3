"""Loads on the mesh, as weighted points."""

from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from rmplate import _checks as checks
from rmplate._parallel import anywhere, total
from rmplate.errors import PlateError
from rmplate.meshing.cut import along_polyline, in_polygon, where_marked
from rmplate.meshing.mesh import PlateMesh
from rmplate.meshing.samples import EdgeSamples, Samples, concatenate, in_cells, on_edges
from rmplate.meshing.select import marks, nothing_marked, select_cells, select_edges
from rmplate.model._fields import describe, is_path
from rmplate.model.loads import EdgeMoment, LineLoad, Load, PointLoad, Pressure, SelfWeight
from rmplate.problem.places import footprints, positions
from rmplate.problem.sections import CellSections
from rmplate.problem.values import sampler

_EXTRA_DEGREE = 3  # of the quadrature, for a value that varies


@dataclass(frozen=True, eq=False)
class Applied:
    """One load. The weight of each sample is the force, or the edge moment, that it carries."""

    load: Load
    kind: Literal["area", "line", "point", "moment"]
    samples: Samples
    extent: np.ndarray  # the area or length that each sample stands for
    points: np.ndarray = field(default_factory=lambda: np.empty((0, 2)))  # of a point load
    width: float = 0.0  # the root of a point load's footprint
    edges: np.ndarray | None = None  # if it follows the mesh


def apply_load(
    mesh: PlateMesh, sections: CellSections, load: Any, degree: int, warnings: list[str]
) -> Applied:
    """Lay a load on the mesh, exactly for deflections of that degree if it is uniform."""
    if isinstance(load, SelfWeight):
        rule = in_cells(mesh, select_cells(mesh, None), degree)
        weight = sections.mass("SelfWeight")[0][rule.cells] * load.gravity
        return Applied(load, "area", rule.scaled(weight), rule.weights)

    degree += _EXTRA_DEGREE if callable(load.value) else 0
    value = sampler(mesh, load.value, f"The value of a {type(load).__name__}")

    def applied(kind: Any, rule: Samples, **details: Any) -> Applied:
        return Applied(load, kind, rule.scaled(value(rule)), rule.weights, **details)

    if isinstance(load, Pressure):
        return applied("area", area_rule(mesh, load.on, degree, "pressure", warnings))
    if isinstance(load, PointLoad):
        points = positions(mesh, load.at)
        rule = concatenate(footprints(mesh, points, load.size, degree, "The point load"))
        width = 0.0 if load.size is None else float(np.sqrt(np.prod(load.size)))
        return applied("point", rule, points=points, width=width)
    if isinstance(load, LineLoad) and is_path(load.on):
        return applied("line", along_polyline(mesh, np.array(load.on), degree, "The line load"))
    edges = select_edges(mesh, load.on)
    if isinstance(load, EdgeMoment) and anywhere(mesh.comm, edges & ~mesh.boundary):
        raise PlateError(
            f"The edge moment on {describe(load.on)} lies partly inside the plate, where it has "
            "no outward side. Put it on boundary edges only."
        )
    kind = "moment" if isinstance(load, EdgeMoment) else "line"
    return applied(kind, on_edges(mesh, edges, degree), edges=edges)


def area_rule(mesh: PlateMesh, on: Any, degree: int, what: str, warnings: list[str]) -> Samples:
    """A rule over regions, a polygon, or where markers hold. Overlaps count once."""
    if is_path(on):
        return _patch(mesh, np.array(on), degree, what, warnings)
    items = on if isinstance(on, tuple) else (on,)
    markers = [item for item in items if callable(item)]
    named = np.zeros(len(mesh.cells), dtype=bool)
    for item in items:
        if not callable(item):
            named |= select_cells(mesh, item)
    rules = [in_cells(mesh, named, degree)]
    if markers:
        marked = where_marked(
            mesh, lambda x: np.any([marks(mesh, marker, x) for marker in markers], axis=0), degree
        )
        if not anywhere(mesh.comm, len(marked.cells) > 0):
            raise nothing_marked("area")
        rules.append(marked.subset(~named[marked.cells]))
    return concatenate(rules) if markers else rules[0]


def _patch(
    mesh: PlateMesh, corners: np.ndarray, degree: int, what: str, warnings: list[str]
) -> Samples:
    import shapely

    outline = shapely.Polygon(corners - corners[0])
    name = f"The {what} patch that starts at {checks.point_text(corners[0])}"
    if not outline.is_valid or outline.area == 0:
        raise PlateError(f"{name} crosses itself or has no area. List its corners in order.")
    rule = in_polygon(mesh, corners, degree)
    share = float(total(mesh.comm, rule.weights.sum())) / outline.area
    if share < 1e-9:
        raise PlateError(f"{name} lies outside the plate. Check its corners and their units.")
    if share < 1 - 1e-6:
        warnings.append(
            f"{name} lies partly outside the plate or over an opening; "
            f"only the {100 * share:.4g} % on the plate counts."
        )
    return rule


def resultant(mesh: PlateMesh, applied: Applied) -> np.ndarray:
    """The force, its first moments about the plate's centre, and the sum of the forces' sizes."""
    samples = applied.samples
    size = np.abs(samples.weights).sum()
    if applied.kind == "moment":
        assert isinstance(samples, EdgeSamples)
        return total(mesh.comm, [0, *(-samples.weights @ samples.normals), size / mesh.diameter])
    moments = samples.weights @ (samples.points(mesh) - mesh.centre)
    return total(mesh.comm, [samples.weights.sum(), *moments, size])
