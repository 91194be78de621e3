"""What deserves a second look in a static result."""

from collections import defaultdict

import numpy as np

from rmplate import _checks as checks
from rmplate._parallel import largest, total
from rmplate.errors import Notice
from rmplate.meshing.samples import in_cells
from rmplate.problem.supports import PlacedFoundation
from rmplate.results.deformation import Deformation
from rmplate.results.extremes import peak

_NOTICEABLE = 1e-3  # of the largest deflection; less uplift than this is discretisation error
_COARSE = 0.25  # an error estimate above which the moments mean little


def large_deflection(result: Deformation) -> list[Notice]:
    samples, values = result._everywhere("deflection")
    thickness = result._problem.sections.thickness[samples.cells]
    ratio, at, _ = peak(result._mesh, samples, np.abs(values[:, 0]) / thickness)
    if ratio <= 0.5:
        return []
    return [
        Notice(
            f"The deflection is {ratio:.3g} times the thickness at {checks.point_text(at)}. Beyond "
            "half the thickness membrane forces arise, which linear plate theory leaves out.",
            code="large-deflection",
        )
    ]


def lift_off(result: Deformation, settlement_factor: float) -> list[Notice]:
    mesh, messages = result._mesh, []
    for foundation in result._problem.placed(PlacedFoundation):
        samples = in_cells(mesh, foundation.cells, 2)
        uplift = (
            settlement_factor * foundation.settlement - result._fields.deflection.at(samples)[:, 0]
        )
        most, at, _ = peak(mesh, samples, uplift)
        scale = max(largest(mesh.comm, np.abs(uplift)), 1e-4 * abs(foundation.settlement))
        if most > _NOTICEABLE * scale:
            lifted, area = total(mesh.comm, [samples.weights @ (uplift > 0), samples.weights.sum()])
            messages.append(
                Notice(
                    f"The plate lifts off {100 * lifted / area:.3g} % of {foundation.name!r}, "
                    f"most at {checks.point_text(at)}. The model lets the foundation pull; soil "
                    "cannot.",
                    code="lift-off",
                    item=foundation.support,
                )
            )
    return messages


def singular_extremes(result: Deformation, negligible: float) -> list[Notice]:
    """One message a kind of singularity. Moments below `negligible` are rounding error."""
    found: dict[str, dict[str, tuple[float, float]]] = defaultdict(dict)
    floors = {("Mx", "My", "Mxy"): negligible, ("Qx", "Qy"): negligible / result._mesh.diameter}
    for names, floor in floors.items():
        extremes = [(name, extreme) for name in names for extreme in result.extremes(name)]
        scale = max(abs(extreme.value) for _, extreme in extremes)
        for name, extreme in extremes:
            if extreme.singularity and abs(extreme.value) > max(0.2 * scale, floor):
                found[extreme.singularity].setdefault(name, extreme.at)
    return [
        Notice(
            f"An extreme of {', '.join(places)} sits on a singularity, {cause} near "
            f"{checks.point_text(next(iter(places.values())))}, and grows as the mesh is refined. "
            "Read values a little way off"
            + (", or give it a size." if cause.startswith("a point") else "."),
            code="singular-extreme",
        )
        for cause, places in found.items()
    ]


def coarse_mesh(estimate: float) -> list[Notice]:
    if estimate <= _COARSE:
        return []
    return [
        Notice(
            f"The error estimate is {100 * estimate:.0f} %. Refine the mesh.", code="coarse-mesh"
        )
    ]
