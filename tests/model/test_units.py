"""Units are labels."""

import pytest

import rmplate as rm
from helpers import unit_section


def square(units):
    mesh = rm.rectangle(1, 1, 0.5)
    return rm.Plate(mesh, unit_section(0.1), rm.SimplySupported(), rm.Pressure(1e-3), units=units)


@pytest.mark.allow("inaccurate")
@pytest.mark.parametrize("units", ["kN, m", " kN,m ", "m, kN"])
def test_the_report_carries_them_and_no_number_changes(units):
    result = rm.solve(square(units), rm.TDNNS(4))
    for text in "Units: kN and m", "Mx [kN m/m]", "Qx [kN/m]", "von_mises [kN/m²]", "force [kN]":
        assert text in str(result)
    assert result.balance.reaction[0] == pytest.approx(1e-3)


def test_they_outlast_refinement():
    assert rm.solve(square("N, mm"), tolerance=0.05).plate.units == "N, mm"


@pytest.mark.parametrize("units", ["SI", "", "kN, m, s", "m, mm", "kN,", "k\nN, m", 3, ("kN", "m")])
def test_other_text_is_refused(units):
    with pytest.raises(rm.PlateError, match="a force and a length") as refusal:
        square(units)
    assert refusal.value.argument == "units"


@pytest.mark.allow("singular-extreme")
def test_graphs_carry_them():
    plate, beam = square("kN, m"), rm.Beam("top", EI=1.0, name="$B")
    parts = plate.mesh, plate.section, rm.SimplySupported(["left", "right"]), plate.loads
    result = rm.solve(rm.Plate(*parts, beam, units=plate.units), tolerance=0.1)
    graphs = {
        "[kN m/m]": result.along((0, 0.5), (1, 0.5)).plot("Mx"),
        "[kN]": result.beams["$B"].plot("V"),
        "[kN m]": result.strip((0, 0.5), (1, 0.5), 1, count=3).plot("moment"),
        "[kN/m]": result.reactions[0].along().plot("force"),
    }
    for unit, figure in graphs.items():
        (ax,) = figure.axes
        assert ax.get_ylabel().endswith(unit) and ax.get_xlabel().endswith("[m]")
