"""The plate's own mass and the added ones, on the mesh."""

import numpy as np

from rmplate._parallel import anywhere, total
from rmplate.errors import PlateError
from rmplate.meshing.samples import Samples, concatenate
from rmplate.problem.problem import Problem


class Masses:
    """Collective."""

    def __init__(self, problem: Problem) -> None:
        mesh = problem.mesh
        self.translational, self.rotary = problem.sections.mass("Vibration")
        # A mass, and weights that sum to one.
        self.points: list[tuple[float, Samples]] = []
        patches = []
        for applied in problem.masses:
            if applied.parts:
                mass = float(total(mesh.comm, applied.samples.weights.sum())) / len(applied.parts)
                self.points += [(mass, part) for part in applied.parts]
            elif anywhere(mesh.comm, applied.samples.weights * applied.extent < 0):
                raise PlateError(
                    "The value of an AreaMass is negative in places. Its function must give zero "
                    "or more all over its area.",
                    code="out-of-range",
                    item=applied.item,
                    argument="value",
                )
            else:
                patches.append(applied.samples)
        added = concatenate(patches)
        added_to_cells = np.bincount(added.cells, added.weights, len(mesh.cells))
        self.per_area = self.translational + added_to_cells / mesh.areas
        beams = concatenate([problem.beams.masses(2 * problem.degree)] if problem.beams else [])
        self.spread = concatenate([added, beams])  # each weight is a mass
        self.distributed = float(total(mesh.comm, self.per_area @ mesh.areas + beams.weights.sum()))
        self.total = self.distributed + sum(mass for mass, _ in self.points)
