"""Shear forces that are in equilibrium with the load in every cell. Collective."""

import numpy as np

from rmplate.assembly.crouzeix_raviart import CrouzeixRaviart
from rmplate.assembly.recovery import Recovery
from rmplate.assembly.rows import sample_rows
from rmplate.meshing.piecewise import Piecewise
from rmplate.meshing.sectors import Nodes
from rmplate.methods.crp1.recovery.eddies import Eddies
from rmplate.methods.crp1.recovery.side_loads import SideLoads
from rmplate.methods.crp1.recovery.sides import outward_normals
from rmplate.problem.problem import Problem
from rmplate.solvers.system import Vectors


class BalancedShear:
    """Adds a Raviart-Thomas field to a smooth one, to give it the fluxes of the element's own.

    The Crouzeix-Raviart equations say that those fluxes balance each cell's load, and are the
    same from both sides of an edge (Marini). Taking eddies out of them keeps that so.
    """

    def __init__(
        self,
        problem: Problem,
        element: CrouzeixRaviart,
        recovery: Recovery,
        thinness: np.ndarray,
        parted: Nodes,
    ) -> None:
        self._recovery, self._loads, mesh = (
            recovery,
            SideLoads(problem, element, parted),
            problem.mesh,
        )
        self._normals = outward_normals(mesh)
        # A flux of one through side i is the field (x - corner i) / (2 area).
        self._arms = (mesh.corners - mesh.centroids[:, None]) / (2 * mesh.areas[:, None, None])
        self._eddies = Eddies(problem, thinness)
        count, nodes = len(recovery.points), recovery.nodes
        self._centres = sample_rows(nodes, np.full(nodes.shape, 1 / 3), count)
        # The mean of the Raviart-Thomas field that has the fluxes of a linear one.
        through = self._arms[:, :, :, None] * self._normals[:, :, None, :]
        shares = (through - through.sum(axis=1, keepdims=True)).transpose(0, 2, 1, 3) / 2
        dofs = np.repeat(2 * nodes[:, :, None] + np.arange(2, dtype=nodes.dtype), 2, axis=0)
        self._as_fluxes = sample_rows(dofs, shares, 2 * count)

    def __call__(self, own: np.ndarray, solution: Vectors) -> Piecewise:
        """From the element's own shear force in each cell."""
        loads = self._loads(solution)
        balanced = means = own + np.einsum("ck,cki->ci", loads, self._arms)
        for done in range(self._eddies.passes):
            smooth = self._recovery(means).values
            missed = balanced - (self._as_fluxes @ smooth.ravel()).reshape(-1, 2)
            eddies = self._eddies.found(missed, done)
            balanced, missed = balanced - eddies, missed - eddies
            means = self._centres @ smooth + missed
        corners = np.take(smooth, self._recovery.nodes, axis=0)
        unbalanced = np.einsum("cki,cki->c", corners, self._normals) / 2 - loads.sum(axis=1)
        corners += missed[:, None] + unbalanced[:, None, None] * self._arms
        return Piecewise.by_cell(1, corners)
