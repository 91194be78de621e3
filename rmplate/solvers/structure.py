"""What a method tells the solvers about its block system."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from petsc4py import PETSc

from rmplate.solvers.scope import Options, Scope
from rmplate.solvers.system import Blocks, BlockSystem


@dataclass(frozen=True)
class Pieces:
    """The matrices that precondition a saddle point.

    The definite part of the primal block gets multigrid, with `prolongations` finest first.
    The inverse of the multiplier's Schur complement is taken as Z^-1 + R H^-1 diag(m) H^-1 R^T.
    """

    prolongations: list[PETSc.Mat]
    Z: PETSc.Mat
    R: PETSc.Mat
    H: PETSc.Mat
    m: np.ndarray


@dataclass(frozen=True)
class Border:
    """A small field of constraints, and stiff springs that can stand in for them."""

    field: str
    stiffness: np.ndarray  # for each owned constraint
    springs: Blocks


@dataclass(frozen=True)
class Graph:
    """A small graph whose ordering carries over to the unknowns of a system on one rank."""

    links: np.ndarray  # (k, 2) nodes
    points: np.ndarray  # of the nodes
    # For each unknown, the two nodes with the earlier of which it is eliminated. One past the
    # last node stands for the very start, and two past it for the very end.
    owners: np.ndarray


@dataclass(frozen=True)
class Structure:
    # Two fields, numbered alike, whose common block is diagonal if the system can be condensed.
    multiplier: str = ""
    partner: str = ""
    pieces: Callable[[Scope], Pieces] | None = None
    scalable: bool = False  # whether those pieces give a count that does not grow with the mesh
    options: Options = field(default_factory=dict)  # changes to the defaults of fieldsplit
    border: Callable[[], Border] | None = None
    graph: Callable[[], Graph] | None = None

    def condenses(self, system: BlockSystem, formulation: str) -> bool:
        return formulation != "saddle" and self.multiplier in system.maps
