"""MUMPS on any formulation, with iterative refinement on the whole system."""

import numpy as np
from petsc4py import PETSc

from rmplate._parallel import total
from rmplate.errors import SolverError
from rmplate.solvers.condensation import Condensation
from rmplate.solvers.scope import Scope
from rmplate.solvers.structure import Structure
from rmplate.solvers.system import BlockSystem, Vectors

_DEFAULTS = {
    "ksp_type": "preonly",
    "pc_factor_mat_solver_type": "mumps",
    "mat_mumps_icntl_14": 100,  # room for delayed pivots; what is not used is never touched
}
# MUMPS orders the groups in place of the unknowns, with PORD, which heeds their sizes.
_BY_GROUPS = {"mat_mumps_icntl_15": 1, "mat_mumps_icntl_7": 4}
_FEW = 10_000  # unknowns, for which MUMPS's own quick ordering is best
_REFINEMENTS = 12
_SETTLED = 1e-7  # a correction this small, relative to the solution, leaves about its square


class Direct:
    """Factors once; its PETSc objects last as long as the scope. Collective."""

    name = "direct"
    iterations = 1

    def __init__(
        self,
        system: BlockSystem,
        structure: Structure,
        formulation: str,
        scope: Scope,
    ) -> None:
        self._system = system
        self._condensation = None
        self._order: np.ndarray | slice = slice(None)
        symmetric = formulation != "condensed"
        defaults = {**_DEFAULTS, "pc_type": "cholesky" if symmetric else "lu"}
        if structure.condenses(system, formulation):
            self._condensation = Condensation(system, structure, formulation, scope)
            matrix = self._condensation.matrix
        elif _takes_groups(system) and structure.groups and (groups := structure.groups()):
            self._order, sizes = _grouped(system, groups)
            matrix = scope.own(system.matrix(order=self._order))
            if not PETSc.Options().hasName("pc_type"):  # Cholesky reads one triangle
                matrix.setOption(PETSc.Mat.Option.SYMMETRIC, True)
                matrix.convert("sbaij")
            matrix.setVariableBlockSizes(sizes)
            defaults |= _BY_GROUPS
        else:
            matrix = scope.own(system.matrix())
        self.unknowns = matrix.getSize()[0]
        matrix.setOption(PETSc.Mat.Option.SYMMETRIC, symmetric)
        scope.set_options(defaults)
        self._ksp = scope.own(PETSc.KSP().create(system.comm))
        self._ksp.setOperators(matrix)
        self._ksp.setFromOptions()
        self._ksp.setUp()
        self._solution, self._right_side = map(scope.own, matrix.createVecs())

    def solve(self, right_side: np.ndarray) -> np.ndarray:
        solution = self.solve_once(right_side)
        for _ in range(_REFINEMENTS):
            correction = self.solve_once(right_side - self._system.apply(solution))
            solution += correction
            change, size = total(self._system.comm, [correction @ correction, solution @ solution])
            if change <= _SETTLED**2 * size < np.inf:
                return solution
        raise SolverError(
            "The direct solver did not converge: the equations are too nearly singular. Look for "
            "supports that almost leave a mechanism, extreme contrasts of stiffness, and "
            "petsc_options that weaken the solver.",
            code="singular-equations",
        )

    def solve_once(self, right_side: np.ndarray) -> np.ndarray:
        """Without refinement."""
        if self._condensation:
            self._condensation.restrict(right_side, self._right_side)
        else:
            self._right_side.array[:] = right_side[self._order]
        self._ksp.solve(self._right_side, self._solution)
        if (reason := self._ksp.getConvergedReason()) < 0:
            raise SolverError(
                f"The direct solver did not converge ({reason_name(reason)}). Check petsc_options, "
                "and that there is enough memory; solver='fieldsplit' needs less.",
                code="not-converged",
            )
        if self._condensation:
            return self._condensation.extend(right_side, self._solution)
        solution = np.empty_like(right_side)
        solution[self._order] = self._solution.array_r
        return solution


def _takes_groups(system: BlockSystem) -> bool:
    """PETSc hands groups to MUMPS only from one rank, and only in recent versions."""
    return system.size > _FEW and system.comm.size == 1 and PETSc.Sys.getVersion() >= (3, 24)


def _grouped(system: BlockSystem, groups: Vectors) -> tuple[np.ndarray, np.ndarray]:
    """The order that puts each group's unknowns side by side, and the sizes of the groups."""
    keys = -1.0 - np.arange(system.size)
    for name, found in groups.items():
        keys[system.span(name)] = found
    order = np.argsort(keys, kind="stable")
    starts = np.flatnonzero(np.diff(keys[order], prepend=-np.inf, append=np.inf))
    return order, np.diff(starts).astype(PETSc.IntType)


def reason_name(reason: int) -> str:
    reasons = vars(PETSc.KSP.ConvergedReason)
    return next((name for name, code in reasons.items() if code == reason), str(reason))
