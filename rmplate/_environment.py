"""Start MPI and PETSc in the order that they need, or say what is missing."""

import os
import sys
import warnings
from typing import Any

from rmplate.errors import PlateWarning

_MISSING = """rmplate needs DOLFINx 0.11 with petsc4py, and could not import it ({error}).
  On Linux x86-64 with Python 3.12 or later, in the rmplate checkout:  pip install ".[binary]"
  Elsewhere:  conda env create -f environment.yml"""

# PETSc would answer these itself, though they are meant for the user's script.
_SCRIPT_FLAGS = {"-h", "-help", "-v", "-version"}


def _start() -> None:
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
    if started_before:
        _adopt_command_line(arguments[1:], PETSc.Options())
        if PETSc.Options().hasName("log_view"):
            PETSc.Log.begin()


def _adopt_command_line(words: list[str], options: Any) -> None:
    """Give PETSc the options that it missed because DOLFINx was imported first."""
    for word, following in zip(words, [*words[1:], ""]):
        if _is_option(word) and not options.hasName(word):
            value = None if _is_option(following) or not following else following
            options.setValue(word, value)


def _is_option(word: str) -> bool:
    return word.startswith("-") and word[1:2].isalpha()


_start()
