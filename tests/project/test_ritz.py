"""The stored reference values are those that scripts/ritz/ computes without rmplate."""

import re
import runpy
import sys
from unittest.mock import patch

import numpy as np
import pytest
from pytest import approx

from helpers import ROOT
from rmplate.verification.cases import CASES

FOLDER = ROOT / "scripts" / "ritz"
with patch.object(sys, "path", [str(FOLDER), *sys.path]):
    RITZ = runpy.run_path(FOLDER / "references.py")
FIVE_DIGITS = 5e-5

pytestmark = pytest.mark.slow


def stored_cases(name):
    return runpy.run_path(ROOT / "tests" / "analysis" / name)["CASES"]


def test_the_scripts_import_only_numpy_and_scipy():
    source = "".join(path.read_text(encoding="utf-8") for path in FOLDER.glob("*.py"))
    imported = set(re.findall(r"^ *(?:from|import) (\w+)", source, re.M))
    assert imported - sys.stdlib_module_names == {"numpy", "scipy", "splines", "square"}


def test_each_static_case_is_computed_or_has_a_closed_form():
    closed_forms = {"twisted by corner forces", "two spans over a wall", "cantilever"}
    closed_forms |= {"heat, clamped", "soil that cannot pull"}
    series = {"Pasternak's layer", "heat, hard"}
    assert {case.name for case in CASES} - set(RITZ["STATICS"]) == closed_forms | series


def test_naviers_series():
    """At the centre of a hard square, where Mx is 0.65 times the Marcus moment for nu = 0.3."""
    stored = {case.name: [reading.reference for reading in case.readings] for case in CASES}
    odd = np.arange(1, 400, 2)
    halves = 4 / np.pi * (-1) ** (odd // 2) / odd
    one, waves = np.outer(halves, halves), np.pi**2 * np.add.outer(odd**2, odd**2)
    assert stored["heat, hard"] == approx([np.sum(one / waves), 0.65 - 1], rel=FIVE_DIGITS)
    yielding = 1 / waves**2 + 1 / (350 * waves)  # S = 350 D at t = 0.1
    carried = one / (1 + (200 + 10 * waves) * yielding)
    on_soil = [np.sum(carried * yielding), 0.65 * np.sum(carried / waves)]
    assert stored["Pasternak's layer"] == approx(on_soil, rel=FIVE_DIGITS)


@pytest.mark.parametrize(
    "case", [case for case in CASES if case.name in RITZ["STATICS"]], ids=lambda case: case.name
)
def test_statics(case):
    computed = RITZ["STATICS"][case.name]()
    for reading in case.readings:
        assert reading.reference == approx(computed[reading.name, reading.where], rel=FIVE_DIGITS)


@pytest.mark.parametrize("name", RITZ["VIBRATION"])
def test_frequencies(name):
    *_, stored = stored_cases("test_vibration.py")[name]
    squares = [value**2 for value in stored]  # a rigid motion's is zero to round-off
    assert RITZ["VIBRATION"][name]() ** 2 == approx(squares, rel=2 * FIVE_DIGITS, abs=1e-3)


def test_buckling_factors():
    for name, (*_, stored) in stored_cases("test_buckling.py").items():
        assert stored == approx(RITZ["BUCKLING"][name](), rel=FIVE_DIGITS), name
