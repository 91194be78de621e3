"""Factors that last as long as a result, since its load cases are worked out on demand."""

from collections.abc import Callable

import numpy as np
from petsc4py import PETSc
from scipy.sparse.linalg import splu

from rmplate.solvers.linear import LinearSolver
from rmplate.solvers.structure import Structure
from rmplate.solvers.system import BlockSystem, stack

# Small panels suit the small fronts of a scalar problem.
_SUPERLU = {
    "diag_pivot_thresh": 1e-3,
    "panel_size": 2,
    "relax": 4,
    "options": {"SymmetricMode": True},
}


def kept_factors(system: BlockSystem) -> Callable[[np.ndarray], np.ndarray]:
    """The solver of a scalar field with a few constraints, for rows of flat vectors. Collective."""
    if system.size == 0:
        return np.copy
    if system.comm.size == 1:
        matrix = stack([[system.block(row, other) for other in system.maps] for row in system.maps])
        factors = splu(matrix.T, "MMD_AT_PLUS_A", **_SUPERLU)
        return lambda rows: factors.solve(rows.T).T
    # Ranks need not drop a result at the same moment, so petsc4py only queues its objects then.
    # Here all ranks are together, and can destroy those of earlier results.
    PETSc.garbage_cleanup(system.comm)
    return LinearSolver(system, Structure(), "saddle", "direct", {}).solve
