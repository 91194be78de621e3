"""Programs and case files written for release 0.1.0 keep working. Later releases may only add.

The files in release/ come from that release, by way of tests/release_surface.py.
"""

import json

import pytest

import release_surface as surface
import rmplate as rm
from command import SQUARE, command  # noqa: F401
from helpers import CENTRE, square, unit_section

PINNED = json.loads((surface.RELEASE / "surface.json").read_text(encoding="utf-8"))
RENAMED_HELPERS = {"mesh.degree"}  # now `valence`; no page of the release names it
# Defaults that gave wrong results. Five sixths of the sum of G t is too stiff with a soft ply.
CORRECTED = {"Laminate": {f"shear_factor={5 / 6}": "shear_factor=None"}}

pytestmark = pytest.mark.allow("coarse-mesh", "inaccurate")


def by_position(arguments):
    return arguments[: arguments.index("*")] if "*" in arguments else arguments


def takes_every_old_call(old, new):
    added = set(new) - set(old)
    return (
        by_position(new)[: len(by_position(old))] == by_position(old)
        and set(old) - {"*"} <= set(new)
        and all("=" in argument or argument.startswith("*") for argument in added)
    )


@pytest.mark.parametrize(
    ("new", "compatible"),
    [
        ("a b=1 d=3 * c=2 e=4", True),
        ("a b=1 c=2", True),
        ("a d=3 b=1 * c=2", False),
        ("a * b=1 c=2", False),
        ("a b=2 * c=2", False),
        ("a b=1", False),
        ("a b=1 * c=2 d", False),
    ],
)
def test_what_counts_as_a_break(new, compatible):
    assert takes_every_old_call(["a", "b=1", "*", "c=2"], new.split()) == compatible


def test_names_and_arguments():
    now = surface.functions_and_classes() | surface.members()
    pinned = {
        name: old for name, old in PINNED["signatures"].items() if name not in RENAMED_HELPERS
    }
    for name, changes in CORRECTED.items():
        pinned[name] = [changes.get(argument, argument) for argument in pinned[name]]
    assert [name for name in pinned if name not in now] == []
    broken = {
        name: (old, now[name])
        for name, old in pinned.items()
        if old is not None and (now[name] is None or not takes_every_old_call(old, now[name]))
    }
    assert broken == {}


def test_errors_are_caught_as_before():
    assert issubclass(rm.SolverError, rm.PlateError) and issubclass(rm.PlateWarning, UserWarning)


def test_flags():
    assert set(PINNED["flags"]) - set(surface.flags()) == set()


@pytest.mark.slow
@pytest.mark.parametrize(
    "name",
    "crp1 crp1-linear crp1-paper tdnns2 tdnns3 tdnns4 arnold-falk lovadina p1-bubble".split(),  # noqa: SIM905
)
def test_names_of_methods(rmplate, name):
    found = rmplate.answer(SQUARE, "--method", name)
    assert found["balance"]["reaction"][0] == pytest.approx(0.01, rel=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("words", PINNED["outputs"])
def test_json_keys_and_files(words, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert set(PINNED["outputs"][words]) - set(surface.outputs(words)) == set()


def test_the_example_that_adds_an_element():
    plate = rm.Plate(square(16), unit_section(0.01), rm.Clamped(), rm.Pressure(1))
    names = {"rm": rm, "plate": plate, "__name__": "__main__"}
    exec((surface.RELEASE / "element.txt").read_text(encoding="utf-8"), names)
    found = names["result"].deflection(CENTRE)
    assert found == pytest.approx(0.00126786, rel=0.03)
    assert found == pytest.approx(rm.solve(plate, rm.ArnoldFalk()).deflection(CENTRE), rel=1e-8)
