"""Cross-sections. Matrices act on (xx, yy, 2 xy) and (xz, yz); angles are in degrees from x."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from rmplate import _checks as checks
from rmplate.errors import PlateError
from rmplate.meshing.select import Selector
from rmplate.model import _fields as fields
from rmplate.model._fields import Value


@dataclass(frozen=True)
class UnitSection:
    """A section scaled to a thickness of one, before its stiffness factor."""

    bending: np.ndarray  # times t^3
    shear: np.ndarray  # times t
    density: float | None  # times t: the mass per area
    inertia: float | None  # times t^3: the rotary inertia per area
    stress: np.ndarray  # times M / t^2: the stress on the face that sagging stretches


@dataclass(frozen=True, kw_only=True)
class Section(ABC):
    """Base of the sections.

    `on` names the regions that it covers; left out, it covers what no other section does.
    `stiffness_factor` scales bending and shear stiffness, as for cracking, but not the weight.
    """

    on: Selector = None
    stiffness_factor: float = 1.0

    def __post_init__(self) -> None:
        factor = checks.positive("stiffness_factor", self.stiffness_factor)
        fields.settle(self, on=fields.selector(self.on), stiffness_factor=factor)

    @abstractmethod
    def _unit(self) -> UnitSection: ...

    def _settle_solid(self, thickness: Any, density: Any) -> None:
        fields.settle(
            self,
            thickness=fields.value("The thickness", thickness, checks.positive, "thickness"),
            density=fields.optional(checks.positive, "The density", density, "density"),
        )


@dataclass(frozen=True)
class Isotropic(Section):
    """One isotropic material. The thickness is a number or a function of x."""

    E: float
    nu: float
    thickness: Value
    density: float | None = None
    shear_factor: float = 5 / 6

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.positive("Young's modulus E", self.E, "E")
        if not -1 < checks.finite("Poisson's ratio nu", self.nu, "nu") <= 0.5:
            raise PlateError(
                f"Poisson's ratio nu must be above -1 and at most 0.5, not {self.nu}.",
                code="out-of-range",
                argument="nu",
            )
        checks.positive("shear_factor", self.shear_factor)
        self._settle_solid(self.thickness, self.density)

    def _unit(self) -> UnitSection:
        G = self.E / (2 * (1 + self.nu))
        plane = _plane_stress(self.E, self.E, self.nu, G)
        return _uniform(plane / 12, self.shear_factor * G * np.eye(2), self.density)


@dataclass(frozen=True)
class Orthotropic(Section):
    """One orthotropic material, its axis 1 at `angle` degrees anticlockwise from x."""

    E1: float
    E2: float
    nu12: float
    G12: float
    G13: float
    G23: float
    thickness: Value
    angle: float = 0.0
    density: float | None = None
    shear_factor: float = 5 / 6

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in ("E1", "E2", "G12", "G13", "G23", "shear_factor"):
            checks.positive(name, getattr(self, name))
        checks.finite("The angle", self.angle, "angle")
        if abs(checks.finite("nu12", self.nu12)) >= (limit := np.sqrt(self.E1 / self.E2)):
            raise PlateError(
                f"nu12 = {self.nu12} gives a section matrix that is not positive definite. "
                f"Its size must be below sqrt(E1 / E2) = {limit:.4g}.",
                code="not-positive-definite",
                argument="nu12",
            )
        self._settle_solid(self.thickness, self.density)

    def _unit(self) -> UnitSection:
        plane = _plane_stress(self.E1, self.E2, self.nu12, self.G12)
        shear = self.shear_factor * np.diag([self.G13, self.G23])
        return _uniform(*_turned(plane / 12, shear, self.angle), self.density)


@dataclass(frozen=True)
class Laminate(Section):
    """A symmetric stack of `Orthotropic` or `Isotropic` plies, listed from face to face."""

    plies: Sequence[Isotropic | Orthotropic]
    _: KW_ONLY
    shear_factor: float = 5 / 6

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.positive("shear_factor", self.shear_factor)
        plies = tuple(self.plies) if isinstance(self.plies, Sequence) else ()
        if not plies or not all(isinstance(ply, Isotropic | Orthotropic) for ply in plies):
            raise PlateError(
                "plies must be a list of Orthotropic or Isotropic sections.",
                code="wrong-type",
                argument="plies",
            )
        for ply in plies:
            plain = ply.on is None and ply.stiffness_factor == 1
            if not (plain and isinstance(ply.thickness, float)):
                raise PlateError(
                    "A ply needs a number for its thickness, and takes neither on nor "
                    "stiffness_factor; give those to the Laminate.",
                    code="conflicting-arguments",
                    argument="plies",
                )
            if ply.shear_factor not in (5 / 6, self.shear_factor):
                raise PlateError(
                    "A ply takes no shear_factor of its own; give it to the Laminate.",
                    code="conflicting-arguments",
                    argument="plies",
                )
        fields.settle(self, plies=plies)
        planes = [ply._unit().bending for ply in plies]
        if np.abs(self._integral(planes, 1)).max() > 1e-9 * self._integral(planes, 0).max():
            raise PlateError(
                "The laminate couples bending with stretching, which a plate in bending cannot "
                "represent. Make the stack symmetric about its middle, like [0, 90, 90, 0].",
                code="unsymmetric-laminate",
                argument="plies",
            )

    @property
    def thickness(self) -> float:
        return float(np.sum([ply.thickness for ply in self.plies]))

    def _integral(self, values: list[Any], power: int) -> Any:
        """The integral over z from -1/2 to 1/2 of z^power times each ply's value."""
        levels = np.cumsum([0, *(ply.thickness for ply in self.plies)]) / self.thickness - 0.5
        return np.tensordot(np.diff(levels ** (power + 1)) / (power + 1), values, axes=1)

    def _unit(self) -> UnitSection:
        units = [ply._unit() for ply in self.plies]
        planes = [12 * unit.bending for unit in units]
        moduli = [unit.shear / ply.shear_factor for unit, ply in zip(units, self.plies)]
        densities = [unit.density for unit in units]
        bending = self._integral(planes, 2)
        return UnitSection(
            bending,
            self.shear_factor * self._integral(moduli, 0),
            None if None in densities else float(self._integral(densities, 0)),
            None if None in densities else float(self._integral(densities, 2)),
            planes[-1] @ np.linalg.inv(bending) / 2,
        )


