"""Our side of the benchmarks still runs, on meshes too small to measure anything."""

import os
import runpy
import subprocess
import sys

import numpy as np
import pytest
from pytest import approx

from helpers import ROOT

pytestmark = pytest.mark.slow


@pytest.fixture
def ours():
    """The driver turns the warnings off, for this test alone."""
    return runpy.run_path(ROOT / "benchmarks" / "drivers" / "ours.py")


def test_the_baseline_solves_the_same_equations(ours):
    solved, baseline = ours["solve"](32), ours["baseline"](32)
    assert solved["w"] == approx(0.001265345, rel=0.03)
    for key in ("w", "moment", "unknowns"):
        assert baseline[key] == approx(solved[key], rel=1e-6)


@pytest.mark.parametrize("plate", ["clamped", "soft", "cantilever", "laminate", "flat slab"])
def test_iterations_are_counted(ours, plate):
    found = ours["iterations"](16, [1e-3], plate, compare=True)
    assert 1 < found["iterations"][0] < 100 and found["gap"] < 1e-5


def test_the_other_jobs(ours):
    assert ours["solve"](8, order=3)["w"] == approx(0.001265345, rel=1e-3)
    assert ours["vibrate"](16)["seconds"] > 0
    assert ours["columns"](2)["force"] == approx(1e4 * 12**2, rel=1e-6)
    assert ours["load_cases"](4, 2, 3)["solution_megabytes"] > 0


def test_a_described_plate_agrees_with_its_series(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    from drivers import rmplate_slab
    from references.exact import square_on_column
    from slabs.catalogue import PLATES

    slab, points = PLATES["col"], np.array([(3.0, 4.0), (7.5, 6.5), (1.0, 10.0)])
    (values,), (forces,) = square_on_column(slab, points, 100)
    result = rmplate_slab.solve(slab, 1.5, 4, drawn=True)
    errors = np.abs(rmplate_slab.values(result, points) - values) / np.abs(values).max(axis=0)
    assert errors[:, :4].max() < 0.01 and errors.max() < 0.03
    assert [reaction.force for reaction in result.reactions] == approx(forces, rel=1e-3)


def test_the_harness_prints_a_table():
    command = sys.executable, ROOT / "benchmarks" / "run.py", "--toy", "modes"
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    run = subprocess.run(command, env=environment, capture_output=True, text=True, check=True)
    assert len([line for line in run.stdout.splitlines() if line.count("|") == 4]) == 3
