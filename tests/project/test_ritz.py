"""The stored reference values are those that scripts/ritz/ computes without rmplate."""

import re
import runpy
import sys
from unittest.mock import patch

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
    assert {case.name for case in CASES} - set(RITZ["STATICS"]) == closed_forms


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
