"""Static bending."""

from collections.abc import Mapping
from typing import Any

from rmplate.analysis.choices import choose
from rmplate.analysis.load_cases import solve_cases
from rmplate.analysis.result import Result
from rmplate.assembly.method import Method
from rmplate.errors import warn_all
from rmplate.model.plate import Plate


def solve(
    plate: Plate,
    method: Method | None = None,
    formulation: str | None = None,
    solver: str = "auto",
    petsc_options: Mapping[str, Any] | None = None,
) -> Result:
    """Solve for every load case, and return the response to all loads together. Collective.

    `method` is by default `CRP1()`. `formulation` is "saddle", "condensed" or "definite", by
    default the method's fastest. `solver` is "auto", "direct" or "fieldsplit". `petsc_options`
    override the solver's settings, and PETSc options on the command line override those.
    """
    solved = solve_cases(plate, choose(method, formulation, solver, petsc_options))
    result = Result(solved, dict.fromkeys(solved.cases, 1.0))
    warn_all(result.warnings)
    return result
