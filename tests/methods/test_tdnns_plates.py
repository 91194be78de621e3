"""TDNNS with each kind of support, load and section, against closed forms and series."""

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad

import rmplate as rm
from helpers import CENTRE, square, unit_section
from norms import order, relative_error
from rmplate.verification.closed_forms import Disc

pytestmark = pytest.mark.allow("inaccurate", "large-deflection")

UNIFORM = rm.Pressure(1)
ENDS = ["left", "right"]
BEAM = unit_section(0.1, nu=0)  # with D = 1, and
SHEAR = 500  # as its shear stiffness


def solve(mesh, section, supports, loads=UNIFORM, p=3):
    result = rm.solve(rm.Plate(mesh, section, supports, loads), rm.TDNNS(p))
    assert result.balance.error < 1e-8
    return result


@pytest.mark.slow
@pytest.mark.allow("singular-extreme")
@pytest.mark.parametrize(
    ("support", "deflection", "moment"),
    [
        (rm.Clamped(), 0.1504626, 0.23200),
        (rm.SimplySupported(), 0.427284, 0.47886),
        (rm.SimplySupported(hard=False), 0.461691, 0.50957),
        (rm.SimplySupported(ENDS), 1.34594, 1.2248),
    ],
)
def test_thick_squares(support, deflection, moment):
    result = solve(square(16), unit_section(0.1), support, p=4)
    assert 100 * result.deflection(CENTRE) == approx(deflection, rel=2e-4)
    assert 10 * result.moments(CENTRE)[0] == approx(moment, rel=2e-4)


def test_a_quarter_with_lines_of_symmetry():
    supports = [rm.SimplySupported(["left", "bottom"]), rm.Symmetry(["right", "top"])]
    result = solve(rm.rectangle(0.5, 0.5, 1 / 12), unit_section(0.1), supports)
    assert result.deflection(CENTRE) == approx(0.00427284, rel=2e-5)


@pytest.mark.allow("singular-extreme")
def test_a_point_load_and_columns():
    thin, load = unit_section(1e-4), rm.PointLoad(1, at=CENTRE)
    result = solve(square(16), thin, rm.SimplySupported(), load)
    assert result.deflection(CENTRE) == approx(0.0116008, rel=1e-3)
    result = solve(square(8), thin, [rm.Column(at=(x, y)) for x in (0, 1) for y in (0, 1)])
    assert result.deflection([CENTRE, (0.5, 0)]) == approx([0.025507, 0.017747], rel=1e-4)


def test_a_foundation():
    result = solve(square(8), unit_section(0.1), [rm.SimplySupported(), rm.Foundation(81)])
    assert result.deflection(CENTRE) == approx(0.00348284, rel=1e-4)


def test_a_laminate():
    plies = [rm.Orthotropic(25, 1, 0.25, 0.5, 0.5, 0.2, 0.025, angle=a) for a in (0, 90, 90, 0)]
    load = rm.Pressure(lambda x: np.sin(np.pi * x[0]) * np.sin(np.pi * x[1]))
    result = solve(square(8), rm.Laminate(plies, shear_factor=5 / 6), rm.SimplySupported(), load)
    assert result.deflection(CENTRE) == approx(6.6271, rel=2e-4)


@pytest.mark.allow("singular-extreme")
def test_walls():
    mesh, wall = rm.rectangle(2, 0.5, 0.25), lambda x: np.isclose(x[0], 1)
    thin = unit_section(1e-6, nu=0)
    result = solve(mesh, thin, [rm.SimplySupported(wall), rm.SimplySupported(ENDS)], p=4)
    assert result.deflection((0.5, 0.2)) == approx(1 / 192)
    assert result.reactions[0].force == approx(1.25 * 0.5)
    assert result.shear_forces([(0.99, 0.2), (1.01, 0.2)])[:, 0] == approx([-0.615, 0.615])

    one_side = rm.Pressure(1, on=[(1, 0), (2, 0), (2, 0.5), (1, 0.5)])
    result = solve(mesh, BEAM, rm.Clamped(wall), one_side, p=4)
    assert result.deflection([(0, 0.2), (2, 0.2)]) == approx([0, 1 / 8 + 1 / (2 * SHEAR)])
    assert result.error_estimate < 1e-8  # the moment's jump over the wall is no error


@pytest.mark.allow("singular-extreme")
def test_elastic_edges():
    result = solve(square(3), BEAM, rm.ElasticEdge(ENDS, 40, 3), p=4)
    fixing = 1 / 12 / (1 + 2 / 3)
    assert result.moments((0, 0.4))[0] == approx(-fixing)
    assert result.deflection(CENTRE) == approx(1 / 80 + 5 / 384 - fixing / 8 + 1 / (8 * SHEAR))


@pytest.mark.allow("singular-extreme")
def test_edge_moments():
    result = solve(square(3), BEAM, rm.SimplySupported(ENDS), rm.EdgeMoment(2, on=ENDS), p=2)
    assert result.deflection(CENTRE) == approx(2 / 8)


@pytest.mark.allow("singular-extreme")
def test_settlement():
    result = solve(square(3), BEAM, [rm.Clamped("left"), rm.Clamped("right", settlement=0.01)], [])
    assert result.reactions[0].force == approx(0.01 / (1 / 12 + 1 / SHEAR))


