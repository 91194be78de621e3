"""The values of a static result: its reactions, balance and warnings."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from rmplate.errors import Notice
from rmplate.results import cautions
from rmplate.results.combination import Combination
from rmplate.results.estimate import estimate_error
from rmplate.results.quantities import REPORTED
from rmplate.results.reactions import Balance, Reaction, balance, reactions_of
from rmplate.results.solved import Solved


class Response(Combination):
    """It works out nothing until it is asked.

    On several ranks one rank cannot do that alone, so there it prepares what its report needs.
    """

    def __init__(self, solved: Solved, factors: dict[str, float]) -> None:
        super().__init__(solved, factors)
        self.info = replace(solved.info, solves=self._state.solves)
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
        return estimate_error(self._problem, self._fields, self._negligible_moment)

    @cached_property
    def warnings(self) -> tuple[Notice, ...]:
        """What deserves a second look, as text. Each also has a `code` and an `item`."""
        return (
            *dict.fromkeys(self._solved.warnings + self._state.warnings),
            *cautions.coarse_mesh(self.error_estimate),
            *self._beyond_the_theory,
            *cautions.singular_extremes(self, self._negligible_moment),
        )

    @cached_property
    def _beyond_the_theory(self) -> tuple[Notice, ...]:
        """The warnings that these very factors may bring about."""
        return (*cautions.large_deflection(self), *cautions.lift_off(self, self._settled))

    def _prepare_report(self) -> None:
        for name in REPORTED:
            self.extremes(name)
        _ = self.balance, self.error_estimate, self.warnings
