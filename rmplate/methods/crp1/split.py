"""The graded split: how much of the shear stiffness is integrated directly, cell by cell.

Crouzeix-Raviart has modes that the multiplier does not see, and only alpha resists them. So alpha
must be large where the shear force is concentrated. It must not be 1 / h^2 everywhere: together
with the multiplier, that locks on irregular meshes.
"""

import numpy as np
from scipy.spatial import KDTree

from rmplate._parallel import anywhere, joined, largest, total
from rmplate.meshing.mesh import PlateMesh
from rmplate.meshing.outline import trace
from rmplate.problem.loads import Applied
from rmplate.problem.problem import Problem
from rmplate.problem.supports import PlacedColumn, PlacedFoundation

# The weight of each term of alpha / D; docs/method.md has the formula.
_SPAN, _WAVE, _POINT, _LINE, _SOFT, _FREE = 12.0, 1.5, 16.0, 12.0, 16.0, 12.0
_RELIEF = 200.0  # the growth of the smoothing with alpha h^2 / D
_SOIL_REACH = 0.6  # in units of (D / modulus)^(1/4)


def graded_split(problem: Problem, wavenumber: float) -> np.ndarray:
    """alpha in each cell. Collective."""
    mesh = problem.mesh
    h_squared = 2 * mesh.areas
    span = _span(problem)

    def near(points: np.ndarray) -> np.ndarray:
        return _cell_means(mesh, _distances(mesh.points, points))

    ratio = _SPAN / span**2 + _WAVE * wavenumber**2
    spots = [_POINT / (near(at) ** 2 + h_squared + width**2) for width, at in _spots(problem)]
    spots += [_patch_term(mesh, a, span) for a in problem.applied if a.kind == "area"]
    ratio += np.max([np.zeros_like(ratio), *spots], axis=0)
    ratio += _LINE / (span * (near(_lines(problem)) + np.sqrt(h_squared)))
    soft = problem.twisting & problem.carried
    ratio += _SOFT / (near(_vertices(mesh, soft)) ** 2 + h_squared)
    ratio += _FREE / (near(_vertices(mesh, problem.twisting & ~soft)) ** 2 + h_squared)
    return ratio * problem.sections.rigidity


def smoothing_scale(problem: Problem, alpha: np.ndarray) -> np.ndarray:
    """h^2 / alpha in each cell, and much more where alpha nears D / h^2.

    There alpha alone ties the rotation to the slope. A multiplier that varied freely from vertex
    to vertex would tie it a second time, and stiffen the plate.
    """
    h_squared = 2 * problem.mesh.areas
    grip = alpha * h_squared / problem.sections.rigidity
    return h_squared / alpha * (1 + _RELIEF * grip**2 / (1 + grip))


def _span(problem: Problem) -> np.ndarray:
    """The greatest distance from the plate to a support; less in cells on a stiff foundation."""
    mesh = problem.mesh
    columns = [column.at for column in problem.placed(PlacedColumn)]
    supports = np.vstack([_vertices(mesh, problem.carried), *columns])
    span = np.full(len(mesh.cells), min(_farthest(mesh, supports), mesh.diameter))
    for foundation in problem.placed(PlacedFoundation):
        reach = (
            _SOIL_REACH * (problem.sections.rigidity[foundation.cells] / foundation.modulus) ** 0.25
        )
        span[foundation.cells] = np.minimum(span[foundation.cells], reach)
    # Without this floor a plate with every vertex on a support would have no span at all.
    return np.maximum(span, np.sqrt(2 * mesh.areas))


def _spots(problem: Problem) -> list[tuple[float, np.ndarray]]:
    """The columns, point loads and ends of walls, grouped by their width."""
    mesh = problem.mesh
    walls = trace(mesh, problem.carried & ~mesh.boundary)
    tips = (walls.valence == 1) & (mesh.valence(mesh.boundary) == 0)
    tips = np.flatnonzero(tips[: mesh.vertex_map.size_local])
    spots = [(0.0, joined(mesh.comm, mesh.points[tips]))]
    spots += [(column.width, column.at[None]) for column in problem.placed(PlacedColumn)]
    spots += [(applied.width, applied.points) for applied in problem.applied]
    return [
        (width / 2, np.vstack([points for other, points in spots if other == width]))
        for width in sorted({width for width, _ in spots})
    ]


def _lines(problem: Problem) -> np.ndarray:
    """Points along the interior walls and the line loads."""
    mesh = problem.mesh
    lines = [_vertices(mesh, problem.carried & ~mesh.boundary)]
    for applied in problem.applied:
        if applied.kind == "line" and applied.edges is not None:
            lines.append(_vertices(mesh, applied.edges))
        elif applied.kind == "line":
            lines.append(joined(mesh.comm, applied.samples.points(mesh)))
    return np.vstack(lines)


def _patch_term(mesh: PlateMesh, applied: Applied, span: np.ndarray) -> np.ndarray:
    """A pressure on a small part of the plate counts as a point load of that width."""
    samples = applied.samples
    forces = np.abs(np.bincount(samples.cells, samples.weights, len(mesh.cells)))
    force, squared = total(mesh.comm, [forces.sum(), (forces**2 / mesh.areas).sum()])
    radius_squared = force**2 / squared / 4 if squared else np.inf
    if not anywhere(mesh.comm, radius_squared < span**2 / 2):
        return np.zeros_like(span)
    heavy = forces / mesh.areas > 0.4 * squared / force
    loaded = np.flatnonzero(mesh.sum_at_vertices(heavy.astype(float)) > 0)
    r = _cell_means(mesh, _distances(mesh.points, joined(mesh.comm, mesh.points[loaded])))
    base = r**2 + 2 * mesh.areas
    return _POINT * np.maximum(1 / (base + radius_squared) - 1 / (base + span**2 / 2), 0)


def _vertices(mesh: PlateMesh, edges: np.ndarray) -> np.ndarray:
    """The positions of the vertices of the masked edges, on every rank."""
    touched = np.flatnonzero(mesh.valence(edges)[: mesh.vertex_map.size_local])
    return joined(mesh.comm, mesh.points[touched])


def _distances(points: np.ndarray, targets: np.ndarray) -> np.ndarray:
    if len(targets) == 0:
        return np.full(len(points), np.inf)
    return KDTree(targets, leafsize=32).query(points)[0]


def _cell_means(mesh: PlateMesh, values: np.ndarray) -> np.ndarray:
    return np.take(values, mesh.cells.T).mean(axis=0)


def _farthest(mesh: PlateMesh, targets: np.ndarray) -> float:
    """The greatest distance from a vertex to its nearest target.

    Searching from every vertex is slow, so the distances from a coarse grid rule most of them out.
    """
    if len(targets) == 0:
        return np.inf
    step = np.sqrt(mesh.area) / 48
    squares = np.round((mesh.points - mesh.centre) / step) @ np.array([1, 2.0**26])
    _, scouts, scout_of = np.unique(squares, return_index=True, return_inverse=True)
    scouted = _distances(mesh.points[scouts], targets)
    contenders = scouted[scout_of] + 1.5 * step >= largest(mesh.comm, scouted)
    return largest(mesh.comm, _distances(mesh.points[contenders], targets))
