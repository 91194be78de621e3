"""Start MPI and PETSc in the order that they need, or say what is missing."""

import os
import re
import sys
import warnings
from functools import cache
from pathlib import Path
from typing import Any

from rmplate import _signals
from rmplate.errors import PlateWarning

_MISSING = """rmplate needs DOLFINx 0.11 with petsc4py, and could not import it ({error}).
  On Linux x86-64 with Python 3.12 or later, in the rmplate checkout:  pip install ".[binary]"
  Elsewhere:  conda env create -f environment.yml"""

# PETSc would answer these itself, though they are meant for the user's script.
_SCRIPT_FLAGS = {"-h", "-help", "-v", "-version"}
_OF_LAUNCHERS = "PMI_", "PMIX_", "OMPI_COMM_", "MV2_COMM_", "PALS_", "ALPS_APP_", "SLURM_STEP"

# The PETSc options of the command line, which reach rmplate's solvers without their prefix.
command_line: dict[str, str | None] = {}


def is_command() -> bool:
    """Whether this process is `rmplate` or `python -m rmplate`. Ask while the package loads."""
    words = sys.argv or [""]
    if words[0] == "-m":  # Python is still looking for the module
        return sys.orig_argv[-len(words)] in ("rmplate", "-mrmplate")
    return Path(words[0]).name == "rmplate"


def world() -> Any:
    """All ranks, or None while MPI has not started."""
    return getattr(sys.modules.get("mpi4py.MPI"), "COMM_WORLD", None)


def launched() -> bool:
    """Whether this may be one of several ranks, as far as can be told without MPI."""
    return any(name.startswith(_OF_LAUNCHERS) for name in os.environ)


@cache
@_signals.handlers_kept(_signals.MESSAGES)  # which MPI and PETSc would take over
def start() -> None:
    """Collective, the first time."""
    try:
        from mpi4py import MPI  # the binary wheel needs MPI loaded before PETSc

        if MPI.COMM_WORLD.size > 1:
            os.environ.setdefault("OMP_NUM_THREADS", "1")  # ranks already fill the cores
        import petsc4py

        arguments = [word for word in sys.argv if word not in _SCRIPT_FLAGS]
        started_before = "petsc4py.PETSc" in sys.modules
        petsc4py.init(arguments)
        import dolfinx
        from petsc4py import PETSc
    except (ImportError, RuntimeError) as error:
        raise ImportError(_MISSING.format(error=error)) from error

    if "complex" in PETSc.ScalarType.__name__:
        raise ImportError(
            "rmplate needs a real-valued PETSc, and this one is complex. Install "
            "dolfinx-solver-real in place of dolfinx-solver-complex, or with conda "
            "'petsc=*=real*'; in a DOLFINx container, run 'source dolfinx-real-mode'."
        )
    if tuple(int(part) for part in dolfinx.__version__.split(".")[:2]) < (0, 11):
        raise ImportError(_MISSING.format(error=f"found version {dolfinx.__version__}"))
    if MPI.COMM_WORLD.rank > 0:
        # Last in line, so that a filter that turns warnings into errors still acts on all ranks.
        warnings.filterwarnings("ignore", category=PlateWarning, append=True)
    if not PETSc.Options().hasName("options_left"):
        PETSc.Options().setValue("options_left", 0)  # or a script's own flags are listed at exit
    command_line.update(_options_in(arguments[1:]))
    if started_before:  # PETSc missed them because DOLFINx was imported first
        for key, value in command_line.items():
            if not PETSc.Options().hasName(key):
                PETSc.Options().setValue(key, value)
        if PETSc.Options().hasName("log_view"):
            PETSc.Log.begin()


def _options_in(words: list[str]) -> dict[str, str | None]:
    return {
        word[1:]: None if _is_option(following) or not following else following
        for word, following in zip(words, [*words[1:], ""])
        if _is_option(word)
    }


def _is_option(word: str) -> bool:
    return re.fullmatch(r"-[A-Za-z][\w-]*", word, re.ASCII) is not None
