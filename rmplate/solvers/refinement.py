"""Iterative refinement of solutions from factors. Flat vectors are rows. Collective."""

from collections.abc import Callable

import numpy as np

from rmplate._parallel import Comm, total
from rmplate.errors import SolverError
from rmplate.solvers.mumps import SINGULAR_ADVICE

Correct = Callable[[np.ndarray, np.ndarray], np.ndarray]  # from right sides and their solutions

_PLAIN_STEPS, _MIXED_STEPS = 3, 30
_SETTLED = 1e-7  # a correction this small, relative to the solution, leaves about its square


def refined(
    comm: Comm, right_sides: np.ndarray, solutions: np.ndarray, correct: Correct
) -> np.ndarray:
    for _ in range(_PLAIN_STEPS):
        corrections = correct(right_sides, solutions)
        solutions += corrections
        if (settled := _settled(comm, corrections, solutions)).all():
            return solutions
    for row in np.flatnonzero(~settled):
        solutions[row] = _mixed(comm, right_sides[[row]], solutions[[row]], correct)
    return solutions


def norms(comm: Comm, rows: np.ndarray) -> np.ndarray:
    return np.sqrt(total(comm, np.einsum("ij,ij->i", rows, rows)))


def _mixed(
    comm: Comm, right_side: np.ndarray, solution: np.ndarray, correct: Correct
) -> np.ndarray:
    """Anderson's mixing: go on from the mixture of all steps so far with the least correction.

    In the matrix, the rounding error of a very thin cell acts like a spring to the ground. That
    spoils the factors for a few soft modes only, which the mixture learns one by one.
    """
    correction = correct(right_side, solution)
    changes, steps = np.empty((2, 0, solution.shape[1]))  # the changes are orthonormal
    for _ in range(_MIXED_STEPS):
        if not np.isfinite(norms(comm, correction)).all():
            break
        weights = total(comm, correction @ changes.T)
        step = correction - weights @ (changes + steps)
        solution = solution + step
        last, correction = correction, correct(right_side, solution)
        if _settled(comm, step, solution).all() and _settled(comm, correction, solution).all():
            return solution[0]
        change = correction - last
        for _ in range(2):  # once leaves too much rounding error
            weights = total(comm, change @ changes.T)
            change, step = change - weights @ changes, step - weights @ steps
        size = norms(comm, change)[0] or np.inf
        changes, steps = np.vstack([changes, change / size]), np.vstack([steps, step / size])
    raise SolverError(
        "The direct solver did not converge: the equations are too nearly singular. "
        + SINGULAR_ADVICE,
        code="singular-equations",
    )


def _settled(comm: Comm, corrections: np.ndarray, solutions: np.ndarray) -> np.ndarray:
    sizes = norms(comm, solutions)
    return (norms(comm, corrections) <= _SETTLED * sizes) & (sizes < np.inf)
