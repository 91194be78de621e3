"""MUMPS on any formulation, with iterative refinement on the whole system."""

import numpy as np
from petsc4py import PETSc

from rmplate._parallel import total
from rmplate.errors import SolverError
from rmplate.solvers.condensation import Condensation
from rmplate.solvers.scope import Options, Scope
from rmplate.solvers.structure import Structure
from rmplate.solvers.system import BlockSystem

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
        options: Options,
        scope: Scope,
    ) -> None:
        self._system = system
        self._condensation = None
        if structure.condenses(system, formulation):
            self._condensation = Condensation(system, structure, formulation, scope)
        matrix = self._condensation.matrix if self._condensation else scope.own(system.matrix())
        self.unknowns = matrix.getSize()[0]
        symmetric = formulation != "condensed"
        matrix.setOption(PETSc.Mat.Option.SYMMETRIC, symmetric)
        defaults = {
            "ksp_type": "preonly",
            "pc_type": "cholesky" if symmetric else "lu",
            "pc_factor_mat_solver_type": "mumps",
        }
        scope.set_options(defaults, options)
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
            "petsc_options that weaken the solver."
        )

    def solve_once(self, right_side: np.ndarray) -> np.ndarray:
        """Without refinement."""
        if self._condensation:
            self._condensation.restrict(right_side, self._right_side)
        else:
            self._right_side.array[:] = right_side
        self._ksp.solve(self._right_side, self._solution)
        if (reason := self._ksp.getConvergedReason()) < 0:
            raise SolverError(
                f"The direct solver did not converge ({reason_name(reason)}). Check petsc_options, "
                "and that there is enough memory; solver='fieldsplit' needs less."
            )
        if self._condensation:
            return self._condensation.extend(right_side, self._solution)
        return self._solution.array_r.copy()


def reason_name(reason: int) -> str:
    reasons = vars(PETSc.KSP.ConvergedReason)
    return next((name for name, code in reasons.items() if code == reason), str(reason))
