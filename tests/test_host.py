"""What rmplate shares with the program that calls it: signals, the form cache, the terminal."""

import fcntl
import threading
import time

import pytest
import ufl
from dolfinx import fem, jit
from mpi4py import MPI

import rmplate as rm
from helpers import COMM, run_python
from rmplate import _compile, _progress
from rmplate._progress import lasting_line, progress

SIGNALS = """
import os, signal, threading
seen = []
numbers = signal.SIGTERM, signal.SIGHUP, signal.SIGQUIT, signal.SIGPIPE
for number in numbers:
    signal.signal(number, lambda number, _: seen.append(number))
import rmplate as rm
mesh = lambda: rm.polygon([(0, 0), (1, 0), (0, 1)], size=0.5)
mesh()
thread = threading.Thread(target=mesh)
thread.start()
thread.join()
for number in numbers:
    signal.raise_signal(number)
print(len(seen))
"""


@pytest.mark.slow
def test_a_programs_signal_handlers_outlast_petsc_and_gmsh():
    run = run_python("-c", SIGNALS)
    assert (run.returncode, run.stdout) == (0, "4\n"), run.stderr


@pytest.fixture
def begun(shared_path, monkeypatch):
    """A form whose compilation was interrupted, in a cache of its own."""
    monkeypatch.setitem(jit.DOLFINX_DEFAULT_JIT_OPTIONS, "cache_dir", (shared_path, ""))
    domain = rm.rectangle(3, 2, 1).dolfinx
    form = 1 * ufl.dx(domain)

    def interrupt(*_, **__):
        raise KeyboardInterrupt

    if COMM.rank == 0:
        alone = 1 * ufl.dx(rm.rectangle(3, 2, 1, comm=MPI.COMM_SELF).dolfinx)
        with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
            patch.setattr("cffi.FFI.compile", interrupt)
            _compile.compile_form(alone)
    COMM.Barrier()
    (source,) = shared_path.glob("*.c")
    return form, source


@pytest.mark.slow
@pytest.mark.parallel
def test_an_interrupted_compilation_holds_nobody_up(begun):
    form, source = begun
    assert COMM.allreduce(fem.assemble_scalar(_compile.compile_form(form))) == pytest.approx(6)
    assert source.with_suffix(".c.cached").exists()


@pytest.mark.slow
def test_a_compiler_that_is_alive_keeps_its_file(begun):
    form, source = begun
    source.write_text("in the making")
    thread = threading.Thread(target=_compile.compile_form, args=[form])
    with (source.parent / "rmplate.lock").open() as lock:
        fcntl.flock(lock, fcntl.LOCK_SH)
        thread.start()
        thread.join(1.5)
        assert source.read_text() == "in the making"
    thread.join()
    assert source.with_suffix(".c.cached").exists()


def test_progress_is_quiet_in_a_pipe_and_for_short_work(capsys, monkeypatch):
    monkeypatch.delenv("RMPLATE_PROGRESS", raising=False)
    with progress("Solving") as step:
        step("factoring", long=True)
        lasting_line("step 1")
    monkeypatch.setattr(_progress, "_watched", lambda: True)
    monkeypatch.setattr(_progress, "_DELAY", 1e6)
    with progress("Solving") as step:
        step("assembling")
        lasting_line("step 2")
    assert capsys.readouterr() == ("", "step 2\n")


def test_progress_appears_by_itself_and_leaves_a_clean_line(capsys, monkeypatch):
    monkeypatch.delenv("RMPLATE_PROGRESS", raising=False)
    monkeypatch.setattr(_progress, "_watched", lambda: True)
    monkeypatch.setattr(_progress, "_DELAY", 0.05)
    shown = ""
    with progress("Solving"), progress("step 3") as step:
        step("assembling")
        for _ in range(1000):
            if shown := capsys.readouterr().err:
                break
            time.sleep(0.02)
    assert "Solving: step 3, assembling" in shown
    assert capsys.readouterr().err.endswith(" " * 20 + "\r")
