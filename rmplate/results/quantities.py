"""The named scalar results. docs/signs.md defines them."""

import difflib
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from rmplate.errors import PlateError
from rmplate.results.wood_armer import design_moment

_DIMENSIONS = {
    "deflection": "length",
    "rotation": "angle",
    "moments": "moment per length",
    "shear_forces": "force per length",
    "soil_pressure": "stress",
}


@dataclass(frozen=True)
class Quantity:
    """A function of the components (n, k, ...) of one field, or of the face stresses."""

    name: str
    description: str
    field: str
    formula: Callable[[np.ndarray], np.ndarray]
    stress: bool = False

    @property
    def dimension(self) -> str:
        return "stress" if self.stress else _DIMENSIONS[self.field]

    @property
    def component(self) -> int | None:
        """Which of the field's components it is, if any."""
        if isinstance(self.formula, _Component) and not self.stress:
            return self.formula.index
        return None

    @property
    def label(self) -> str:
        return (
            self.description
            if self.name in ("von_mises", "soil_pressure")
            else f"{self.description} {self.name}"
        )


@dataclass(frozen=True)
class _Component:
    index: int

    def __call__(self, values: np.ndarray) -> np.ndarray:
        return values[:, self.index]


def length(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Several times quicker than np.hypot, whose care for overflow no result needs."""
    return np.sqrt(x * x + y * y)


def _principal(sign: int) -> Callable[[np.ndarray], np.ndarray]:
    return lambda m: (m[:, 0] + m[:, 1]) / 2 + sign * length((m[:, 0] - m[:, 1]) / 2, m[:, 2])


def _von_mises(s: np.ndarray) -> np.ndarray:
    return np.sqrt(s[:, 0] ** 2 - s[:, 0] * s[:, 1] + s[:, 1] ** 2 + 3 * s[:, 2] ** 2)


QUANTITIES = {
    quantity.name: quantity
    for quantity in (
        Quantity("w", "deflection", "deflection", _Component(0)),
        Quantity("phi_x", "rotation", "rotation", _Component(0)),
        Quantity("phi_y", "rotation", "rotation", _Component(1)),
        Quantity("Mx", "bending moment", "moments", _Component(0)),
        Quantity("My", "bending moment", "moments", _Component(1)),
        Quantity("Mxy", "twisting moment", "moments", _Component(2)),
        Quantity("M1", "larger principal moment", "moments", _principal(1)),
        Quantity("M2", "smaller principal moment", "moments", _principal(-1)),
        Quantity("Qx", "shear force", "shear_forces", _Component(0)),
        Quantity("Qy", "shear force", "shear_forces", _Component(1)),
        Quantity("Q", "resultant shear force", "shear_forces", lambda q: length(q[:, 0], q[:, 1])),
        Quantity("sigma_x", "face stress", "moments", _Component(0), stress=True),
        Quantity("sigma_y", "face stress", "moments", _Component(1), stress=True),
        Quantity("tau_xy", "face shear stress", "moments", _Component(2), stress=True),
        Quantity("von_mises", "von Mises face stress", "moments", _von_mises, stress=True),
        Quantity("soil_pressure", "soil pressure", "soil_pressure", _Component(0)),
        Quantity("Mx_bottom", "design moment", "moments", partial(design_moment, axis=0, face=1)),
        Quantity("My_bottom", "design moment", "moments", partial(design_moment, axis=1, face=1)),
        Quantity("Mx_top", "design moment", "moments", partial(design_moment, axis=0, face=-1)),
        Quantity("My_top", "design moment", "moments", partial(design_moment, axis=1, face=-1)),
    )
}
REPORTED = ("w", "Mx", "My", "Mxy", "M1", "M2", "Qx", "Qy", "von_mises")
_BY_FOLDED_NAME = {"deflection": QUANTITIES["w"]} | {n.lower(): q for n, q in QUANTITIES.items()}


def quantity_named(name: str) -> Quantity:
    folded = str(name).lower()
    if folded in _BY_FOLDED_NAME:
        return _BY_FOLDED_NAME[folded]
    close = difflib.get_close_matches(folded, _BY_FOLDED_NAME, n=1)
    hint = f" Did you mean {_BY_FOLDED_NAME[close[0]].name!r}?" if close else ""
    raise PlateError(
        f"There is no result {name!r}.{hint} Choose from: {', '.join(QUANTITIES)}.",
        code="unknown-name",
    )
