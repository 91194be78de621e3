"""The product of a method's matrix and a solution, without the matrix."""

from collections import defaultdict
from typing import Any

import ufl
from dolfinx import fem

from rmplate._compile import compile_form
from rmplate.solvers.system import Vectors


class Action:
    """Assembles symmetric block forms as vectors. Collective.

    A rounded matrix no longer maps rigid motions to zero, which on slender or floating plates
    spoils the balance of forces. Here strains are taken first, so rounding errors balance.
    """

    def __init__(self, forms: dict[tuple[str, str], Any], spaces: dict[str, Any]) -> None:
        self._functions = {name: fem.Function(space) for name, space in spaces.items()}
        terms = defaultdict(list)
        for (test, trial), form in forms.items():
            terms[test].append(ufl.action(form, self._functions[trial]))
            if test != trial:
                terms[trial].append(ufl.action(ufl.adjoint(form), self._functions[test]))
        self._forms = {name: compile_form(sum(parts)) for name, parts in terms.items()}

    def __call__(self, solution: Vectors) -> Vectors:
        """This rank's share of the product."""
        for name, function in self._functions.items():
            function.x.array[:] = solution.get(name, 0)
        return {name: fem.assemble_vector(form).array for name, form in self._forms.items()}
