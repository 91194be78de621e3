"""The two diagonal blocks of the fieldsplit preconditioner. All of it is collective."""

import numpy as np
from petsc4py import PETSc

from rmplate._parallel import total
from rmplate.solvers.scope import Scope
from rmplate.solvers.structure import Border, Pieces
from rmplate.solvers.system import BlockSystem, add_blocks

_SMOOTHER = {
    "mg_levels_ksp_type": "richardson",
    "mg_levels_ksp_max_it": 1,
    "mg_levels_pc_type": "sor",
}
_GAMG = {"pc_type": "gamg", **_SMOOTHER}
# Aggregates cannot follow a plate's bending far, so one level of them is factored.
_SHALLOW_GAMG = {
    **_GAMG,
    "pc_gamg_parallel_coarse_grid_solver": True,
    "mg_coarse_ksp_type": "preonly",
    "mg_coarse_pc_type": "cholesky",
    "mg_coarse_pc_factor_mat_solver_type": "mumps",
}
_LEVELS = 2
DEFAULTS = {
    f"{prefix}{key}": value
    for prefix, options in {
        "primal_": _SMOOTHER,
        "primal_mg_coarse_": {"ksp_type": "preonly", **_SHALLOW_GAMG},
        "schur_mass_": _GAMG,
        "schur_curl_": _GAMG,
    }.items()
    for key, value in options.items()
}


class PrimalBlock:
    """One multigrid cycle. Constraints of the border are met through springs in their place."""

    def __init__(
        self,
        system: BlockSystem,
        fields: list[str],
        matrix: PETSc.Mat,
        pieces: Pieces,
        border: Border | None,
        scope: Scope,
    ) -> None:
        self._border = border
        if border:
            fields = [name for name in fields if name != border.field]
            blocks = dict(system.blocks)
            add_blocks(blocks, border.springs)
            matrix = scope.own(BlockSystem(system.comm, system.maps, blocks).matrix(fields))
            self._constraints = scope.own(system.matrix([border.field], fields))
            self._forces = scope.own(self._constraints.createVecLeft())
            self._motion, self._load = map(scope.own, matrix.createVecs())
        self._cycle = _multigrid(matrix, pieces, scope)

    def apply(self, _: PETSc.PC, residual: PETSc.Vec, result: PETSc.Vec) -> None:
        if self._border is None:
            self._cycle.apply(residual, result)
            return
        stiffness, size = self._border.stiffness, self._load.getLocalSize()
        load, gaps = np.split(residual.array_r, [size])
        self._load.array[:], self._forces.array[:] = load, stiffness * gaps
        self._constraints.multTransposeAdd(self._forces, self._load, self._load)
        self._cycle.apply(self._load, self._motion)
        self._constraints.mult(self._motion, self._forces)
        result.array[:size] = self._motion.array_r
        result.array[size:] = stiffness * (self._forces.array_r - gaps)


class SchurBlock:
    """Minus (Z^-1 + R H^-1 m H^-1 R^T), with one multigrid cycle for each inverse."""

    def __init__(self, pieces: Pieces, scope: Scope) -> None:
        self._pieces = pieces
        self._mass = _from_options(pieces.Z, "schur_mass_", scope)
        self._curl = _from_options(pieces.H, "schur_curl_", scope)
        self._one, self._other = map(scope.own, pieces.H.createVecs())

    def apply(self, _: PETSc.PC, residual: PETSc.Vec, result: PETSc.Vec) -> None:
        self._mass.apply(residual, result)
        self._pieces.R.multTranspose(residual, self._one)
        self._curl.apply(self._one, self._other)
        self._other.array[:] *= self._pieces.m
        self._curl.apply(self._other, self._one)
        self._pieces.R.multAdd(self._one, result, result)
        result.scale(-1)


def _multigrid(matrix: PETSc.Mat, pieces: Pieces, scope: Scope) -> PETSc.PC:
    coarse = scope.own(matrix.ptap(pieces.prolongation))
    coarse.setBlockSize(pieces.block_size)
    _fill_empty_rows(coarse)
    _set_near_null(coarse, pieces.near_null, scope)

    cycle = scope.own(PETSc.PC().create(matrix.comm))
    cycle.setType("mg")
    cycle.setOptionsPrefix("primal_")
    cycle.setMGLevels(2)
    cycle.setMGInterpolation(1, pieces.prolongation)
    below = scope.own(cycle.getMGCoarseSolve())
    below.setOperators(_definite(coarse))
    aggregation = scope.own(below.getPC())
    aggregation.setType("gamg")
    aggregation.setGAMGLevels(_LEVELS)
    cycle.setOperators(matrix)
    cycle.setFromOptions()
    cycle.setUp()
    return cycle


def _from_options(matrix: PETSc.Mat, prefix: str, scope: Scope) -> PETSc.PC:
    made = scope.own(PETSc.PC().create(matrix.comm))
    made.setOptionsPrefix(prefix)
    made.setOperators(_definite(matrix))
    made.setFromOptions()
    made.setUp()
    return made


def _definite(matrix: PETSc.Mat) -> PETSc.Mat:
    matrix.setOption(PETSc.Mat.Option.SPD, True)
    return matrix


def _fill_empty_rows(matrix: PETSc.Mat) -> None:
    """Supports leave some coarse unknowns idle; they stay, so that all nodes have one size."""
    with Scope() as scope:
        diagonal = scope.own(matrix.getDiagonal())
        diagonal.array[diagonal.array_r == 0] = 1
        matrix.setOption(PETSc.Mat.Option.NEW_NONZERO_ALLOCATION_ERR, False)
        matrix.setDiagonal(diagonal)


def _set_near_null(matrix: PETSc.Mat, vectors: np.ndarray, scope: Scope) -> None:
    gram = total(matrix.comm.tompi4py(), vectors.T @ vectors)
    values, axes = np.linalg.eigh(gram)
    kept = values > 1e-12 * values[-1]
    basis = []
    for column in (vectors @ (axes[:, kept] / np.sqrt(values[kept]))).T:
        basis.append(scope.own(matrix.createVecLeft()))
        basis[-1].array[:] = column
    matrix.setNearNullSpace(scope.own(PETSc.NullSpace().create(vectors=basis, comm=matrix.comm)))
