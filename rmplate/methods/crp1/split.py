"""The split of the shear stiffness k into alpha, which is integrated directly, and the rest."""

from dataclasses import dataclass

import numpy as np

from rmplate._parallel import anywhere
from rmplate.meshing.samples import barycentric_gradients
from rmplate.problem.problem import Problem

# The grip is alpha h^2 / D in a thin plate. Accuracy hardly depends on it, and multigrid slows as
# it grows. But cells act as if they were h sqrt(3.5 / grip) thick, and no recovery takes that out
# of an eigenvalue, of the layer along a free edge, or of the softer one along a soft support
# or a hinge.
_GRIP, _FIRM_GRIP, _GRIP_ON_SOFT_SUPPORTS = 6.0, 12.0, 24.0
_SLIVER = 1e-7  # of k, which keeps the multiplier's compliance finite where alpha is all of k


@dataclass(frozen=True)
class Split:
    """The coefficients of the shear terms in each cell."""

    alpha: np.ndarray  # (cells, 2, 2)
    compliance: np.ndarray  # (cells, 2, 2), of the multiplier
    smoothing: np.ndarray  # the weight of (grad zeta, grad eta)
    thinness: np.ndarray | None = (
        None  # if graded: one, or less in cells as narrow as they are thick
    )

    @property
    def graded(self) -> bool:
        return self.thinness is not None


def graded_split(problem: Problem, smoothing: float, *, modes: bool) -> Split:
    """alpha is a multiple of D / h^2, and at most k, so it follows the size of each cell.

    That alone ties the rotation to the slope, and resists the modes of Crouzeix-Raviart that the
    multiplier does not see. A stiff multiplier would tie it a second time and lock, so its own
    stiffness is held below D / area. Collective.
    """
    mesh, rigidity = problem.mesh, problem.sections.rigidity
    gradients = barycentric_gradients(mesh)
    h_squared = 4 / np.einsum("cki,cki->c", gradients, gradients)
    soft = (mesh.valence(problem.twisting & problem.carried | problem.hinged) > 0)[mesh.cells].any(
        axis=1
    )
    firm = modes or anywhere(mesh.comm, problem.twisting)
    grip = np.where(soft, _GRIP_ON_SOFT_SUPPORTS, _FIRM_GRIP if firm else _GRIP)
    stiffness = grip * rigidity / h_squared
    shear = problem.sections.shear()
    alpha = _capped(shear, stiffness)
    compliance = inverse(shear * (1 + _SLIVER) - alpha) + _isotropic(mesh.area / rigidity)
    mean = mean_diagonal(alpha)
    return Split(alpha, compliance, smoothing * h_squared / mean, thinness=mean / stiffness)


def given_split(problem: Problem, alpha: np.ndarray, smoothing: float) -> Split:
    """With one number for alpha in each cell."""
    h_squared = 2 * problem.mesh.areas
    grip = alpha * h_squared / problem.sections.rigidity
    relief = 1 + 200 * grip**2 / (1 + grip)  # on a coarse mesh alpha alone ties the rotation
    compliance = inverse(problem.sections.shear() - _isotropic(alpha))
    return Split(_isotropic(alpha), compliance, smoothing * h_squared / alpha * relief)


def inverse(matrices: np.ndarray) -> np.ndarray:
    """Of symmetric 2 x 2 matrices; many times quicker than LAPACK for so small a size."""
    determinants = matrices[:, 0, 0] * matrices[:, 1, 1] - matrices[:, 0, 1] ** 2
    return matrices[:, ::-1, ::-1] * np.array([[1, -1], [-1, 1]]) / determinants[:, None, None]


def mean_diagonal(matrices: np.ndarray) -> np.ndarray:
    return (matrices[:, 0, 0] + matrices[:, 1, 1]) / 2


def _isotropic(values: np.ndarray) -> np.ndarray:
    return values[:, None, None] * np.eye(2)


def _capped(matrices: np.ndarray, caps: np.ndarray) -> np.ndarray:
    """Symmetric 2 x 2 matrices with no eigenvalue above a cap."""
    mean = mean_diagonal(matrices)
    deviator = matrices - _isotropic(mean)
    radius = np.hypot(*deviator[:, 0].T)
    low, high = np.minimum(mean - radius, caps), np.minimum(mean + radius, caps)
    kept = (high - low) / np.where(radius > 0, 2 * radius, 1)
    return _isotropic((low + high) / 2) + kept[:, None, None] * deviator
