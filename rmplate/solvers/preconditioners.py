"""The two diagonal blocks of the fieldsplit preconditioner. All of it is collective."""

from typing import Any

import numpy as np
from petsc4py import PETSc

from rmplate.solvers.options import PREFIX
from rmplate.solvers.scope import Scope
from rmplate.solvers.structure import Border, PreconditionerMatrices
from rmplate.solvers.system import BlockSystem, add_blocks


def multigrid_options(prefix: str, kind: str = "gamg") -> dict[str, Any]:
    """Gauss-Seidel sweeps after each coarse correction only, which needs no residual."""
    options = {
        "pc_type": kind,
        "pc_mg_type": "kaskade",
        "mg_levels_ksp_type": "richardson",
        "mg_levels_ksp_max_it": 3,
        "mg_levels_pc_type": "sor",
        "mg_levels_pc_sor_local_forward": True,
    }
    return {prefix + key: value for key, value in options.items()}


DEFAULTS = {
    "mat_product_clear": True,  # or each coarse matrix keeps its much larger factors
    **multigrid_options("primal_", "mg"),
    "primal_pc_mg_galerkin": "both",
    "primal_mg_coarse_pc_type": "cholesky",
    "primal_mg_coarse_pc_factor_mat_solver_type": "mumps",
    "schur_mass_pc_type": "jacobi",
    **multigrid_options("schur_curl_"),
}


class PrimalBlock:
    """One multigrid cycle. Constraints of the border are met through springs in their place."""

    def __init__(
        self,
        system: BlockSystem,
        fields: list[str],
        matrix: PETSc.Mat,
        matrices: PreconditionerMatrices,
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
        self._cycle = _multigrid(matrix, matrices, scope)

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
    """Minus (Z^-1 + R H^-1 m H^-1 R^T), with a cheap approximation of each inverse."""

    def __init__(self, matrices: PreconditionerMatrices, scope: Scope) -> None:
        self._matrices = matrices
        self._mass = _from_options(matrices.Z, "schur_mass_", scope)
        self._curl = _from_options(matrices.H, "schur_curl_", scope)
        self._one, self._other = map(scope.own, matrices.H.createVecs())

    def apply(self, _: PETSc.PC, residual: PETSc.Vec, result: PETSc.Vec) -> None:
        self._mass.apply(residual, result)
        self._matrices.R.multTranspose(residual, self._one)
        self._curl.apply(self._one, self._other)
        self._other.array[:] *= self._matrices.m
        self._curl.apply(self._other, self._one)
        self._matrices.R.multAdd(self._one, result, result)
        result.scale(-1)


def _multigrid(matrix: PETSc.Mat, matrices: PreconditionerMatrices, scope: Scope) -> PETSc.PC:
    cycle = scope.own(PETSc.PC().create(matrix.comm))
    cycle.setType("mg")
    cycle.setOptionsPrefix(PREFIX + "primal_")
    cycle.setMGLevels(len(matrices.prolongations) + 1)
    for level, prolongation in enumerate(reversed(matrices.prolongations), start=1):
        cycle.setMGInterpolation(level, prolongation)
    cycle.setOperators(_definite(matrix))
    cycle.setFromOptions()
    cycle.setUp()
    return cycle


def _from_options(matrix: PETSc.Mat, prefix: str, scope: Scope) -> PETSc.PC:
    made = scope.own(PETSc.PC().create(matrix.comm))
    made.setOptionsPrefix(PREFIX + prefix)
    made.setOperators(_definite(matrix))
    made.setFromOptions()
    made.setUp()
    return made


def _definite(matrix: PETSc.Mat) -> PETSc.Mat:
    matrix.setOption(PETSc.Mat.Option.SPD, True)
    return matrix
