"""The nonconforming element of Lovadina."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import ufl
from ufl import avg, dot, dS, ds, grad, inner, outer, perp, sym

from rmplate._parallel import anywhere
from rmplate.assembly.bending import bending_form
from rmplate.assembly.spaces import cell_coefficient, entity_space, function
from rmplate.errors import PlateError
from rmplate.methods.mixed.method import MixedMethod
from rmplate.methods.mixed.parts import CONSTANT, MIDPOINT, Part, Unknowns, multiplier_form
from rmplate.problem.problem import Problem


@dataclass(frozen=True)
class Lovadina(MixedMethod):
    """Crouzeix-Raviart deflection and rotations with a jump penalty, and a constant multiplier.

    For comparison: statics only, with rigid supports along lines and pressure.

    Example:
        >>> method = rm.Lovadina()
    """

    def _parts(self, problem: Problem) -> dict[str, Part]:
        mesh = problem.mesh
        known = np.bincount(mesh.dolfinx.topology.connectivity(2, 1).array, None, len(mesh.edges))
        if anywhere(mesh.comm, (known < mesh.cells_at_edge)[mesh.cell_edges]):
            raise PlateError(
                "Lovadina's jump penalty needs the cells on both sides of each edge. Create the "
                "DOLFINx mesh with ghost_mode=GhostMode.shared_facet, or use another method.",
                code="not-supported",
            )
        return {
            "phi": Part("phi", MIDPOINT),
            "w": Part("w", MIDPOINT),
            "zeta": Part("zeta", CONSTANT),
        }

    def _form(self, problem: Problem, u: Unknowns, v: Unknowns) -> Any:
        bending = cell_coefficient(problem.mesh, problem.sections.bending(), "bending")
        energy = bending_form(bending, u.phi, v.phi) + _penalty(problem, u.phi, v.phi)
        return energy + multiplier_form(problem, u, v)


def _penalty(problem: Problem, phi: Any, psi: Any) -> Any:
    """D / h times the integral of [phi] : [psi] over each edge, where [phi] = sym(phi n).

    A jump is linear, and zero at the midpoint, so its square integrates to h^2 / 12 times that of
    its slope. Written so, the term is blind to rigid motions, which reactions rely on.
    """
    mesh = problem.mesh
    D = cell_coefficient(mesh, problem.sections.rigidity, "rigidity")
    n, h = ufl.FacetNormal(mesh.dolfinx), ufl.FacetArea(mesh.dolfinx)
    s = perp(n)
    along, across = (
        function(entity_space(mesh, MIDPOINT), problem.held(what), what)
        for what in ("along", "across")
    )

    def inside(f: Any) -> Any:
        return sym(outer(dot(grad(f)("+") - grad(f)("-"), s("+")), n("+")))

    def outside(f: Any) -> Any:
        """On the boundary, only the components that a support holds."""
        return sym(outer(dot(along * outer(s, s) + across * outer(n, n), dot(grad(f), s)), n))

    interior = avg(D * h) / 12 * inner(inside(phi), inside(psi)) * dS(degree=1)
    return interior + D * h / 12 * inner(outside(phi), outside(psi)) * ds(degree=1)
