"""Supports that give a right answer to a question that was hardly meant."""

import pytest

import rmplate as rm
from rmplate.problem.problem import Problem

SLAB = rm.Isotropic(30e9, 0, 0.25)
ENDS = rm.SimplySupported(["left", "right"])


@pytest.mark.parallel
@pytest.mark.parametrize(
    ("column", "warned"),
    [
        (rm.Column((0, 1), 0.4), True),
        (rm.Column((0.1, 1), 0.4), True),
        (rm.Column((0.2, 1), 0.4), False),
        (rm.Column((0, 1), 0.4, stiffness=1e9), False),
    ],
)
def test_a_rigid_column_in_a_rigid_wall(column, warned):
    problem = Problem(rm.Plate(rm.rectangle(8, 2, 0.5), SLAB, [ENDS, column]))
    assert [notice.code for notice in problem.warnings] == ["column-in-wall"] * warned


@pytest.mark.allow("factored-gap", "inaccurate", "singular-extreme")
@pytest.mark.parametrize("factor", [0, 1, 1.35])
def test_a_gap_that_does_not_count_once(factor):
    prop = rm.Column((4, 1), 0.4, tension=False, settlement=0.005)
    plate = rm.Plate(rm.rectangle(8, 2, 0.5), SLAB, [ENDS, prop], rm.Pressure(9e3, case="dead"))
    result, factors = rm.solve(plate, rm.TDNNS(2)), {"dead": 1.35, "settlement": factor}
    for found in result.combine(factors), result.envelope([factors]):
        assert ("factored-gap" in [notice.code for notice in found.warnings]) == (factor != 1)
