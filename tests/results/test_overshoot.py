import pytest

import rmplate as rm
from helpers import rectangle, unit_section

pytestmark = pytest.mark.allow("inaccurate", "singular-extreme")


@pytest.mark.parametrize("kind", ["structured", "gmsh"])
@pytest.mark.parametrize("order", [2, pytest.param(3, marks=pytest.mark.parallel)])
def test_the_shear_force_beside_a_line_load_that_crosses_cells(order, kind):
    supports = [rm.SimplySupported(["left", "right"]), rm.Symmetry(["bottom", "top"])]
    load = rm.LineLoad(0.1, on=[(0.43, 0), (0.43, 0.5)])
    plate = rm.Plate(rectangle(1, 0.5, 16, kind), unit_section(0.05), supports, load)
    result = rm.solve(plate, rm.TDNNS(order))
    assert result.extremes("Q").max.value == pytest.approx(0.057, rel=0.06)
    assert result.value("Qx", [(0.3, 0.2), (0.56, 0.2)]) == pytest.approx([0.057, -0.043], rel=0.01)
