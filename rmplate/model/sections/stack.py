"""Plies on top of one another, scaled to a thickness of one. The last lies at z = 1/2."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from rmplate.errors import PlateError
from rmplate.model.sections.base import Slip, UnitSection
from rmplate.model.sections.matrices import stand_in, strain_turn, stress_turn, vector_turn
from rmplate.model.sections.solid import Isotropic, Orthotropic

Ply = Isotropic | Orthotropic
_STATIONS = np.array([0, 0.5, 1])  # of a ply's depth: its faces and its middle
_SOFT = 0.1  # layers slide on a ply whose shear modulus is below this share of the greatest


class Stack:
    """Laminate theory. Arrays have a row for each ply, and act in x and y.

    A "lever" (plies, 2, 3, 3) gives the strains on each ply's two faces from the curvatures.
    """

    def __init__(self, plies: Sequence[Ply]) -> None:
        depths = np.array([ply.thickness for ply in plies], dtype=float)
        self.depths = depths / depths.sum()
        self.middles = np.cumsum(self.depths) - self.depths / 2 - 0.5
        planes, transverse, self._angles = zip(*(ply._material() for ply in plies))
        strains = np.array([strain_turn(angle) for angle in self._angles])
        self._vectors = np.array([vector_turn(angle) for angle in self._angles])
        self.planes = strains.swapaxes(1, 2) @ planes @ strains
        self.transverse = self._vectors.swapaxes(1, 2) @ transverse @ self._vectors
        self._densities = [ply.density for ply in plies]

    def integral(self, values: Any, power: int) -> Any:
        """The integral over the depth of z^power times each ply's value."""
        weights = (1, self.middles, self.middles**2 + self.depths**2 / 12)[power] * self.depths
        return np.tensordot(weights, values, axes=1)

    def bonded(self, planes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The bending stiffness D - B A^-1 B and the lever, when no membrane force acts."""
        A, B, D = (self.integral(planes, power) for power in range(3))
        neutral = np.linalg.pinv(A, 1e-13, hermitian=True) @ B
        faces = self.middles[:, None] + np.outer(self.depths, [-0.5, 0.5])
        reduced = D - B @ neutral
        return (reduced + reduced.T) / 2, np.multiply.outer(faces, np.eye(3)) - neutral

    def section(
        self, bending: np.ndarray, shear: np.ndarray, stresses: np.ndarray, flows: np.ndarray
    ) -> UnitSection:
        """From the `stresses` on the plies' faces under unit moments, and their `shear_flows`."""
        lacking = stand_in(bending)
        turns = np.array([stress_turn(angle) for angle in self._angles])
        at_stations = np.einsum("sf,pfij->psij", np.c_[1 - _STATIONS, _STATIONS], stresses)
        density = inertia = None
        if None not in self._densities:
            density, first, second = (float(self.integral(self._densities, n)) for n in range(3))
            inertia = second - first**2 / density
        return UnitSection(
            bending + lacking,
            shear,
            density,
            inertia,
            stress=stresses[-1, -1],
            ply_stress=turns[:, None] @ at_stations,
            ply_shear=self._vectors[:, None] @ flows,
            stand_in=lacking,
        )

    def shear_flows(self, stresses: np.ndarray, stations: np.ndarray = _STATIONS) -> np.ndarray:
        """The shear stresses (plies, stations, 2, 2) in equilibrium with unit shear forces.

        After Rolfes and Rohwer, each shear force is the slope of the moment along its own axis.
        That depends on the axes, so they are the stack's own and turn with it.
        """
        shares = np.c_[stations - stations**2 / 2, stations**2 / 2]
        within = np.einsum("p,sf,pfij->psij", self.depths, shares, stresses)
        whole = self.depths[:, None, None] * stresses.mean(axis=1)
        forces = (np.cumsum(whole, axis=0) - whole)[:, None] + within
        axis = self._axis()
        forces = stress_turn(axis) @ forces @ stress_turn(-axis)
        flows = -forces[..., [[0, 2], [2, 1]], [[0, 1], [0, 1]]]
        return vector_turn(-axis) @ flows @ vector_turn(axis)

    def shear_stiffness(self, stresses: np.ndarray) -> np.ndarray:
        """That which stores the energy of the `shear_flows`."""
        points, weights = np.polynomial.legendre.leggauss(3)
        flows = self.shear_flows(stresses, (points + 1) / 2)
        energies = flows.swapaxes(2, 3) @ np.linalg.inv(self.transverse)[:, None] @ flows
        stiffness = np.linalg.inv(np.einsum("p,s,psij->ij", self.depths, weights / 2, energies))
        return (stiffness + stiffness.T) / 2

    def slips(self, shear: np.ndarray) -> tuple[Slip, ...]:
        """For each of the stack's axes along which soft plies part it into stiff layers."""
        found = []
        for angle in self._axis() + np.array([0, 90]):
            along, stretch = vector_turn(angle)[0], stress_turn(angle)[0]
            E, G = self.planes @ stretch @ stretch, self.transverse @ along @ along
            stiff = (_SOFT * G.max() <= G) & (1e-9 * np.abs(self.planes).max() < E)
            layers = np.cumsum(_SOFT * G.max() > G)
            parts = [stiff & (layers == layer) for layer in np.unique(layers[stiff])]
            if len(parts) > 1:
                whole, reach = self._beam(E, stiff | (E > 0), stiff)
                own, depths = np.array([self._beam(E, part, part) for part in parts]).T
                flexibility = whole / (along @ shear @ along)
                found.append(Slip(flexibility, own.sum() / whole, depths[[0, -1]].max() / reach))
        return tuple(found)

    def _beam(self, E: np.ndarray, plies: np.ndarray, stressed: np.ndarray) -> tuple[float, float]:
        """The EI of some plies, and the distance from their centroid to the farthest face."""
        area, first, second = (self.integral(E * plies, power) for power in range(3))
        reach = np.abs(self.middles - first / area) + self.depths / 2
        return second - first**2 / area, reach[stressed].max()

    def _axis(self) -> float:
        """Of the plies' angles, the first along which the stack is stiffest in bending."""
        bending = self.integral(self.planes, 2)
        stretches = np.array([stress_turn(angle)[0] for angle in self._angles])
        stiffness = np.einsum("pi,ij,pj->p", stretches, bending, stretches)
        # An isotropic ply has no axis that would turn with the stack.
        stiffness *= [not np.allclose(p, _turned(p), 0, 1e-9 * p.max()) for p in self.planes]
        return float(self._angles[np.argmax(stiffness >= (1 - 1e-9) * stiffness.max())])


def _turned(plane: np.ndarray) -> np.ndarray:
    return strain_turn(30).T @ plane @ strain_turn(30)


def checked_plies(given: Any, owner: str, shear_factor: float | None = None) -> tuple[Ply, ...]:
    plies = tuple(given) if isinstance(given, Sequence) else ()
    if not plies or not all(isinstance(ply, Ply) for ply in plies):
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
                f"stiffness_factor; give those to the {owner}.",
                code="conflicting-arguments",
                argument="plies",
            )
        if ply.shear_factor not in (5 / 6, shear_factor):
            raise PlateError(
                "A ply takes no shear_factor of its own; a Laminate takes one for the whole stack.",
                code="conflicting-arguments",
                argument="plies",
            )
    return plies
