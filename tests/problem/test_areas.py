"""The area that a marker means, and loads that lie partly off the plate."""

import numpy as np
import pytest
from pytest import approx

import rmplate as rm
from helpers import rectangle, unit_section
from rmplate._parallel import total
from rmplate.problem.areas import Area

SECTION = unit_section(0.1)


def traced(marker, n=2, kind="structured"):
    mesh = rectangle(5, 3, n, kind)
    rule, notices = Area(mesh, marker, rm.Pressure(1)).rule(1)
    return total(mesh.comm, rule.weights.sum()), notices


def box(centre, sides, angle):
    def marker(x):
        local = (x[0] - centre[0] + 1j * (x[1] - centre[1])) * np.exp(-1j * angle)
        return (abs(local.real) < sides[0] / 2) & (abs(local.imag) < sides[1] / 2)

    return marker


def disc(centre, radius):
    return lambda x: np.hypot(x[0] - centre[0], x[1] - centre[1]) < radius


@pytest.mark.slow
@pytest.mark.parametrize("seed", [pytest.param(0, marks=pytest.mark.parallel), 1])
def test_pads_strips_and_rings_have_their_area(seed):
    random = np.random.default_rng(seed)
    left, right = random.uniform((1, 1), (2, 2)), random.uniform((3, 1), (4, 2))
    radius, angle = 10 ** random.uniform(-1.6, -0.3), random.uniform(0, 3)
    shapes = [
        ((disc(left, radius), disc(right, 0.03)), np.pi * (radius**2 + 0.03**2)),
        (box(left, (1.7, 0.04), angle), 0.068),
        (box(right, (radius, 2 * radius), angle), 2 * radius**2),
        (lambda x: disc(left, 0.9)(x) & ~disc(left, 0.8)(x), np.pi * 0.17),
        (lambda x: ~disc(left, radius)(x), 15 - np.pi * radius**2),
    ]
    for marker, area in shapes:
        assert traced(marker, kind="perturbed") == (approx(area, 5e-4), ())


def test_a_marker_along_the_mesh_takes_whole_cells():
    rule, _ = Area(rectangle(5, 3, 2), lambda x: x[0] <= 2, None).rule(1)
    assert rule.weights == approx(np.full(48, 0.125), 1e-12)


@pytest.mark.slow
def test_a_marker_too_fine_to_trace_is_warned_of():
    area, notices = traced(box((2.2, 1.4), (2, 3e-4), 0.3))
    assert area == approx(6e-4, 1e-3) or notices[0].code == "marker-too-fine"


def test_a_marker_of_a_line_is_no_area():
    with pytest.raises(rm.PlateError, match="no area"):
        traced(lambda x: np.isclose(x[0], 2))


@pytest.mark.parallel
@pytest.mark.parametrize(
    "load, force, told",
    [
        (rm.LineLoad(2, on=[(0.5, 1.3), (4.5, 1.3)]), 6, "length of 1, which is 25 %"),
        (rm.LineLoad(2, on=[(-1, 0.4), (2, 0.4), (2, 0.9)]), 5, "length of 1,"),
        (rm.Pressure(2, on=[(1, 1.5), (4, 1.5), (4, 2.5), (1, 2.5)]), 5, "83.33 %"),
    ],
)
def test_what_lies_over_an_opening_is_left_out(load, force, told):
    hole = [(2, 1), (3, 1), (3, 2), (2, 2)]
    mesh = rm.polygon([(0, 0), (5, 0), (5, 3), (0, 3)], 0.5, holes=[hole], fine_size=0.5)
    with pytest.warns(rm.PlateWarning) as caught:
        result = rm.solve(rm.Plate(mesh, unit_section(1), rm.Clamped("outline"), load), rm.TDNNS())
    assert told in str(caught[0].message) and result.balance.load[0] == approx(force)
