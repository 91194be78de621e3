"""How short the waves of the modes are, and whether the mesh resolves them."""

import numpy as np

from rmplate._parallel import total
from rmplate.errors import PlateError
from rmplate.meshing.samples import on_edges
from rmplate.problem.problem import Problem
from rmplate.problem.supports import Bed, Post

# Nodes of the deflection to a wavelength: for errors of about 1 %, 2 % and beyond use.
_GOOD, _POOR, _LEAST = 22.0, 15.0, 4.0
_HELD_EDGE, _FREE_EDGE = 1.4, -1.7  # in Weyl's law; a simple support has 1 and a clamped one 1.76


def expected_wavenumber(problem: Problem, count: int) -> float:
    """Of the mode with that number, by Weyl's law: 4 pi count = area k^2 - edges k."""
    mesh = problem.mesh
    mirrored = problem.held("across") & ~problem.carried

    def length(edges: np.ndarray) -> float:
        return float(total(mesh.comm, on_edges(mesh, edges, 1).weights.sum()))

    edges = _HELD_EDGE * length(problem.carried) - length(mirrored)
    edges += _FREE_EDGE * length(mesh.boundary & ~problem.carried & ~mirrored)
    count += len(problem.placed(Post))
    return float(edges + np.sqrt(edges**2 + 16 * np.pi * count * mesh.area)) / (2 * mesh.area)


def bed_moduli(problem: Problem) -> np.ndarray:
    """The modulus of the foundations under each cell."""
    moduli = (bed.modulus * bed.cells for bed in problem.placed(Bed))
    return sum(moduli, np.zeros(len(problem.mesh.cells)))


def node_spacing(problem: Problem) -> np.ndarray:
    return np.sqrt(2 * problem.mesh.areas) / problem.degree


def require_room(problem: Problem, count: int) -> None:
    """Refuse a count that is hopeless on this mesh, before any work is spent on it."""
    mesh = problem.mesh
    wavenumber = np.sqrt(4 * np.pi * count / mesh.area)
    nodes = 2 * np.pi / wavenumber / np.sqrt(2 * mesh.area / mesh.cell_count) * problem.degree
    if nodes < 0.75 * _LEAST:
        wavenumber = expected_wavenumber(problem, count)
        raise PlateError(
            f"The mesh of {mesh.cell_count} cells cannot resolve {count} mode{'s' * (count > 1)}. "
            + _remedy(problem, wavenumber, count)
        )


def check_resolution(problem: Problem, wavenumbers: np.ndarray, nodes: np.ndarray) -> list[str]:
    """Raise or warn, given each mode's wavenumber and its nodes to a wavelength."""
    count, worst = len(nodes), int(np.argmin(nodes))
    if nodes[worst] >= _POOR:
        return []
    remedy = _remedy(problem, wavenumbers[worst], count)
    if nodes[worst] < _LEAST:
        first = np.argmax(nodes < _LEAST) + 1
        asked = f" of the count of {count}" * (count > 1)
        raise PlateError(f"The mesh is too coarse to resolve mode {first}{asked}. {remedy}")
    first = np.argmax(nodes < _POOR) + 1
    return [f"The mesh is coarse for mode {first}: its error may exceed 2 %. {remedy}"]


def _remedy(problem: Problem, wavenumber: float, count: int) -> str:
    size = 2 * np.pi / wavenumber * problem.degree / _GOOD
    fewer = ", or lower count" * (count > 1)
    return f"Refine the mesh to a cell size of about {size:.2g}{fewer}."
