"""The fields that a user sees: a method's, with the heat's restraint and the soil's pressure."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from rmplate.assembly.discretisation import Fields
from rmplate.meshing.piecewise import Piecewise
from rmplate.problem.heat import holding_moments
from rmplate.problem.problem import Problem
from rmplate.results.overshoot import without_overshoot
from rmplate.results.soil_pressure import SoilPressure


@dataclass(frozen=True)
class ReportedFields(Fields):
    soil_pressure: SoilPressure | None = None


def reported(problem: Problem, fields: Fields, factors: Mapping[str, float]) -> ReportedFields:
    """From the method's fields under load cases with those factors. Collective."""
    heat = [(factors.get(a.case), a) for a in problem.loads if a.kind == "curvature"]

    def restrained(moments: Piecewise) -> Piecewise:
        held = [f * holding_moments(problem, a, moments.degree).values for f, a in heat if f]
        if not held:
            return moments
        own = np.take(moments.values, moments.nodes, axis=0)
        return Piecewise.by_cell(moments.degree, own + np.sum(held, axis=0).reshape(own.shape))

    changed = {name: restrained(getattr(fields, name)) for name in ("moments", "other_moments")}
    changed["shear_forces"] = without_overshoot(problem, fields.shear_forces, factors)
    soil = SoilPressure(problem, fields, factors.get(problem.settlement_case, 0.0))
    return ReportedFields(**(vars(fields) | changed), soil_pressure=soil)
