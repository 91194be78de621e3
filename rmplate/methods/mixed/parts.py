"""The fields of a mixed element."""

from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import basix.ufl

from rmplate.methods.basis import Basis

# Scalar elements with one node on each vertex, on each edge, or in each cell.
LINEAR = basix.ufl.element("Lagrange", "triangle", 1)
MIDPOINT = basix.ufl.element("CR", "triangle", 1)
BUBBLE = basix.ufl.element("Bubble", "triangle", 3)
CONSTANT = basix.ufl.element("DG", "triangle", 0)

Role = Literal["w", "phi", "zeta"]


@dataclass(frozen=True)
class Part:
    """One field: a term of the deflection w, the rotation phi or the multiplier zeta.

    Without a `basis`, the supports hold the nodes of w and phi that lie on them.
    """

    role: Role
    element: Any
    basis: Basis | None = None

    @property
    def dim(self) -> int:
        return next(dim for dim, dofs in enumerate(self.element.entity_dofs) if dofs[0])


class Unknowns(NamedTuple):
    """Trial or test functions, each the sum of its parts."""

    w: Any
    phi: Any
    zeta: Any
    mean_phi: Any  # at the centroid, this is the mean of phi over the cell
