"""An energy correction at the re-entrant corners of hard simple supports.

The true rotation leaps from zero there, like r^(1/3) at a right angle. Linear cells that hold both
its components at the corner take too much energy, which stiffens the whole plate.
"""

import numpy as np

from rmplate.assembly.frames import Frames
from rmplate.meshing.outline import interior_angles
from rmplate.problem.problem import Problem

_RELIEF = 0.35  # of the bending stiffness, at an inner right angle; none on a straight edge


def corner_factors(problem: Problem, frames: Frames) -> np.ndarray:
    """The factor on each cell's bending stiffness. Collective."""
    mesh = problem.mesh
    hard = mesh.boundary & problem.held("along") & ~problem.held("across")
    corners = (mesh.valence(hard) == 2) & ~frames.free.any(axis=1)
    turns = np.clip(2 * interior_angles(mesh) / np.pi - 2, 0, 1) * corners
    return 1 - _RELIEF * turns[mesh.cells].max(axis=1, initial=0)
