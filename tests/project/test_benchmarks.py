"""Our side of the benchmarks still runs, on meshes too small to measure anything."""

import runpy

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