@dataclass(frozen=True)
class General(Section):
    """A section given by its bending (3 x 3) and shear (2 x 2) stiffness matrices.

    The thickness serves only for stresses, weight and mass, as in a solid section.
    """

    bending: Sequence[Sequence[float]]
    shear: Sequence[Sequence[float]]
    thickness: float
    angle: float = 0.0
    density: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.finite("The angle", self.angle, "angle")
        self._settle_solid(
            checks.positive("The thickness", self.thickness, "thickness"), self.density
        )
        bending, shear = _definite("bending", self.bending, 3), _definite("shear", self.shear, 2)
        fields.settle(self, bending=bending, shear=shear)

    def _unit(self) -> UnitSection:
        bending, shear = _turned(np.array(self.bending), np.array(self.shear), self.angle)
        return _uniform(bending / self.thickness**3, shear / self.thickness, self.density)


def _uniform(bending: np.ndarray, shear: np.ndarray, density: float | None) -> UnitSection:
    return UnitSection(bending, shear, density, density and density / 12, 6 * np.eye(3))


def _plane_stress(E1: float, E2: float, nu12: float, G12: float) -> np.ndarray:
    divisor = 1 - nu12**2 * E2 / E1
    return np.array([[E1, nu12 * E2, 0], [nu12 * E2, E2, 0], [0, 0, G12 * divisor]]) / divisor


def _turned(bending: np.ndarray, shear: np.ndarray, angle: float) -> tuple[np.ndarray, np.ndarray]:
    c, s = np.cos(np.radians(angle)), np.sin(np.radians(angle))
    vector = np.array([[c, s], [-s, c]])
    strain = np.array(
        [[c * c, s * s, c * s], [s * s, c * c, -c * s], [-2 * c * s, 2 * c * s, c * c - s * s]]
    )
    return strain.T @ bending @ strain, vector.T @ shear @ vector


def _definite(name: str, given: Any, size: int) -> tuple[tuple[float, ...], ...]:
    try:
        matrix = np.array(given, dtype=np.float64)
    except (TypeError, ValueError):
        matrix = np.empty(0)
    if matrix.shape != (size, size) or not np.isfinite(matrix).all():
        raise PlateError(
            f"The {name} matrix must be {size} x {size} finite numbers: {given!r}.",
            code="wrong-type",
            argument=name,
        )
    if np.abs(matrix - matrix.T).max() > 1e-9 * np.abs(matrix).max():
        raise PlateError(
            f"The {name} matrix is not symmetric. Check its entries: {given!r}.",
            code="not-positive-definite",
            argument=name,
        )
    lowest, *_, highest = np.linalg.eigvalsh(matrix)
    if lowest <= 1e-12 * abs(highest):
        raise PlateError(
            f"The {name} matrix is not positive definite: it has the eigenvalue {lowest:.4g}. "
            "Check the signs, and that no coupling term outweighs the diagonal.",
            code="not-positive-definite",
            argument=name,
        )
    return tuple(map(tuple, ((matrix + matrix.T) / 2).tolist()))
