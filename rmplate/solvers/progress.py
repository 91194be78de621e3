"""One line of progress for long solves: from rank 0, on a terminal or in a notebook."""

import os
import sys
from pathlib import Path

from rmplate._parallel import Comm

_LONG = 100_000  # unknowns; smaller solves are over in about a second
_LAUNCHERS = ("mpirun", "mpiexec", "prterun", "orterun")


class Progress:
    """RMPLATE_PROGRESS=1 shows it everywhere and for any size, and 0 never."""

    def __init__(self, comm: Comm, unknowns: int) -> None:
        setting = os.environ.get("RMPLATE_PROGRESS", "")
        wanted = setting != "0" if setting else unknowns >= _LONG and _watched()
        self.visible = comm.rank == 0 and wanted
        self._title, self._width, self._first = f"rmplate: {unknowns:,} unknowns", 0, 1.0

    def show(self, stage: str) -> None:
        self._write(f"{self._title}, {stage}")

    def iteration(self, count: int, norm: float) -> None:
        self._first = self._first if count else norm or 1
        self.show(f"iteration {count}, residual {norm / self._first:.0e}")

    def clear(self) -> None:
        self._write("")

    def _write(self, line: str) -> None:
        if self.visible:
            stream = sys.stdout if _in_notebook() else sys.stderr  # notebooks paint stderr red
            print(f"\r{line:{self._width}}", end="" if line else "\r", file=stream, flush=True)
            self._width = len(line)


def _in_notebook() -> bool:
    return type(sys.stdout).__module__.startswith("ipykernel")


def _watched() -> bool:
    return _in_notebook() or (sys.stderr is not None and sys.stderr.isatty()) or _mpirun_watched()


def _mpirun_watched() -> bool:
    """Ranks always write to a pipe, so ask where mpirun, a parent or grandparent, writes."""
    try:
        process = Path("/proc", str(os.getppid()))
        for _ in range(2):
            if (process / "comm").read_text().startswith(_LAUNCHERS):
                return str((process / "fd/2").readlink()).startswith(("/dev/pts", "/dev/tty"))
            process = Path("/proc", (process / "stat").read_text().rpartition(")")[2].split()[1])
    except OSError:
        pass
    return False
