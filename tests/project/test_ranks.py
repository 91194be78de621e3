"""Run the tests marked `parallel` again under mpirun."""

import pytest

from helpers import run_python

pytestmark = pytest.mark.launcher


def test_marked_tests_pass_on_two_ranks():
    arguments = "-m", "mpi4py", "-m", "pytest", "-qx", "-p", "no:cacheprovider", "-m", "parallel"
    run = run_python(*arguments, ranks=2)
    assert run.returncode == 0, run.stdout + run.stderr
