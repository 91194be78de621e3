"""Just-in-time compilation of UFL, with a line that explains the wait."""

import fcntl
import logging
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from time import monotonic
from typing import Any

from dolfinx import fem, jit

from rmplate._progress import line_cleared

# Seconds to wait for another's compiler, where the file system cannot tell if it is still alive.
_PATIENCE = 300


def compile_form(form: Any) -> fem.Form:
    """Collective."""
    comm = form.ufl_domains()[0].ufl_cargo().comm
    return _compiled(comm, lambda options: fem.form(form, **options))


def compile_expression(expression: Any, points: Any, comm: Any) -> fem.Expression:
    """Collective."""
    return _compiled(comm, lambda options: fem.Expression(expression, points, comm=comm, **options))


def _compiled(comm: Any, job: Callable[[dict[str, Any]], Any]) -> Any:
    """FFCx waits for whoever began a form's C file, even if that process was killed.

    So compilers hold a lock, which ends with them. A file that nobody finishes is then removed.
    """
    cache, root, start = jit.get_options()["cache_dir"], comm.rank == 0, monotonic()
    while True:
        comm.Barrier()  # so that no rank holds the lock while it waits for one that wants it
        try:
            with _announced(), _lock(cache, fcntl.LOCK_SH) if root else ExitStack():
                return job(_options(timeout=1 if root else _PATIENCE))
        except (TimeoutError, RuntimeError) as error:
            waited_for = re.search(r"timed out.*(libffcx_\w+\.c)\b", str(error))
            if not comm.bcast(bool(waited_for)):
                raise
        if root and waited_for:
            source = cache / waited_for[1]
            with _lock(cache, fcntl.LOCK_EX) as held:
                abandoned = held or monotonic() > start + _PATIENCE
                if abandoned and not source.with_suffix(".c.cached").exists():
                    source.unlink(missing_ok=True)


@contextmanager
def _lock(cache: Path, kind: int) -> Iterator[bool]:
    """Yields whether it is held: a cache may be read-only, or on a file system without locks."""
    with ExitStack() as stack:
        held = False
        with suppress(OSError):
            cache.mkdir(parents=True, exist_ok=True)
            fcntl.flock(stack.enter_context((cache / "rmplate.lock").open("a+")), kind)
            held = True
        yield held


def _options(timeout: int) -> dict[str, Any]:
    return {
        "jit_options": {"timeout": timeout},
        "form_compiler_options": {"verbosity": logging.INFO},  # for `_Announcer`
    }


class _Announcer(logging.Filter):
    """Watches FFCx's log for the start of the C compiler, and hides what it had to turn on."""

    done = False
    threshold = logging.WARNING

    def filter(self, record: logging.LogRecord) -> bool:
        if not self.done and "Calling JIT C compiler" in str(record.msg):
            self.done = True
            with line_cleared(), suppress(BrokenPipeError):
                print("rmplate: compiling forms; later runs find them in a cache.", file=sys.stderr)
        return record.levelno >= self.threshold


_ANNOUNCER = _Announcer()


@contextmanager
def _announced() -> Iterator[None]:
    logger = logging.getLogger("ffcx")
    level, _ANNOUNCER.threshold = logger.level, logger.getEffectiveLevel()
    logger.addFilter(_ANNOUNCER)
    handlers = logging.root.handlers  # FFCx swaps them, and not back if it is interrupted
    try:
        yield
    finally:
        logger.removeFilter(_ANNOUNCER)
        logger.setLevel(level)
        logging.root.handlers = handlers
