"""Whether the supports stop every rigid motion of every piece of the plate."""

import numpy as np

from rmplate import _checks as checks
from rmplate._parallel import Comm, joined, total
from rmplate.errors import PlateError
from rmplate.meshing.components import label_components
from rmplate.meshing.samples import Samples, concatenate, in_cells, on_edges
from rmplate.problem.problem import Problem
from rmplate.problem.restraints import Restraints
from rmplate.problem.supports import PlacedFoundation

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
    restraints = Restraints(problem)
    pressed = restraints.pressed
    directions = np.pad(restraints.directions[restraints.turned_rows], ((0, 0), (1, 0)))
    stiffness += gram(restraints.turned.cells, directions)
    # A column holds only the mean deflection of its footprint, whatever the size.
    keys = restraints.pressed_rows * count + piece[pressed.cells]
    keys, means = _sums_by_key(mesh.comm, keys, pressed.weights[:, None] * motions(pressed))
    squares = means[:, :, None] * means[:, None, :] / max(len(restraints.columns), 1)
    np.add.at(stiffness, keys % count, squares)
    eigenvalues = np.linalg.eigvalsh(stiffness)
    return (eigenvalues <= _STRAIGHT**2 * eigenvalues[:, -1:]).sum(axis=1), centres


def _sums_by_key(comm: Comm, keys: np.ndarray, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The keys on any rank, and the sum of the rows of each."""

    def summed(keys: np.ndarray, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        unique, places = np.unique(keys, return_inverse=True)
        return unique, np.column_stack([np.bincount(places, part, len(unique)) for part in rows.T])

    keys, rows = summed(keys, rows)
    return summed(joined(comm, keys), joined(comm, rows))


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
            "one point. Add a support off that line, clamp an edge, or give a column a "
            "rotational_stiffness"
        )
    joining = ", or join the pieces" if len(free) > 1 else ""
    raise PlateError(
        f"{subject} is a mechanism: {cause}{joining}.", code="mechanism", argument="supports"
    )
