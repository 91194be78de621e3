"""The PETSc options that a case file may set: those that tune a solver and touch no file."""

import re
from typing import Any

from rmplate.cli.case.keys import CaseError, named
from rmplate.errors import PlateError

_SOLVERS = re.compile(r"(ksp|pc|mat|mg|sub|fieldsplit|primal|schur|eps|st|bv|ds)_[a-z0-9_]+")
# MUMPS's controls 1 to 3 are Fortran files to print to, and 22 puts its factors on disk.
_OUTWARD = re.compile(
    r"python|shell|dll|plugin|options|prefix|viewer|file|path|dir(?!ect)|dump|save|load|write"
    r"|(?<!th)read|binary|draw|_lg|saws|socket|matlab|ooc|json|config|mumps_icntl_(1|2|3|22)$"
)
_PRINTS = re.compile(r"view|monitor|converged_(reason|rate)|error_(abs|rel|back)|_log|_info")
_TAKES_A_WORD = re.compile(r".*_(type|side|precondition|ordering|norm|which|conv|refine|block)")
_NUMBERS = re.compile(r"[-+]?[\d.]+(e[-+]?\d+)?(,[-+]?[\d.]+(e[-+]?\d+)?)*")
_ADVICE = "A case file may only tune the solvers. Give this option on the command line."


def petsc_options(where: str, given: Any) -> dict[str, Any]:
    options = {}
    for name, value in named(where, given).items():
        key = name.lower().lstrip("-")
        try:
            if key in options:
                raise PlateError("The option is given twice. Remove one.", code="duplicate-name")
            options[key] = _checked(key, value)
        except PlateError as error:
            raise CaseError(f"{where}.{name}: {error}", code="refused-option") from None
    return options


def _checked(key: str, value: Any) -> str | None:
    """The value as PETSc wants it; None switches an option on."""
    if not _SOLVERS.fullmatch(key) or _OUTWARD.search(key):
        raise PlateError(_ADVICE, code="refused-option")
    text = ",".join(map(str, value)) if isinstance(value, list) else str(value)
    text = text.strip().lower()
    if text in ("true", ""):
        return None
    if _PRINTS.search(key):
        raise PlateError(
            "Set it to true, or remove it. Only the command line can name a viewer.",
            code="refused-option",
        )
    word = _TAKES_A_WORD.fullmatch(key) and re.fullmatch(r"\w+", text) and not _OUTWARD.search(text)
    if not (word or text == "false" or _NUMBERS.fullmatch(text)):
        raise PlateError(
            f"{value!r} is not a number, true, false or a built-in type. {_ADVICE}",
            code="refused-option",
        )
    return text
