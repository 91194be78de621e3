"""Where plate theory itself gives values that no mesh converges to."""

from collections.abc import Collection
from functools import cached_property

import numpy as np

from rmplate._parallel import joined
from rmplate.meshing.outline import SLIGHT_TURN, interior_angles, trace
from rmplate.problem.problem import Problem
from rmplate.problem.supports import PlacedColumn

_REACH = 2.5  # in cell sizes: how far a singularity spoils the values around it
_LAYER_REACH = 6.0  # the same for shear forces, beside a boundary layer that is not resolved


class Singularities:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem

    def near(self, field: str, at: np.ndarray, size: float, cases: Collection[str]) -> str | None:
        """The singularity of a field next to a point in a cell of that size. Collective."""
        if field not in ("moments", "shear_forces"):
            return None
        acting = [*(a for a in self._problem.loads if a.case in cases), *self._problem.masses]
        loads = [applied for applied in acting if applied.width == 0]
        places = {"a point load": np.vstack([np.empty((0, 2)), *(a.points for a in loads)])}
        places |= self._fixed
        close = [cause for cause, spots in places.items() if _distance(at, spots) <= _REACH * size]
        if field == "shear_forces" and _distance(at, self._thin_layers) <= _LAYER_REACH * size:
            close.append("the thin boundary layer of a free or soft edge")
        return close[0] if close else None

    @cached_property
    def _fixed(self) -> dict[str, np.ndarray]:
        problem, mesh = self._problem, self._problem.mesh
        outline = trace(mesh, mesh.boundary)
        angle = interior_angles(mesh)
        right, margin = np.pi / 2, SLIGHT_TURN / 4

        def meeting(edges: np.ndarray) -> np.ndarray:
            return mesh.valence(edges & mesh.boundary)

        held, clamped = meeting(problem.held("deflection")), meeting(problem.held("across"))
        both = meeting(problem.held("across") & problem.held("deflection"))
        mirrored = clamped - both
        # A line of symmetry doubles the angle of the whole plate.
        angle = np.where(mirrored == 1, 2 * angle, angle)
        kinked = outline.corner & (np.abs(angle - np.pi) > SLIGHT_TURN) & (mirrored < 2)
        changing = ((held == 1) | (both == 1)) & (mirrored == 0)
        walls = problem.held("deflection") & ~mesh.boundary
        masks = {
            "a re-entrant corner": kinked & (angle > np.pi),
            "an obtuse corner of a simple support": (
                kinked & (angle > right + margin) & (held + mirrored == 2) & (both == 0)
            ),
            "a change of support": changing
            & ((angle > right + margin) | (held == 1) & (both == 1)),
            "the end or corner of a wall": (outline.valence == 0) & _tips(problem, walls),
        }
        places = {cause: self._vertices(mask) for cause, mask in masks.items()}
        columns = [column.at for column in problem.placed(PlacedColumn) if column.width == 0]
        return {"a point column": np.reshape(columns, (-1, 2)), **places}

    @cached_property
    def _thin_layers(self) -> np.ndarray:
        problem, mesh = self._problem, self._problem.mesh
        coarse = np.sqrt(2 * mesh.areas) > problem.sections.thickness / 4
        edges = problem.twisting & (mesh.sum_at_edges(np.repeat(coarse, 3)) > 0)
        return self._vertices(mesh.valence(edges) > 0)

    def _vertices(self, mask: np.ndarray) -> np.ndarray:
        mesh = self._problem.mesh
        return joined(mesh.comm, mesh.points[np.flatnonzero(mask[: mesh.vertex_map.size_local])])


def _tips(problem: Problem, edges: np.ndarray) -> np.ndarray:
    chains = trace(problem.mesh, edges)
    return (chains.valence == 1) | (chains.corner & (chains.valence == 2))


def _distance(at: np.ndarray, points: np.ndarray) -> float:
    return float(np.min(np.hypot(*(points - at).T), initial=np.inf))
