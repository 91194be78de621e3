"""The steps of the recovery, in order. Collective."""

from dataclasses import replace

import numpy as np

from rmplate.assembly.crouzeix_raviart import CrouzeixRaviart
from rmplate.assembly.discretisation import Fields
from rmplate.assembly.recovery import CASES, Recovery
from rmplate.meshing.data import LINES
from rmplate.meshing.piecewise import Piecewise
from rmplate.meshing.sectors import Nodes
from rmplate.methods.crp1.recovery.deflection import IntegratedDeflection
from rmplate.methods.crp1.recovery.moments import Moments
from rmplate.methods.crp1.recovery.patches import Patches
from rmplate.methods.crp1.recovery.shear import BalancedShear
from rmplate.problem.problem import Problem
from rmplate.solvers.system import Vectors

_DENSE = 20_000  # cells; with more, a search for extremes between the nodes does not pay


class RecoveredFields:
    """Set up once for a problem; each solution then costs a few sparse products."""

    def __init__(
        self, problem: Problem, element: CrouzeixRaviart, thinness: np.ndarray, nodes: Nodes
    ) -> None:
        self._mesh, self._means = problem.mesh, Recovery(problem, _barriers(problem))
        self._patches = Patches(problem.mesh, self._means)
        self._moments = Moments(problem, self._means, self._patches)
        self._balanced = BalancedShear(problem, element, self._means, thinness, nodes)
        self._deflection = IntegratedDeflection(problem, element, self._means.nodes)
        self._corners = nodes.of_cells
        # The rotation's node at each of ours; one past the last where this rank has no cell.
        self._turning = np.full(len(self._means.points), len(nodes.vertices))
        self._turning[self._means.nodes] = nodes.of_cells

    def __call__(self, solution: Vectors, moments: np.ndarray, shear: np.ndarray) -> Fields:
        """From the element's own moments and shear forces, which are constant in each cell."""
        phi = solution["phi"].reshape(-1, 2)
        at_nodes = np.take(np.pad(phi, ((0, 1), (0, 0))), self._turning, axis=0)
        gradients = self._patches.gradients(at_nodes)
        dense = self._mesh.cell_count > _DENSE
        static = CASES in solution  # a mode has no loads to balance
        return Fields(
            deflection=replace(
                self._deflection(solution, phi[self._corners], gradients, shear), dense=dense
            ),
            rotation=Piecewise(1, self._corners, phi),
            moments=replace(self._moments(gradients, moments, shear), dense=dense),
            shear_forces=self._balanced(shear, solution) if static else self._means(shear),
            other_moments=Piecewise.by_cell(0, moments[:, None, :]),
        )


def _barriers(problem: Problem) -> np.ndarray:
    """The problem's, and every line of the mesh: loading one must not change the other cases."""
    mesh = problem.mesh
    lines = [group.members for group in mesh.groups if group.dim == LINES]
    return np.any([problem.barriers, *lines], axis=0) & ~mesh.boundary
