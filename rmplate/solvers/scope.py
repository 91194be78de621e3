"""PETSc objects that last as long as a `with` block, and the errors of a call to PETSc."""

from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from typing import Any, TypeVar

from petsc4py import PETSc

from rmplate.errors import PlateError, SolverError

T = TypeVar("T")
Options = Mapping[str, Any]


class Scope(ExitStack):
    def own(self, made: T) -> T:
        """Destroy a PETSc object when the scope ends."""
        self.callback(made.destroy)  # type: ignore[attr-defined]
        return made


def checked_options(options: Any) -> dict[str, Any]:
    if options is None:
        return {}
    if isinstance(options, Mapping) and all(_is_name(key) for key in options):
        return {key.lstrip("-"): value for key, value in options.items()}
    raise PlateError(
        f"petsc_options must be a dict like {{'ksp_rtol': 1e-10}}, not {options!r}.",
        code="wrong-type",
        argument="petsc_options",
    )


def _is_name(key: Any) -> bool:
    return isinstance(key, str) and key.isascii() and key.lstrip("-").isidentifier()


@contextmanager
def petsc_errors() -> Iterator[None]:
    try:
        yield
    except PETSc.Error as error:
        cause = str(error).strip().splitlines()[-1].removeprefix("[0] ")
        raise SolverError(
            f"PETSc failed: {cause} Check petsc_options and the command line, and that there is "
            "enough memory.",
            code="petsc-failed",
        ) from error
