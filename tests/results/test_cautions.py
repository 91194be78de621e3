"""Warnings of supports that pull, and of deflections that bend the plate far."""

import pytest

import rmplate as rm
from helpers import rectangle, unit_section

pytestmark = [pytest.mark.parallel, pytest.mark.allow("singular-extreme", "coarse-mesh")]


def solve(supports, load):
    plate = rm.Plate(rectangle(2, 1, 4), unit_section(0.05, nu=0), supports, load)
    return rm.solve(plate, rm.TDNNS(2))


@pytest.mark.allow("inaccurate")
@pytest.mark.parametrize(
    "end", [rm.SimplySupported("left"), rm.Column((0, 0.5)), rm.ElasticEdge("left", 1e3)]
)
def test_the_back_of_a_cantilever_pulls(end):
    with pytest.warns(rm.PlateWarning, match="pulls the plate down with a force of 0.01") as caught:
        solve([end, rm.SimplySupported("wall")], rm.LineLoad(0.01, on="right"))
    assert [w.message.item for w in caught if w.message.code == "support-pulls"] == [end]


@pytest.mark.allow("inaccurate")
@pytest.mark.parametrize(
    "supports",
    [
        [rm.SimplySupported(settlement=0.3)],
        [rm.Clamped("left", settlement=-0.3)],
        [rm.SimplySupported("left"), rm.SimplySupported("right", settlement=0.3)],
        [rm.SimplySupported("left"), rm.Column((2, 0.5), stiffness=0.01)],
        [rm.Foundation(0.01)],
    ],
)
def test_sinking_and_tilting_are_no_large_deflection(supports):
    result = solve(supports, rm.Pressure(0.002))
    assert max(abs(end.value) for end in result.extremes("w")) > 0.1
    with pytest.warns(rm.PlateWarning, match="membrane"):
        solve(supports, rm.LineLoad(5, on="wall"))
