"""Plies that slide on soft interlayers, as a solid plate of their effective thickness."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rmplate import _checks as checks
from rmplate.errors import PlateError
from rmplate.model import _fields as fields
from rmplate.model.sections.base import Section, UnitSection
from rmplate.model.sections.solid import Isotropic
from rmplate.model.sections.stack import Stack, checked_plies

_ORDERS = np.arange(1, 100, 2)  # of the sine waves that make up an even pressure


@dataclass(frozen=True)
class LaminatedGlass(Section):
    """Glass plies on soft interlayers, with the effective thickness for a given span.

    Its deflection and stresses are those of the theory of partial interaction, in the middle of a
    simply supported pane under an even pressure. Elsewhere they are estimates.

    Args:
        plies: `Isotropic` sections from face to face: glass, interlayer, glass, and so on. An
            interlayer acts by its shear modulus E / (2 (1 + nu)) at the load's duration and heat.
        span: The distance between two supported edges, or both sides of a pane that is supported
            all round. For other supports, the distance between points of zero moment.

    Example:
        >>> glass, film = rm.Isotropic(70e3, 0.23, 6), rm.Isotropic(1.5, 0.5, 1.52)
        >>> pane = rm.LaminatedGlass([glass, film, glass], span=1000)
        >>> round(pane.deflection_thickness, 1)
        8.9
    """

    plies: Sequence[Isotropic]
    span: float | Sequence[float]

    def __post_init__(self) -> None:
        super().__post_init__()
        plies = checked_plies(self.plies, "LaminatedGlass")
        moduli = [ply.E for ply in plies if isinstance(ply, Isotropic)]
        alternating = len(moduli) == len(plies) >= 3 and len(plies) % 2
        if not (alternating and max(moduli[1::2]) < min(moduli[::2]) / 10):
            raise PlateError(
                "LaminatedGlass takes Isotropic plies in the order glass, interlayer, glass, and "
                "so on, with interlayers at least ten times softer. For other stacks use Laminate.",
                code="conflicting-arguments",
                argument="plies",
            )
        pair = isinstance(self.span, list | tuple | np.ndarray) and len(self.span) == 2  # type: ignore[arg-type]
        sides = [checks.positive("span", s) for s in (self.span if pair else [self.span])]  # type: ignore[union-attr]
        fields.settle(self, plies=plies, span=tuple(sides) if pair else sides[0])

    @property
    def thickness(self) -> float:
        """That of all plies together."""
        return float(np.sum([ply.thickness for ply in self.plies]))

    @property
    def deflection_thickness(self) -> float:
        """The thickness of a solid pane of the first ply's glass that deflects as much."""
        modulus = self.plies[0]._material()[0][0, 0]
        return self.thickness * float(np.cbrt(12 * self._unit().bending[0, 0] / modulus))

    @property
    def stress_thicknesses(self) -> tuple[float, ...]:
        """For each glass ply, the thickness of a solid pane with the same greatest stress."""
        greatest = np.abs(self._unit().ply_stress[::2, :, 0, 0]).max(axis=1)
        return tuple((self.thickness * np.sqrt(6 / greatest)).tolist())

    def _unit(self) -> UnitSection:
        stack = Stack(self.plies)
        squares, deflections, moments = self._waves()
        rigidities, faces = _partial_interaction(stack, squares * self.thickness**2)
        rigidity = deflections.sum() / (deflections / rigidities).sum()
        levers = np.tensordot(moments / rigidities, faces, axes=1) / moments.sum()
        stresses = np.multiply.outer(stack.planes[:, :1, 0] * levers, np.eye(3))
        glass = np.arange(len(self.plies))[:, None, None] % 2 == 0
        bonded = stack.bonded(stack.planes * glass)[0]
        # The interlayers' shear is in the bending stiffness already.
        shear = 5 / 6 * stack.integral(stack.transverse * glass, 0)
        bending = bonded * rigidity / bonded[0, 0]
        return stack.section(bending, shear, stresses, stack.shear_flows(stresses))

    def _waves(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each wave's squared wavenumber, and its part in the middle's deflection and moment."""
        short, *long = np.sort(np.atleast_1d(self.span))
        amplitudes = np.sin(_ORDERS * np.pi / 2) / _ORDERS
        across, along = (_ORDERS[:, None] * np.pi / short) ** 2, np.zeros(1)
        loads = amplitudes[:, None]
        if long:
            along, loads = (_ORDERS * np.pi / long[0]) ** 2, loads * amplitudes
        deflections = loads / (across + along) ** 2
        moments = deflections * (across + self.plies[0].nu * along)
        return (across + along).ravel(), deflections.ravel(), moments.ravel()


def _partial_interaction(stack: Stack, squares: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """In sine waves: the bending stiffness, and the strains (waves, plies, 2) per curvature.

    The slope of each glass ply's axial force is the shear in the interlayers beside it.
    """
    depths, middles = stack.depths[::2], stack.middles[::2]
    axial = stack.planes[::2, 0, 0] * depths
    slip = np.diff(np.eye(len(depths)), axis=0)
    bond = slip.T * (stack.transverse[1::2, 0, 0] / stack.depths[1::2]) @ slip
    stretch = np.linalg.solve(np.multiply.outer(squares, np.diag(axial)) + bond, bond @ middles)
    faces = np.zeros((len(squares), len(stack.depths), 2))
    faces[:, ::2] = stretch[:, :, None] + np.outer(depths, [-0.5, 0.5])
    return axial @ depths**2 / 12 + stretch @ (axial * middles), faces
