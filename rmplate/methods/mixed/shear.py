"""The shear energy, carried by the multiplier zeta. Gradients are cell by cell."""

from typing import Any

import numpy as np
from ufl import dot, dx, grad, inner

from rmplate.methods.mixed.parts import Unknowns
from rmplate.methods.spaces import cell_coefficient
from rmplate.problem.problem import Problem


def multiplier_form(problem: Problem, u: Unknowns, v: Unknowns, alpha: np.ndarray) -> Any:
    """The terms that make zeta = (k - alpha) (phi - grad w), with alpha given in each cell."""
    carried = problem.sections.shear() - alpha[:, None, None] * np.eye(2)
    compliance = cell_coefficient(problem.mesh, np.linalg.inv(carried), "compliance")
    coupling = inner(u.zeta, v.phi - grad(v.w)) + inner(u.phi - grad(u.w), v.zeta)
    return (coupling - inner(dot(compliance, u.zeta), v.zeta)) * dx


def mean_shear_form(problem: Problem, u: Unknowns, v: Unknowns, alpha: np.ndarray) -> Any:
    """k (mean(phi) - grad w, mean(psi) - grad v), for a multiplier that is constant in each cell.

    Here alpha does not change the solution. It fills the diagonal of w, which the solver needs.
    """
    strains = inner(u.mean_phi - grad(u.w), v.mean_phi - grad(v.w))
    direct = cell_coefficient(problem.mesh, alpha, "alpha") * strains * dx(degree=1)
    return direct + multiplier_form(problem, u, v, alpha)
