"""The bounds of the reactions' moments, against statics."""

import numpy as np
import pytest
from pytest import approx

import rmplate as rm
from helpers import COMM

pytestmark = [
    pytest.mark.parallel,
    pytest.mark.allow("inaccurate", "coarse-mesh", "singular-extreme"),
]
MESH, SECTION = (4, 4, 1.0), rm.Isotropic(30e6, 0.2, 0.4)


@pytest.mark.parametrize("method", [rm.CRP1(), rm.TDNNS(2)], ids=str)
def test_one_column_under_patterns_and_a_wheel(method):
    column = rm.Column((1.5, 2), size=0.5, rotational_stiffness=1e6, name="C")
    strips = [  # each of 4, at x = 0.5, 1.5, 2.5 and 3.5
        rm.Pressure(1, on=[(x, 0), (x + 1, 0), (x + 1, 4), (x, 4)], case=f"Q{x}") for x in range(4)
    ]
    wheel = rm.MovingLoad([rm.PointLoad(10, (0, 0), size=0.5)], [(1, 1), (1, 3.5)], 0.5, case="W")
    result = rm.solve(rm.Plate(rm.rectangle(*MESH), SECTION, column, [*strips, wheel]), method)
    envelope = result.envelope([{f"Q{x}": (0, 1.5) for x in range(4)} | {"W": 2}])
    if COMM.rank == COMM.size - 1:  # it needs no other
        in_x, in_y = (6 * -1 - 20 * 0.5, 6 * (1 + 2) - 20 * 0.5), (20 * -1, 20 * 1.5)
        assert np.array(envelope.reaction_moments["C"]) == approx(np.array([in_x, in_y]))
        assert envelope.reactions["C"] == approx((20, 44))
        assert "Reaction moments" in str(envelope)


def test_pinned_columns_get_no_table_of_moments():
    columns = [rm.Column(at, size=0.5) for at in [(1, 1), (3, 1), (2, 3)]]
    result = rm.solve(rm.Plate(rm.rectangle(*MESH), SECTION, columns, rm.Pressure(1)), rm.TDNNS(2))
    assert "Reaction moments" not in str(result.envelope([{"default": (1, 1.5)}]))
