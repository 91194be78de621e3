"""The method, formulation and solver that a user asks for."""

from typing import Any

from rmplate import _checks as checks
from rmplate.assembly.method import Method
from rmplate.errors import PlateError
from rmplate.methods.crp1.method import CRP1
from rmplate.solvers.linear import FORMULATIONS, SOLVERS


def choose(method: Any, formulation: str | None, solver: str) -> tuple[Method, str]:
    """The method and formulation, with defaults filled in, if they suit the solver."""
    method = CRP1() if method is None else method
    if not isinstance(method, Method):
        raise PlateError(
            f"method must be an object such as CRP1() or TDNNS(2), not {method!r}.",
            code="wrong-type",
            argument="method",
        )
    formulation = method._formulations[0] if formulation is None else formulation
    checks.one_of("formulation", formulation, FORMULATIONS)
    checks.one_of("solver", solver, SOLVERS)
    if refusal := method._refusal(formulation, solver):
        raise PlateError(refusal, code="not-supported")
    return method, formulation
