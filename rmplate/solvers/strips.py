"""Two levels for a block with constraints along lines, whatever their stiffness. Collective."""

import numpy as np
from petsc4py import PETSc
from scipy import sparse

from rmplate.solvers.options import PREFIX, SolverOptions
from rmplate.solvers.scope import Scope

_DEFAULTS = {
    "strips_pc_type": "cholesky",
    "strips_pc_factor_mat_solver_type": "mumps",
    "strips_mat_mumps_icntl_14": 300,  # constraints delay many pivots
}
_SWEEPS = 3
_SHIFT = 1e-13  # of the diagonal: a coarse node that lies within a strip has nothing left to move


class StripBlock:
    """The coarse level takes over the constraints and all that they touch, and is factored.

    Gauss-Seidel sweeps then smooth the rest. The matrix's first rows on each rank are those of the
    `prolongation`, and `kept` masks more of them for the coarse level.
    """

    def __init__(
        self,
        matrix: PETSc.Mat,
        prolongation: PETSc.Mat,
        kept: np.ndarray,
        options: SolverOptions,
        scope: Scope,
    ) -> None:
        self._matrix = matrix
        self._residual, probe = map(scope.own, matrix.createVecs())
        probe.array[len(kept) :] = np.random.default_rng(0).uniform(
            1, 2, len(probe.array[len(kept) :])
        )
        matrix.mult(probe, self._residual)
        self._smoothed = np.flatnonzero(~kept & (self._residual.array_r[: len(kept)] == 0))

        self._up = scope.own(_extended(prolongation, self._smoothed, matrix.getLocalSize()[0]))
        coarse = scope.own(matrix.ptap(self._up))
        _steady(coarse, prolongation.getLocalSize()[1], scope)
        coarse.setOption(PETSc.Mat.Option.SYMMETRIC, True)
        options.add_defaults(_DEFAULTS)
        self._factors = scope.own(PETSc.PC().create(matrix.comm))
        self._factors.setOptionsPrefix(PREFIX + "strips_")
        self._factors.setOperators(coarse)
        self._factors.setFromOptions()
        self._factors.setUp()
        self._coarse_load, self._coarse_motion = map(scope.own, coarse.createVecs())

        rows = (matrix.getOwnershipRange()[0] + self._smoothed).astype(PETSc.IntType)
        rest = scope.own(PETSc.IS().createGeneral(rows, matrix.comm))
        self._rest = scope.own(matrix.createSubMatrix(rest, rest))
        self._load, self._motion = map(scope.own, self._rest.createVecs())

    def apply(self, _: PETSc.PC, residual: PETSc.Vec, result: PETSc.Vec) -> None:
        self._up.multTranspose(residual, self._coarse_load)
        self._factors.apply(self._coarse_load, self._coarse_motion)
        self._up.mult(self._coarse_motion, result)
        self._matrix.mult(result, self._residual)
        self._load.array[:] = (residual.array_r - self._residual.array_r)[self._smoothed]
        self._motion.set(0)
        forward = PETSc.Mat.SORType.LOCAL_FORWARD_SWEEP
        self._rest.SOR(self._load, self._motion, sortype=forward, its=_SWEEPS)
        result.array[self._smoothed] += self._motion.array_r


def _extended(prolongation: PETSc.Mat, smoothed: np.ndarray, size: int) -> PETSc.Mat:
    """The prolongation on the smoothed rows, with a column of its own for each other row."""
    comm, kept = prolongation.comm.tompi4py(), np.setdiff1d(np.arange(size), smoothed)
    starts, columns, values = prolongation.getValuesCSR()
    rows = np.repeat(np.arange(len(starts) - 1), np.diff(starts))
    used = np.isin(rows, smoothed)
    ranges = prolongation.getOwnershipRangesColumn()
    shifts = np.cumsum([0, *comm.allgather(len(kept))])
    moved = columns[used] + shifts[np.searchsorted(ranges, columns[used], side="right") - 1]
    own = ranges[comm.rank + 1] + shifts[comm.rank] + np.arange(len(kept))
    places = np.append(rows[used], kept), np.append(moved, own)
    entries = np.append(values[used], np.ones(len(kept)))
    local = sparse.csr_array((entries, places), (size, ranges[-1] + shifts[-1]))
    sizes = (size, None), (prolongation.getLocalSize()[1] + len(kept), None)
    pattern = (part.astype(PETSc.IntType) for part in (local.indptr, local.indices))
    return PETSc.Mat().createAIJ(sizes, csr=(*pattern, local.data), comm=comm)


def _steady(coarse: PETSc.Mat, count: int, scope: Scope) -> None:
    """Give the first `count` rows on each rank a little more diagonal, or one if they have none."""
    diagonal = scope.own(coarse.getDiagonal())
    nodes = diagonal.array[:count]
    nodes[:] = np.where(nodes == 0, 1, nodes * (1 + _SHIFT))
    coarse.setOption(PETSc.Mat.Option.NEW_NONZERO_ALLOCATION_ERR, False)
    coarse.setDiagonal(diagonal)
