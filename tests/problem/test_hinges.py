"""Hinges, and the mechanisms that they make."""

import numpy as np
import pytest

import rmplate as rm
from helpers import CENTRE, WIDTH, rectangle, square, unit_section

pytestmark = pytest.mark.allow("inaccurate", "coarse-mesh", "singular-extreme", "large-deflection")
THIN, STRIP, UNIFORM = unit_section(0.001), unit_section(0.001, nu=0), rm.Pressure(1.0)
ELEMENTS = pytest.mark.parametrize(
    ("method", "n", "rel"), [(rm.TDNNS(3), 8, 1e-3), (rm.CRP1(), 32, 1e-2)]
)


def at(axis, place):
    return lambda x: np.isclose(x[axis], place)


@pytest.mark.parallel
@ELEMENTS
def test_a_hinge_across_a_square(method, n, rel):
    plate = rm.Plate(square(n), THIN, rm.SimplySupported(), UNIFORM, hinges=rm.Hinge(at(1, 0.5)))
    result = rm.solve(plate, method)
    assert result.deflection(CENTRE) == pytest.approx(0.00709414, rel=rel)
    assert result.value("Mx", CENTRE) == pytest.approx(0.060159, rel=3 * rel)
    assert result.balance.error < 1e-9


@pytest.mark.parallel
@ELEMENTS
@pytest.mark.parametrize("k", [0, 1.5, 1e9])
def test_a_spring_over_a_wall_takes_its_share_of_the_moment(method, n, rel, k):
    walls = [rm.SimplySupported(["left", "right"]), rm.SimplySupported("wall", name="Wall")]
    plate = rm.Plate(rectangle(2, WIDTH, n), STRIP, walls, UNIFORM, hinges=rm.Hinge("wall", k))
    moment = k / 12 / (1 + 2 * k / 3)
    force = rm.solve(plate, method).reactions["Wall"].force
    assert force == pytest.approx(WIDTH * (1 + 2 * moment), rel=rel)


@ELEMENTS
def test_a_round_hinge_lets_its_inside_turn(method, n, rel):
    """The inner disc is simply supported on the ring around it."""
    angles = np.linspace(0, 2 * np.pi, 49)
    circle = np.column_stack([np.cos(angles), np.sin(angles)])
    circle[-1] = circle[0]
    mesh = rm.polygon(2 * circle[:-1], 3 / n, lines={"joint": circle})
    result = rm.solve(rm.Plate(mesh, THIN, rm.Clamped(), UNIFORM, hinges=rm.Hinge("joint")), method)
    sag = result.deflection((0, 0)) - result.deflection((1, 0))
    assert sag == pytest.approx(5.3 / 1.3 / 64, rel=0.02)


@ELEMENTS
def test_a_hinged_strip_vibrates_and_buckles_as_two_cantilevers(method, n, rel):
    section, hinge = unit_section(0.001, nu=0, density=1000.0), rm.Hinge("wall")
    plate = rm.Plate(rectangle(2, WIDTH, n), section, rm.Clamped(["left", "right"]), hinges=hinge)
    omega = 2 * np.pi * rm.vibrate(plate, 1, method=method).frequencies[0]
    assert omega == pytest.approx(3.516015, rel=rel)
    assert rm.buckle(plate, Nx=-1, method=method).factors[0] == pytest.approx(np.pi**2 / 4, rel=rel)


@pytest.mark.parallel
def test_a_mechanism_names_the_part_that_moves():
    hinges = [rm.Hinge(at(0, 0.25), 5.0), rm.Hinge(at(0, 0.75), name="Joint")]
    section = unit_section(0.01, density=100.0)
    plate = rm.Plate(square(8), section, rm.Clamped("left"), UNIFORM, hinges=hinges)
    with pytest.raises(rm.PlateError, match=r"around \(0.875, 0.5\).* hinge 'Joint'") as caught:
        rm.solve(plate)
    assert (caught.value.code, caught.value.item) == ("mechanism", hinges[1])
    frequencies = rm.vibrate(plate, 2, method=rm.TDNNS(2)).frequencies
    assert frequencies[0] == 0 < frequencies[1]


def test_a_beam_across_a_hinge_holds_it_and_one_that_ends_there_does_not():
    def plate(on):
        parts = rm.Clamped("left"), UNIFORM, rm.Beam(on, 1e4, 1e4), rm.Hinge(at(0, 0.5))
        return rm.Plate(square(8), THIN, *parts)

    beam = rm.solve(plate(at(1, 0.5)), rm.TDNNS(2)).beams[0]
    assert np.interp(0.5, beam.distance, beam["M"]) == pytest.approx(-1 / 8, rel=1e-3)
    with pytest.raises(rm.PlateError, match="hinges make a mechanism"):
        rm.solve(plate(lambda x: np.isclose(x[1], 0.5) & (x[0] < 0.51)), rm.TDNNS(2))


@pytest.mark.parametrize(
    ("hinges", "code"),
    [([rm.Hinge("top")], "hinge-on-edge"), ([rm.Hinge(at(0, 0.5))] * 2, "conflicting-arguments")],
)
def test_refusals(hinges, code):
    with pytest.raises(rm.PlateError) as caught:
        rm.solve(rm.Plate(square(4), THIN, rm.Clamped(), UNIFORM, hinges=hinges))
    assert caught.value.code == code