@pytest.mark.allow("singular-extreme")
def test_thickness_varies_inside_cells():
    section = rm.Isotropic(12e3, 0, lambda x: 0.1 * (2 - x[0]))
    result = solve(square(4), section, rm.Clamped("left"), rm.LineLoad(1, on="right"))
    tip = quad(lambda x: (1 - x) ** 2 / (2 - x) ** 3 + 1 / (SHEAR * (2 - x)), 0, 1)[0]
    assert result.deflection((1, 0.4)) == approx(tip, rel=1e-5)
    assert result.shear_forces((0.3, 0.4))[0] == approx(1, rel=1e-3)


@pytest.mark.slow
@pytest.mark.allow("singular-extreme")
@pytest.mark.parametrize("thickness", [0.2, 1e-5])
@pytest.mark.parametrize(
    "support",
    [rm.SimplySupported(), rm.SimplySupported(hard=False), rm.ElasticEdge(stiffness=1e10)],
    ids=["hard", "soft", "sprung"],
)
@pytest.mark.parametrize("p", [2, 4])
def test_a_polygon_converges_to_the_simply_supported_disc(p, support, thickness):
    exact = Disc(thickness, clamped=False)
    results = [solve(rm.disc(1, size), exact.section, support, p=p) for size in (1 / 4, 1 / 8)]
    errors = [relative_error(result, "deflection", exact.deflection) for result in results]
    assert errors[-1] < 1e-3 and order(errors) > 1.9
    assert relative_error(results[-1], "moments", exact.moments) < 5e-3


@pytest.mark.allow("polygon-for-curve")
@pytest.mark.parallel
@pytest.mark.allow("singular-extreme")  # the corners of the polygon
@pytest.mark.allow("singular-extreme")
def test_chords_cut_into_several_edges_get_a_warning():
    def warned(mesh, support):
        return any("paradox" in text for text in solve(mesh, BEAM, support, p=2).warnings)

    coarse = rm.disc(1, 0.25)
    chords = rm.PlateMesh(coarse.dolfinx).refined()  # this one does not know the circle
    assert warned(chords, rm.SimplySupported())
    assert not warned(chords, rm.Clamped())
    assert not warned(coarse.refined(), rm.SimplySupported())
    assert not warned(coarse, rm.SimplySupported())
    assert not warned(square(4), rm.SimplySupported())


def test_a_curved_wall_does_not_clamp():
    a, nu = 0.5, 0.3
    wall = rm.SimplySupported(lambda x: np.abs(np.hypot(x[0], x[1]) - a) < 0.01)
    inside = rm.Pressure(lambda x: 1.0 * (np.hypot(x[0], x[1]) < a))
    result = solve(rm.disc(1, 1 / 16), unit_section(1e-4), wall, inside, p=2)
    overhang = a * ((1 - nu) * a**2 + 1 + nu) / ((1 - nu**2) * (1 - a**2))
    moment = a**3 / (8 * (1 + nu)) / (overhang + a / (1 + nu))
    centre = (a**4 * (5 + nu) / 64 - moment * a**2 / 2) / (1 + nu)
    assert result.deflection((0, 0)) == approx(centre, rel=5e-3)


def test_a_curved_edge_that_only_stops_the_rotation_across_it():
    """w = (a + b r^2 + r^4) x has no slope and no Kirchhoff force at r = 1."""
    b = -(72 - 4 * 0.7) / (8 - 2 * 0.7)
    a = -3 * b - 5
    supports, load = [rm.Symmetry(), rm.Column(at=(0, 0))], rm.Pressure(lambda x: 192 * x[0])
    result = solve(rm.disc(1, 1 / 16), unit_section(1e-4), supports, load)
    assert result.deflection((0.5, 0)) == approx((a + b / 4 + 1 / 16) / 2, rel=3e-3)


@pytest.mark.slow
@pytest.mark.allow("singular-extreme")
@pytest.mark.parametrize("p", [2, 4])
def test_a_slender_cantilever_keeps_its_digits(p):
    mesh, section = rm.rectangle(100, 1, 0.5), unit_section(0.1, nu=0, density=10)
    result = solve(mesh, section, rm.Clamped("left"), rm.LineLoad(1, on="right"), p)
    assert result.deflection((100, 0.5)) == approx(100**3 / 3 + 100 / SHEAR, rel=1e-8)
    modes = rm.vibrate(result.plate, count=1, method=rm.TDNNS(p))
    assert 2 * np.pi * modes.frequencies[0] == approx(3.516015 / 100**2, rel=1e-5)


@pytest.mark.slow
@pytest.mark.allow("singular-extreme")
def test_a_steeply_graded_mesh_keeps_its_digits():
    corners, names = [(0, 0), (1, 0), (1, 1), (0, 1)], [None, None, None, "left"]
    mesh = rm.polygon(corners, 0.2, edges=names, columns=[(0.7, 0.5)], fine_size=1e-4)
    result = solve(mesh, BEAM, rm.Clamped("left"), p=4)
    assert result.deflection((1, 0.5)) == approx(1 / 8 + 1 / (2 * SHEAR), rel=1e-8)
