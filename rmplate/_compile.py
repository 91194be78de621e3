"""Just-in-time compilation of UFL, with a line that explains the wait."""

import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from dolfinx import fem

# Ranks and processes that share a cache wait this many seconds for the one that compiles.
_PATIENCE = 300


def compile_form(form: Any) -> fem.Form:
    with _announced():
        return fem.form(form, **_options())


def compile_expression(expression: Any, points: Any, comm: Any) -> fem.Expression:
    with _announced():
        return fem.Expression(expression, points, comm=comm, **_options())


def _options() -> dict[str, Any]:
    return {
        "jit_options": {"timeout": _PATIENCE},
        "form_compiler_options": {"verbosity": logging.INFO},  # for `_Announcer`
    }


class _Announcer(logging.Filter):
    """Watches FFCx's log for the start of the C compiler, and hides what it had to turn on."""

    done = False
    threshold = logging.WARNING

    def filter(self, record: logging.LogRecord) -> bool:
        if not self.done and "Calling JIT C compiler" in str(record.msg):
            self.done = True
            print("rmplate: compiling forms; later runs find them in a cache.", file=sys.stderr)
        return record.levelno >= self.threshold


_ANNOUNCER = _Announcer()


@contextmanager
def _announced() -> Iterator[None]:
    logger = logging.getLogger("ffcx")
    level, _ANNOUNCER.threshold = logger.level, logger.getEffectiveLevel()
    logger.addFilter(_ANNOUNCER)
    try:
        yield
    finally:
        logger.removeFilter(_ANNOUNCER)
        logger.setLevel(level)
