"""Whether the supports stop every rigid motion of every piece of the plate."""

import numpy as np

from rmplate import _checks as checks
from rmplate._parallel import total
from rmplate.errors import PlateError
from rmplate.meshing.components import label_components
from rmplate.meshing.samples import Samples, concatenate, in_cells, on_edges
from rmplate.problem.problem import Problem
from rmplate.problem.supports import PlacedColumn, PlacedFoundation

# Supports within about this share of a piece's size from one line count as on it.
_STRAIGHT = 1e-5


def free_motions(problem: Problem) -> tuple[np.ndarray, np.ndarray]:
    """For each piece, the number of rigid motions left free (0 to 3), and its centre."""
    mesh = problem.mesh
    count, piece = label_components(mesh)

    def by_piece(cells: np.ndarray, values: np.ndarray) -> np.ndarray:
        sums = [np.bincount(piece[cells], column, count) for column in values.T]
        return total(mesh.comm, np.column_stack(sums))

    cells = np.arange(len(mesh.cells))
    areas = by_piece(cells, mesh.areas[:, None])
    centres = by_piece(cells, mesh.areas[:, None] * mesh.centroids) / areas

    def motions(samples: Samples) -> np.ndarray:
        """The three rigid deflections at the samples."""
        owner = piece[samples.cells]
        arms = (samples.points(mesh) - centres[owner]) / np.sqrt(areas[owner])
        return np.column_stack([np.ones(len(arms)), arms])

    def gram(cells: np.ndarray, rows: np.ndarray) -> np.ndarray:
        products = (rows[:, :, None] * rows[:, None, :]).reshape(-1, 9)
        sums = by_piece(cells, products).reshape(-1, 3, 3)
        return sums / np.maximum(np.trace(sums, axis1=1, axis2=2), 1e-300)[:, None, None]

    foundations = [
        in_cells(mesh, foundation.cells, 2) for foundation in problem.placed(PlacedFoundation)
    ]
    carried = concatenate([on_edges(mesh, problem.carried, 2), *foundations])
    turned = on_edges(mesh, problem.held("across") | problem.sprung("rotational_stiffness"), 1)
    stiffness = gram(carried.cells, motions(carried))
    stiffness += gram(turned.cells, np.pad(turned.normals, ((0, 0), (1, 0))))
    if columns := [column.samples for column in problem.placed(PlacedColumn)]:
        # A column is a pin whatever its size, so only the mean over its footprint counts.
        means = np.array([by_piece(s.cells, s.weights[:, None] * motions(s)) for s in columns])
        stiffness += np.einsum("cpi,cpj->pij", means, means) / len(columns)
    eigenvalues = np.linalg.eigvalsh(stiffness)
    return (eigenvalues <= _STRAIGHT**2 * eigenvalues[:, -1:]).sum(axis=1), centres


def require_stable(problem: Problem) -> None:
    free, centres = free_motions(problem)
    if not free.any():
        return
    worst = int(np.argmax(free))
    subject = "The plate"
    if len(free) > 1:
        where = checks.point_text(centres[worst])
        subject = f"The mesh is in {len(free)} pieces, and the detached piece around {where}"
    if free[worst] == 3:
        cause = "it has no support. Add supports, such as SimplySupported() or Clamped()"
    elif not any(getattr(s, "deflection", True) for s in problem.supports):
        cause = "lines of symmetry carry no load. Add a support that stops the deflection"
    else:
        cause = (
            "its supports leave it free to move, as when they all lie on one straight line or at "
            "one point. Add a support off that line, or clamp an edge"
        )
    joining = ", or join the pieces" if len(free) > 1 else ""
    raise PlateError(
        f"{subject} is a mechanism: {cause}{joining}.", code="mechanism", argument="supports"
    )
