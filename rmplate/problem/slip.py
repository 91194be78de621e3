"""Whether layers slide so far on soft plies that their own bending matters."""

import numpy as np
from scipy.spatial import KDTree

from rmplate._parallel import joined, largest
from rmplate.errors import Notice
from rmplate.meshing.mesh import PlateMesh
from rmplate.model.sections.base import Slip
from rmplate.problem.sections import CellSections

_DEFLECTION, _STRESS = 0.02, 0.1  # the errors that are worth a warning


def slip_warnings(
    mesh: PlateMesh, sections: CellSections, carried: np.ndarray, columns: list[np.ndarray]
) -> list[Notice]:
    """Given the edges that carry the plate, and the columns' positions. Collective."""
    notices = []
    for zone, (section, unit) in enumerate(zip(sections.given, sections.units)):
        if not unit.slips:
            continue
        span = _span(mesh, sections.zone == zone, carried, columns)
        wavenumber = np.pi * section.thickness / span
        deflection, stress = np.max([_errors(slip, wavenumber) for slip in unit.slips], axis=0)
        if deflection > _DEFLECTION or stress > _STRESS:
            message = (
                f"Over a span of about {span:.3g} the laminate's stiff layers slide on its soft "
                "plies and bend on their own, which no one shear stiffness describes. Deflections "
                f"may be {100 * deflection:.0f} % too large, and the true stresses "
                f"{100 * stress:.0f} % greater. For isotropic plies use LaminatedGlass(plies, "
                "span), which has their effective thickness."
            )
            notices.append(Notice(message, code="partial-interaction", item=section))
    return notices


def _errors(slip: Slip, wavenumber: float) -> tuple[float, float]:
    """In deflection and in stress, against the theory of sandwiches with thick faces."""
    own = slip.own_share
    sliding = slip.flexibility * wavenumber**2 / (1 - own)
    stress = (1 + slip.own_depth * sliding) / (1 + own * sliding) - 1
    return own * (1 - own) * sliding**2 / (1 + sliding), max(stress, 0)


def _span(
    mesh: PlateMesh, cells: np.ndarray, carried: np.ndarray, columns: list[np.ndarray]
) -> float:
    """Twice the greatest distance from the cells to a support."""
    ends = mesh.points[mesh.owned_edges(carried)].reshape(-1, 2)
    supports = np.vstack([joined(mesh.comm, ends), *columns])
    if len(supports) == 0:
        return float(np.sqrt(mesh.area) / 2)
    points = np.vstack([mesh.centroids[cells], mesh.corners[cells].reshape(-1, 2)])
    reach = largest(mesh.comm, KDTree(supports).query(points)[0])
    return 2 * reach if reach > 0 else np.inf  # other sections may leave this one no cell
