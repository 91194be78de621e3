"""`Temperature` and `PointMoment`."""

import numpy as np
import pytest
from pytest import approx

import rmplate as rm
from helpers import CENTRE, rectangle, square, unit_section

pytestmark = pytest.mark.allow("inaccurate", "large-deflection", "singular-extreme", "coarse-mesh")
METHODS = pytest.mark.parametrize("method, n", [(rm.CRP1(), 32), (rm.TDNNS(3), 8)])
TRIPOD = [rm.Column(at) for at in [(0, 0), (1, 0), (0, 1)]]
ENDS = [rm.SimplySupported(["left", "right"]), rm.Symmetry(["bottom", "top"])]
BEAM = unit_section(0.01, nu=0)


@pytest.mark.parallel
@pytest.mark.parametrize("method", [rm.CRP1(), rm.CRP1.paper(), rm.TDNNS(2)])
def test_a_clamped_plate_stays_flat(method):
    # Code_Aster's HSLS01.
    steel, heat = rm.Isotropic(2e11, 0.3, 0.01), rm.Temperature(100, 1e-5, case="sun")
    result = rm.solve(rm.Plate(square(6, "perturbed"), steel, rm.Clamped(), heat), method)
    assert result.moments([(0.3, 0.6), (0, 0.5)])[:, :2] == approx(np.full((2, 2), -2380.952), 1e-6)
    assert result.deflection(CENTRE) == approx(0, abs=1e-12) and result.error_estimate < 1e-6
    assert result.combine({"sun": -2}).value("sigma_x", CENTRE) == approx(2e8 / 0.7)


@pytest.mark.parallel
@METHODS
def test_a_free_plate_sags_without_moments(method, n):
    section = rm.Orthotropic(2e6, 5e5, 0.3, 3e5, 3e5, 2e5, 0.02, angle=25)
    result = rm.solve(rm.Plate(square(n), section, TRIPOD, rm.Temperature(20, 1e-5)), method)
    held = 2e6 * 0.02**3 / 12 * 0.01  # about the moment that would keep it flat
    assert result.deflection(CENTRE) == approx(0.01 / 4, 5e-3)
    assert result.moments([CENTRE, (1, 0.5)]) == approx(np.zeros((2, 3)), abs=0.0015 * held)
    assert result.balance.error < 1e-8


@METHODS
def test_a_hard_square(method, n):
    plate = rm.Plate(square(n), unit_section(0.001), rm.SimplySupported(), rm.Temperature(1, 1e-3))
    result = rm.solve(plate, method)
    assert result.deflection(CENTRE) == approx(0.0736714 * 1.3, 5e-3)
    assert result.moments(CENTRE)[:2] == approx([-0.35 * 1.3] * 2, 5e-3)


@METHODS
def test_heat_on_a_part_and_heat_that_varies(method, n):
    loads = [
        rm.Temperature(1, 0.01, on=lambda x: x[0] < 0.5, case="half"),
        rm.Temperature(lambda x: x[0] ** 2, 0.01, case="rising"),
    ]
    cases = rm.solve(rm.Plate(rectangle(1, 0.125, n), BEAM, ENDS, loads), method).cases
    assert cases["half"].deflection((0.5, 0.06)) == approx(1 / 16, 5e-3)
    sides = cases["half"].moments([(0.499, 0.06), (0.501, 0.06)])[:, :2]
    assert sides == approx(np.array([[0, -1], [0, 0]]), abs=0.01)
    assert cases["rising"].deflection((0.5, 0.06)) == approx((0.5 - 0.5**4) / 12, 5e-3)
    assert cases["rising"].moments((0.7, 0.06))[:2] == approx([0, -0.49], abs=5e-3)


@METHODS
def test_a_tapered_strip_curves_more_where_it_is_thin(method, n):
    section = rm.Isotropic(12e6, 0, lambda x: 0.01 * (1 + x[0]))
    plate = rm.Plate(
        rectangle(1, 0.125, n), section, [rm.Clamped("left"), ENDS[1]], rm.Temperature(1, 0.01)
    )
    result = rm.solve(plate, method)
    assert result.deflection((1, 0.06)) == approx(1 - 2 * np.log(2), 5e-3)
    assert result.moments((0.5, 0.06))[:2] == approx([0, -2.25], abs=0.01)


@pytest.mark.parametrize("method, size", [(rm.CRP1(), 0.06), (rm.TDNNS(3), 0.2)])
def test_a_simply_supported_disc_curves_freely(method, size):
    plate = rm.Plate(
        rm.disc(1, size), unit_section(0.01), rm.SimplySupported(), rm.Temperature(1, 0.01)
    )
    result = rm.solve(plate, method)
    assert result.deflection((0, 0)) == approx(0.5, 0.01)
    assert result.moments((0.3, 0.2)) == approx([0, 0, 0], abs=0.01)


def test_a_marker_that_cuts_cells_is_warned_of():
    heat = rm.Temperature(1, 1e-5, on=lambda x: x[0] < 0.4)
    with pytest.warns(rm.PlateWarning, match="whole cells"):
        rm.solve(rm.Plate(square(4), BEAM, rm.Clamped(), heat))


@pytest.mark.parallel
@METHODS
def test_a_moment_on_a_cantilever(method, n):
    load = rm.PointMoment((0.125, 0), at=(0.5, 0.0625), size=(0.25, 0.125))
    result = rm.solve(rm.Plate(rectangle(1, 0.125, n), BEAM, rm.Clamped("left"), load), method)
    assert result.deflection((1, 0.06)) == approx(0.375 - 0.25**2 / 24, 5e-3)
    assert result.value("Mx", (0.2, 0.06)) == approx(-1, 5e-3)
    assert result.reactions[0].moment == approx((0.125, 0), abs=1e-8)


@pytest.mark.slow
@pytest.mark.parametrize("size", [None, 0.1])
@METHODS
def test_a_moment_and_a_force_are_reciprocal(method, n, size):
    here, there = (0.3, 0.4), (0.7, 0.65)
    loads = [
        rm.PointMoment((2, -3), here, size, case="moment"),
        rm.PointLoad(1, there, case="force"),
    ]
    cases = rm.solve(rm.Plate(square(n), BEAM, rm.SimplySupported(), loads), method).cases
    assert cases["moment"].deflection(there) == approx(
        cases["force"].rotation(here) @ [2, -3], 0.03
    )
    assert cases["moment"].balance.load == approx((0, 2, -3))
    assert cases["moment"].balance.error < 1e-9


@pytest.mark.parametrize("value", [5, (1, 2, 3), "12", (1, np.nan), lambda x: x])
def test_a_moment_is_a_pair_of_numbers(value):
    with pytest.raises(rm.PlateError) as caught:
        rm.PointMoment(value, CENTRE)
    assert caught.value.argument == "value"
