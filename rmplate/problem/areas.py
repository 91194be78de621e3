"""The part of the plate that an `on` covers. All of it is collective."""

from typing import Any

import numpy as np

from rmplate import _checks as checks
from rmplate._parallel import anywhere, total
from rmplate.errors import Notice, PlateError
from rmplate.meshing.cut import in_polygon, where_marked
from rmplate.meshing.mesh import PlateMesh
from rmplate.meshing.samples import Samples, concatenate, in_cells
from rmplate.meshing.select import marks, nothing_marked, select_cells
from rmplate.model._fields import is_path, words


def area_rule(
    mesh: PlateMesh, on: Any, degree: int, item: Any
) -> tuple[Samples, tuple[Notice, ...]]:
    """A rule over regions, a polygon, or where markers hold. Overlaps count once."""
    if is_path(on):
        return _patch(mesh, np.array(on), degree, item)
    parts = on if isinstance(on, tuple) else (on,)
    markers = [part for part in parts if callable(part)]
    named = np.zeros(len(mesh.cells), dtype=bool)
    for part in parts:
        if not callable(part):
            named |= select_cells(mesh, part)
    whole = in_cells(mesh, named, degree)
    if not markers:
        return whole, ()
    marked = where_marked(
        mesh, lambda x: np.any([marks(mesh, marker, x) for marker in markers], axis=0), degree
    )
    if not anywhere(mesh.comm, len(marked.cells) > 0):
        raise nothing_marked("area")
    return concatenate([whole, marked.subset(~named[marked.cells])]), ()


def _patch(
    mesh: PlateMesh, corners: np.ndarray, degree: int, item: Any
) -> tuple[Samples, tuple[Notice, ...]]:
    import shapely

    outline = shapely.Polygon(corners - corners[0])
    name = f"The {words(item).split()[-1]} patch that starts at {checks.point_text(corners[0])}"
    if not outline.is_valid or outline.area == 0:
        raise PlateError(
            f"{name} crosses itself or has no area. List its corners in order.",
            code="invalid-geometry",
        )
    rule = in_polygon(mesh, corners, degree)
    share = float(total(mesh.comm, rule.weights.sum())) / outline.area
    if share < 1e-9:
        raise PlateError(
            f"{name} lies outside the plate. Check its corners and their units.",
            code="outside-plate",
        )
    if share >= 1 - 1e-6:
        return rule, ()
    message = (
        f"{name} lies partly outside the plate or over an opening; "
        f"only the {100 * share:.4g} % on the plate counts."
    )
    return rule, (Notice(message, code="partly-off-plate", item=item),)
