"""The values of a static result: a sum of solved load cases, times factors."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from rmplate.errors import Notice
from rmplate.results import cautions
from rmplate.results.deformation import Deformation
from rmplate.results.estimate import estimate_error
from rmplate.results.quantities import REPORTED
from rmplate.results.reactions import Balance, Reaction, balance, reactions_of
from rmplate.results.solved import Solved
from rmplate.solvers.system import Vectors

_ROUNDING = 1e-5  # moments below this share of the loads' size are rounding error


class Response(Deformation):
    """It works out nothing until it is asked.

    On several ranks one rank cannot do that alone, so there it prepares what its report needs.
    """

    def __init__(self, solved: Solved, factors: dict[str, float]) -> None:
        super().__init__(solved, [name for name in factors if factors[name]])
        self._solved, self.factors, self.info = solved, factors, solved.info
        self._parts = [(factor, solved.cases[name]) for name, factor in factors.items()]
        self._settled = factors.get(self._problem.settlement_case, 0.0)
        if self._mesh.comm.size > 1:
            self._prepare_report()

    @cached_property
    def reactions(self) -> Sequence[Reaction]:
        return reactions_of(self._problem, self._resultants)

    @cached_property
    def balance(self) -> Balance:
        """The total load against the total reaction."""
        return balance(self._loads, self._resultants, self._mesh.diameter / 2)

    @cached_property
    def error_estimate(self) -> float:
        """The relative error of the cells' moments, in the energy norm."""
        return estimate_error(self._problem, self._fields, _ROUNDING * self._loads[3])

    @cached_property
    def warnings(self) -> tuple[Notice, ...]:
        """What deserves a second look, as text. Each also has a `code` and an `item`."""
        return (
            *self._solved.warnings,
            *cautions.coarse_mesh(self.error_estimate),
            *self._beyond_the_theory,
            *cautions.singular_extremes(self, _ROUNDING * self._loads[3]),
        )

    @cached_property
    def _beyond_the_theory(self) -> tuple[Notice, ...]:
        """The warnings that these very factors may bring about."""
        return (*cautions.large_deflection(self), *cautions.lift_off(self, self._settled))

    @cached_property
    def _vectors(self) -> Vectors:  # type: ignore[override]
        return {
            name: np.sum([factor * case.vectors[name] for factor, case in self._parts], axis=0)
            for name in self._parts[0][1].vectors
        }

    @cached_property
    def _resultants(self) -> np.ndarray:
        return np.sum([factor * case.reactions for factor, case in self._parts], axis=0)

    @cached_property
    def _loads(self) -> np.ndarray:
        """Their force, first moments and size."""
        loads = np.sum([case.loads * [f, f, f, abs(f)] for f, case in self._parts], axis=0)
        # Supports that all settle alike cause no force but rounding error; measure that against
        # a small part of what bending the plate so far would take.
        problem = self._problem
        sunk = abs(self._settled) * max(abs(support.settlement) for support in problem.supports)
        loads[3] += 1e-2 * sunk * problem.sections.typical_rigidity / self._mesh.area
        return loads

    def _prepare_report(self) -> None:
        for name in REPORTED:
            self.extremes(name)
        _ = self.balance, self.error_estimate, self.warnings
