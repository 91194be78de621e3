"""The result of a static solve."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from rmplate import _checks as checks
from rmplate.errors import PlateError, warn_all
from rmplate.methods.base import Discretisation, Method
from rmplate.results import cautions
from rmplate.results.envelope import Envelope
from rmplate.results.estimate import estimate_error
from rmplate.results.operators import Operators
from rmplate.results.reactions import Reactions, balance
from rmplate.results.report import REPORTED, result_tables
from rmplate.results.solution import Solution
from rmplate.results.tables import as_html, as_text
from rmplate.solvers.system import Vectors


@dataclass(frozen=True)
class Info:
    """What the solver did. A direct solve counts as one iteration."""

    method: Method
    formulation: str
    solver: str
    iterations: int
    unknowns: int
    ranks: int
    seconds: float  # from the plate to the solution of the equations
    solver_seconds: float  # of those, in the linear solver


@dataclass(frozen=True)
class SolvedCase:
    vectors: Vectors
    loads: np.ndarray  # their force, first moments and size
    reactions: np.ndarray  # each support's force and first moments


@dataclass(frozen=True)
class Solved:
    """What all the results of one solve share."""

    method: Discretisation
    cases: dict[str, SolvedCase]
    info: Info
    warnings: list[str]


class Result(Solution):
    """The response to all loads together, to one load case, or to a combination of them.

    The attributes `factors`, `reactions`, `balance`, `error_estimate`, `warnings` and `info`
    and printing need no communication, so one rank may use them alone.
    """

    def __init__(self, solved: Solved, factors: dict[str, float]) -> None:
        parts = [(factor, solved.cases[name]) for name, factor in factors.items()]
        vectors = {
            name: np.sum([factor * case.vectors[name] for factor, case in parts], axis=0)
            for name in parts[0][1].vectors
        }
        super().__init__(solved.method, vectors, [name for name in factors if factors[name]])
        self._solved = solved
        self.factors, self.info = factors, solved.info
        loads = np.sum([case.loads * [f, f, f, abs(f)] for f, case in parts], axis=0)
        reactions = np.sum([factor * case.reactions for factor, case in parts], axis=0)
        self.reactions = Reactions(self._problem, reactions)

        settled = factors.get(self._problem.settlement_case, 0.0)
        # Supports that all settle alike cause no force but rounding error; measure that against
        # a small part of what bending the plate so far would take.
        sunk = abs(settled) * max(abs(support.settlement) for support in self._problem.supports)
        loads[3] += 1e-2 * sunk * self._problem.sections.typical_rigidity / self._mesh.area
        self.balance = balance(loads, reactions, self._mesh.diameter / 2)
        self.error_estimate = estimate_error(self._problem, self._fields, 1e-5 * loads[3])

        for name in REPORTED:
            self.extremes(name)
        self.warnings = (
            *solved.warnings,
            *cautions.coarse_mesh(self.error_estimate),
            *cautions.large_deflection(self),
            *cautions.lift_off(self, settled),
            *cautions.singular_extremes(self, 1e-5 * loads[3]),
        )

    @cached_property
    def cases(self) -> dict[str, "Result"]:
        """The result of each load case alone. Collective on first use."""
        return {name: Result(self._solved, {name: 1.0}) for name in self._solved.cases}

    def combine(self, factors: Mapping[str, float]) -> "Result":
        """The sum of load cases times factors, like {"dead": 1.35, "live": 1.5}."""
        if not isinstance(factors, Mapping) or not factors:
            raise PlateError(f"A combination maps load cases to factors, not {factors!r}.")
        for name in factors:
            checks.one_of("A load case", name, tuple(self._solved.cases))
        checked = {n: checks.finite(f"The factor of {n!r}", f) for n, f in factors.items()}
        result = Result(self._solved, checked)
        warn_all(message for message in result.warnings if message not in self.warnings)
        return result

    def envelope(self, combinations: Any) -> Envelope:
        """The bounds over combinations: a list of factors as for `combine`, or a dict of them."""
        if isinstance(combinations, list | tuple):
            combinations = {str(i): factors for i, factors in enumerate(combinations, start=1)}
        if not isinstance(combinations, Mapping) or not combinations:
            raise PlateError(
                "An envelope needs combinations, like {'ULS': {'dead': 1.35, 'live': 1.5}}, "
                f"not {combinations!r}."
            )
        return Envelope({name: self.combine(factors) for name, factors in combinations.items()})

    @property
    def forms(self) -> dict[tuple[str, str], Any]:
        """The UFL of the method's bilinear forms, by (test, trial) field."""
        return dict(self._method.forms)

    def operators(self) -> Operators:
        """The PETSc matrix and vectors of the solved formulation, assembled anew."""
        return Operators(self._method, self.info.formulation, self.factors)

    def report(self) -> None:
        """Print the report once, from rank 0."""
        if self._mesh.comm.rank == 0:
            print(self, flush=True)

    def __str__(self) -> str:
        return as_text(result_tables(self))

    def _repr_html_(self) -> str:
        return as_html(result_tables(self))

    def __repr__(self) -> str:
        return f"<Result of {self.info.method} on {self._mesh.cell_count} cells>"
