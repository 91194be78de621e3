"""What the comparison with a better solution says of one mesh."""

from dataclasses import dataclass

import numpy as np

from rmplate._parallel import largest, total
from rmplate.meshing.mesh import PlateMesh
from rmplate.meshing.piecewise import lattice
from rmplate.meshing.samples import Samples
from rmplate.problem.problem import Problem

SAFETY = 1.4  # the better solution has an error too, and the worst point lies between samples
_BULK = 0.6  # the share of the error's energy that one step goes after


@dataclass(frozen=True)
class Verdict:
    """`excess` is the greatest error over what is allowed; it is of `worst`, near `at`.

    The cells of `samples` should get no larger than `sizes`.
    """

    errors: dict[str, float]
    excess: float
    worst: str
    at: np.ndarray
    samples: Samples
    sizes: np.ndarray


def inner_lattice(problem: Problem) -> np.ndarray:
    """Points that show an error's peaks in a cell, corners first, and all just inside it."""
    return (1 - 3e-7) * lattice(max(problem.degree + 1, 3)) + 1e-7


def bulk_threshold(mesh: PlateMesh, energies: np.ndarray) -> float:
    """The energy from which cells hold the bulk of it between them. Collective."""
    top = largest(mesh.comm, energies)
    if top <= 0:
        return np.inf
    levels = top * np.logspace(0, -8, 161)
    bins = np.searchsorted(-levels, -energies)
    sums = np.cumsum(total(mesh.comm, np.bincount(bins, energies, len(levels) + 1)))
    return float(levels[min(int(np.argmax(sums >= _BULK * sums[-1])), len(levels) - 1)])
