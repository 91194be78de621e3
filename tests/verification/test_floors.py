"""The reference values of beams and hinges."""

from functools import partial

import pytest

import rmplate as rm
from helpers import rectangle
from rmplate.verification.floors import FLOORS

pytestmark = pytest.mark.allow("large-deflection", "singular-extreme")


@pytest.mark.allow("inaccurate")
@pytest.mark.slow
@pytest.mark.parametrize(
    ("method", "n"), [(rm.CRP1(), 64), (rm.TDNNS(3), 8)], ids=["crp1", "tdnns"]
)
@pytest.mark.parametrize("floor", FLOORS, ids=lambda floor: floor.name)
def test_within_tolerance(floor, method, n):
    result = rm.solve(floor.plate(partial(rectangle, n=n)), method)
    assert result.balance.error < 1e-8
    for reading in floor.readings:
        assert reading.of(result) == pytest.approx(reading.reference, rel=reading.tolerance)
