"""The plate's own mass and the added ones, on the mesh."""

from typing import Any

import numpy as np

from rmplate._parallel import anywhere, total
from rmplate.errors import PlateError
from rmplate.meshing.samples import Samples, concatenate
from rmplate.model.loads import PointLoad, Pressure
from rmplate.model.masses import AreaMass, Mass, PointMass
from rmplate.model.plate import _listed
from rmplate.problem.loads import Applied, area_rule
from rmplate.problem.places import footprints, positions
from rmplate.problem.problem import Problem
from rmplate.problem.values import sampler


class Masses:
    """Added masses also join the problem's loads, as their inertia concentrates shear alike."""

    def __init__(self, problem: Problem, added: Any) -> None:
        self._problem, mesh = problem, problem.mesh
        self.translational, self.rotary = problem.sections.mass("Vibration")
        self.points: list[tuple[float, Samples]] = []  # a mass, and weights that sum to one
        patches = []
        for mass in _listed("masses", added, Mass, "PointMass(80, at=(2, 1))"):
            if isinstance(mass, AreaMass):
                patches.append(self._lay_area(mass))
            elif mass.mass > 0:
                self._lay_points(mass)
        self.spread = concatenate(patches)  # each weight is a mass
        added_to_cells = np.bincount(self.spread.cells, self.spread.weights, len(mesh.cells))
        self.per_area = self.translational + added_to_cells / mesh.areas
        self.distributed = float(total(mesh.comm, self.per_area @ mesh.areas))
        self.total = self.distributed + sum(mass for mass, _ in self.points)

    def _lay_area(self, mass: AreaMass) -> Samples:
        problem, mesh = self._problem, self._problem.mesh
        degree = 2 * problem.degree + 2 * callable(mass.value)
        rule = area_rule(mesh, mass.on, degree, "mass", problem.warnings)
        values = sampler(mesh, mass.value, "The value of an AreaMass")(rule)
        if anywhere(mesh.comm, values < 0):
            raise PlateError(
                "The value of an AreaMass is negative in places. Its function must give zero or "
                "more all over its area."
            )
        samples = rule.scaled(values)
        problem.loads.append(Applied(Pressure(mass.value, mass.on), "area", samples, rule.weights))
        return samples

    def _lay_points(self, mass: PointMass) -> None:
        problem = self._problem
        points = positions(problem.mesh, mass.at)
        rules = footprints(problem.mesh, points, mass.size, problem.degree, "The point mass")
        self.points += [(mass.mass, rule) for rule in rules]
        load, rule = PointLoad(mass.mass, mass.at, mass.size), concatenate(rules)
        width = 0.0 if mass.size is None else float(np.sqrt(np.prod(mass.size)))
        samples = rule.scaled(mass.mass)
        problem.loads.append(Applied(load, "point", samples, rule.weights, points, width))
