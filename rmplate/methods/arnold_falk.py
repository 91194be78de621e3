"""The element of Arnold and Falk."""

from dataclasses import dataclass
from typing import Any

from rmplate.assembly.bending import bending_form
from rmplate.assembly.spaces import cell_coefficient
from rmplate.methods.mixed.method import MixedMethod
from rmplate.methods.mixed.parts import (
    BUBBLE,
    CONSTANT,
    LINEAR,
    MIDPOINT,
    Part,
    Unknowns,
    multiplier_form,
)
from rmplate.problem.problem import Problem


@dataclass(frozen=True)
class ArnoldFalk(MixedMethod):
    """Crouzeix-Raviart deflection, linear rotations with a bubble, and a constant multiplier.

    For comparison: statics only, with rigid supports along lines and pressure.

    Example:
        >>> method = rm.ArnoldFalk()
    """

    def _parts(self, problem: Problem) -> dict[str, Part]:
        return {
            "phi": Part("phi", LINEAR),
            "bubble": Part("phi", BUBBLE),
            "w": Part("w", MIDPOINT),
            "zeta": Part("zeta", CONSTANT),
        }

    def _form(self, problem: Problem, u: Unknowns, v: Unknowns) -> Any:
        bending = cell_coefficient(problem.mesh, problem.sections.bending(), "bending")
        return bending_form(bending, u.phi, v.phi) + multiplier_form(problem, u, v)
