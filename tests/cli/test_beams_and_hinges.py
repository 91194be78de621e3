"""Beams, hinges and column members in case files."""

import pytest

from command import command  # noqa: F401

FLOOR = """\
method = "tdnns2"

[mesh]
rectangle = [4.0, 2.0]
size = 0.5

[section]
E = 30e9
nu = 0.2
thickness = 0.2
density = 2500.0

[[supports]]
type = "simply-supported"
on = "left"

[[supports]]
type = "column"
at = [3.5, 1.0]
size = 0.4
E = 30e9
height = 3.0
above = true

[[beams]]
EI = 1e8
GJ = 2e7
GA = 1e9
mass = 100.0
name = "Edge"

[[beams]]
on = { y = 1.0 }
width = 0.3
depth = 0.6

[[hinges]]
on = { x = 2.0 }
rotational_stiffness = 1e6

[[loads]]
type = "self-weight"
gravity = 10.0
case = "dead"

[combinations]
low = { dead = 1.0 }
high = { dead = 1.5 }
"""
MASS = 2500 * (8 * 0.2 + 4 * 0.3 * 0.4) + 12 * 100


def test_the_json_has_the_beams_and_their_envelope(rmplate):
    found = rmplate.answer(FLOOR)
    assert found["balance"]["reaction"][0] == pytest.approx(10 * MASS)
    assert list(found["beams"]) == ["Edge", "Beam 2"]
    edge, bounds = found["beams"]["Edge"], found["envelope"]["beams"]["Edge"]
    assert edge["distance"][-1] == pytest.approx(12)
    assert edge["extremes"]["M"]["max"]["value"] == pytest.approx(max(edge["M"]))
    assert max(bounds["M_max"]) == pytest.approx(1.5 * max(edge["M"]))
    assert bounds["extremes"]["M"]["max"]["combination"] == "high"
    assert rmplate.answer(FLOOR, verb="vibrate")["total_mass"] == pytest.approx(MASS)


@pytest.mark.slow
def test_each_beam_has_its_files(rmplate):
    files = rmplate.on(FLOOR + '[output]\nplots = ["w"]\nfields = false\n', "--json").json["files"]
    for name in ("beam-Edge.csv", "beam-Beam_2.png", "combination-high/beam-Edge.csv"):
        assert f"case-results/{name}" in files


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("GA =", "GAs =", "beams[1].GAs: Unknown key. Did you mean 'GA'?"),
        ("depth = 0.6", "depth = 0.1", "beams[2].depth: A downstand beam's depth includes"),
        ("{ x = 2.0 }", '"top"', "hinges[1].on: The hinge on top runs along the plate's edge"),
        ("above = true", 'far_end = "free"', "supports[2].far_end: far_end must be one of"),
    ],
)
def test_a_mistake_names_its_key(rmplate, old, new, message):
    assert message in rmplate.refusal(FLOOR.replace(old, new))
