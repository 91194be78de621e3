"""Exact solutions with D = 1. Functions take points (n, 2) and return values (n, components)."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Polynomial

from rmplate.model.sections import Isotropic


@dataclass(frozen=True)
class _Exact:
    thickness: float
    nu: float = 0.3

    @property
    def section(self) -> Isotropic:
        return unit_section(self.thickness, self.nu)

    @property
    def _shear_stiffness(self) -> float:
        return 5 * (1 - self.nu) / self.thickness**2

    def _moments(self, xx: np.ndarray, yy: np.ndarray, xy: np.ndarray) -> np.ndarray:
        return -np.column_stack([xx + self.nu * yy, yy + self.nu * xx, (1 - self.nu) * xy])


def unit_section(thickness: float, nu: float = 0.3) -> Isotropic:
    """An isotropic section with D = 1."""
    return Isotropic(12 * (1 - nu**2) / thickness**3, nu, thickness)


class Manufactured(_Exact):
    """Chinosi and Lovadina's clamped unit square: phi is the gradient of a polynomial."""

    def pressure(self, x: np.ndarray) -> np.ndarray:
        return self._laplacian(x[:2].T, 2, 0) + self._laplacian(x[:2].T, 0, 2)

    def deflection(self, p: np.ndarray) -> np.ndarray:
        return (self._potential(p, 0, 0) - self._laplacian(p, 0, 0) / self._shear_stiffness)[
            :, None
        ]

    def slope(self, p: np.ndarray) -> np.ndarray:
        return self.rotation(p) + self.shear_forces(p) / self._shear_stiffness

    def rotation(self, p: np.ndarray) -> np.ndarray:
        return np.column_stack([self._potential(p, 1, 0), self._potential(p, 0, 1)])

    def hessian(self, p: np.ndarray) -> np.ndarray:
        """The gradient of the rotation, as (xx, xy, yx, yy)."""
        return np.column_stack([self._potential(p, 2 - by_y, by_y) for by_y in (0, 1, 1, 2)])

    def moments(self, p: np.ndarray) -> np.ndarray:
        xx, xy, _, yy = self.hessian(p).T
        return self._moments(xx, yy, xy)

    def shear_forces(self, p: np.ndarray) -> np.ndarray:
        return -np.column_stack([self._laplacian(p, 1, 0), self._laplacian(p, 0, 1)])

    def _potential(self, p: np.ndarray, by_x: int, by_y: int) -> np.ndarray:
        bump = Polynomial([0, -1, 1]) ** 3
        return bump.deriv(by_x)(p[:, 0]) * bump.deriv(by_y)(p[:, 1]) / 3

    def _laplacian(self, p: np.ndarray, by_x: int, by_y: int) -> np.ndarray:
        return self._potential(p, by_x + 2, by_y) + self._potential(p, by_x, by_y + 2)


@dataclass(frozen=True)
class Disc(_Exact):
    """The unit disc under unit pressure, clamped or simply supported."""

    clamped: bool = True

    @property
    def _edge(self) -> float:
        return 1 if self.clamped else (5 + self.nu) / (1 + self.nu)

    def deflection(self, p: np.ndarray) -> np.ndarray:
        squared = (p**2).sum(axis=1, keepdims=True)
        return (1 - squared) * (self._edge - squared + 16 / self._shear_stiffness) / 64

    def moments(self, p: np.ndarray) -> np.ndarray:
        x, y = p.T
        common = 4 * (x**2 + y**2) - 2 * (1 + self._edge)
        return self._moments(common + 8 * x**2, common + 8 * y**2, 8 * x * y) / 64

    def shear_forces(self, p: np.ndarray) -> np.ndarray:
        return -p / 2


@dataclass(frozen=True)
class Navier(_Exact):
    """The hard-supported unit square, on a foundation if `modulus` is not zero.

    The load is a unit pressure on the `patch` (x0, x1, y0, y1).
    """

    modulus: float = 0.0
    patch: tuple[float, float, float, float] = (0, 1, 0, 1)
    terms: int = 200

    def deflection(self, p: np.ndarray) -> np.ndarray:
        return self._series(p, 1 + self._squares / self._shear_stiffness)[:, None]

    def moments(self, p: np.ndarray) -> np.ndarray:
        a, b = self._waves[:, None], self._waves[None, :]
        twist = self._series(p, a * b, np.cos)
        return self._moments(self._series(p, -(a**2)), self._series(p, -(b**2)), twist)

    @property
    def _waves(self) -> np.ndarray:
        return np.pi * np.arange(1, self.terms + 1)

    @property
    def _squares(self) -> np.ndarray:
        return self._waves[:, None] ** 2 + self._waves[None, :] ** 2

    def _series(self, p: np.ndarray, factors: np.ndarray, shape: np.ufunc = np.sin) -> np.ndarray:
        """A sum over the terms of the potential of phi, each times a factor."""
        ends = np.cos(np.outer(self.patch, self._waves)) * 2 / self._waves
        load = np.outer(ends[0] - ends[1], ends[2] - ends[3])
        stiffness = self._squares**2 + self.modulus * (1 + self._squares / self._shear_stiffness)
        along_x, along_y = (shape(np.outer(axis, self._waves)) for axis in p.T)
        return ((along_x @ (factors * load / stiffness)) * along_y).sum(axis=1)
