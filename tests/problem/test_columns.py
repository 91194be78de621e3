"""Columns that resist rotation, and their footprints."""

import numpy as np
import pytest

import rmplate as rm
from helpers import CENTRE, WIDTH, rectangle, square, unit_section
from rmplate.problem.problem import Problem

pytestmark = pytest.mark.allow("coarse-mesh", "singular-extreme")
ELL = [(-0.05, -0.05), (0.15, -0.05), (0.15, 0.05), (0.05, 0.05), (0.05, 0.15), (-0.05, 0.15)]


@pytest.mark.allow("inaccurate")
@pytest.mark.parametrize(
    ("method", "solver"), [(rm.CRP1(), "direct"), (rm.CRP1(), "fieldsplit"), (rm.TDNNS(3), "auto")]
)
def test_a_strip_on_one_column_turns_as_the_beam_does(method, solver):
    """A footprint of length a at one end, and a force at the other."""
    a, k, force = 0.125, 0.5, 1e-5
    column = rm.Column((a / 2, WIDTH / 2), (a, WIDTH), rotational_stiffness=k)
    load = rm.LineLoad(force / WIDTH, on="right")
    mesh = rectangle(1, WIDTH, 64 if isinstance(method, rm.CRP1) else 16)
    plate = rm.Plate(mesh, unit_section(0.001, nu=0), column, load)
    result = rm.solve(plate, method, solver=solver)

    arm = 1 - a / 2
    x = np.polynomial.Polynomial([0, 1])
    within = ((arm * x / a - x**2 / (2 * a)) ** 2).integ()(a)  # of the moment squared
    tip = force * (arm**2 / k + (within + (1 - a) ** 3 / 3) / WIDTH)
    assert result.deflection((1, WIDTH / 2)) == pytest.approx(tip, rel=2e-3)
    assert result.reactions[0].moment == pytest.approx((force * arm, 0), abs=1e-6 * force)


@pytest.mark.allow("inaccurate")
@pytest.mark.parallel
@pytest.mark.parametrize("method", [rm.CRP1(), rm.TDNNS(2)])
def test_a_stiff_plate_tilts_by_the_flexibility_of_a_turned_column(method):
    column = rm.Column(CENTRE, (0.3, 0.2), 2e-4, rotational_stiffness=(1e-5, 4e-5), angle=30)
    load = rm.PointLoad(1e-9, (0.9, 0.7), size=0.1)
    result = rm.solve(rm.Plate(square(8), unit_section(0.1), column, load), method)
    cos, sin = np.sqrt(3) / 2, 0.5
    axes, moment = np.array([[cos, sin], [-sin, cos]]), 1e-9 * np.array([0.4, 0.2])
    assert result.rotation(CENTRE) == pytest.approx(axes.T @ (axes @ moment / [1e-5, 4e-5]), 1e-3)
    assert result.deflection(CENTRE) == pytest.approx(1e-9 / 2e-4, rel=1e-3)
    assert result.reactions[0].moment == pytest.approx(moment, rel=1e-6)


def test_a_stiff_plate_rocks_on_its_column():
    column = rm.Column(CENTRE, 0.2, rotational_stiffness=(1e-4, 4e-4))
    plate = rm.Plate(square(8), unit_section(0.01, density=100.0), column)
    omega = 2 * np.pi * rm.vibrate(plate, 2, method=rm.TDNNS(2)).frequencies
    assert omega == pytest.approx(np.sqrt(12 * np.array([1e-4, 4e-4])), rel=1e-3)


def test_restraint_about_one_axis_leaves_a_mechanism():
    column = rm.Column(CENTRE, 0.2, rotational_stiffness=(1.0, 0.0), angle=20)
    with pytest.raises(rm.PlateError, match="mechanism"):
        rm.solve(rm.Plate(square(4), unit_section(0.1), column, rm.Pressure(1)))


def test_restraint_at_a_point_is_warned_of():
    column = rm.Column(CENTRE, rotational_stiffness=1.0)
    with pytest.warns(rm.PlateWarning, match="Give the column its size"):
        rm.solve(rm.Plate(square(4), unit_section(0.1), column, rm.Pressure(1e-3)))


@pytest.mark.parametrize(
    ("footprint", "area", "inertia"),
    [
        ({"size": (0.1, 0.2)}, 0.02, [[2e-4 / 12, 0], [0, 8e-4 / 12]]),
        ({"size": (0.1, 0.2), "angle": 90}, 0.02, [[8e-4 / 12, 0], [0, 2e-4 / 12]]),
        ({"size": 0.2, "shape": "round"}, np.pi / 100, np.eye(2) * np.pi * 0.2**4 / 64),
        ({"size": ELL}, 0.03, np.array([[11 / 12, -1 / 3], [-1 / 3, 11 / 12]]) * 1e-4),
        ({"size": ELL[::-1], "angle": 90}, 0.03, np.array([[11, 4], [4, 11]]) * 1e-4 / 12),
    ],
)
def test_a_member_and_its_footprint_have_the_section_properties(footprint, area, inertia):
    column = rm.Column.member(CENTRE, E=6.0, height=2.0, far_end="pinned", above=3.0, **footprint)
    mesh = square(5, "perturbed")
    (placed,) = Problem(rm.Plate(mesh, unit_section(0.1), column), 2).supports
    assert 1 / placed.flexibility == pytest.approx(3 * area)
    assert placed.rotational_stiffness == pytest.approx(15 * np.array(inertia), abs=1e-12)
    assert placed.width**2 == pytest.approx(area)
    weights, points = placed.samples.weights, placed.samples.points(mesh)
    arms = points - weights @ points
    assert area * (arms.T * weights) @ arms == pytest.approx(np.array(inertia), abs=1e-8)


def test_a_column_without_a_size_takes_the_outline_that_was_drawn():
    mesh = rm.polygon([(0, 0), (1, 0), (1, 1), (0, 1)], 0.25, columns=[(0.3, 0.3), (0.8, 0.8)])
    outline = np.array(ELL) + 0.3
    mesh.footprints = {"columns": [((0.3, 0.3), outline)]}
    drawn, plain = Problem(rm.Plate(mesh, unit_section(0.1), rm.Column("columns"))).supports
    assert drawn.outline == pytest.approx(outline)
    assert plain.outline is None


def test_the_two_that_coincide_are_named_among_many():
    grid = [(x, y) for x in np.linspace(0, 1, 5) for y in np.linspace(0, 1, 5)]
    columns = [*map(rm.Column, grid), rm.Column(grid[7], name="Twin")]
    with pytest.raises(rm.PlateError, match=r"Column at \(0.25, 0.5\) and Twin coincide"):
        rm.solve(rm.Plate(square(8), unit_section(0.1), columns, rm.Pressure(1)))


@pytest.mark.parametrize(
    ("arguments", "code"),
    [
        ({"rotational_stiffness": -1}, "out-of-range"),
        ({"rotational_stiffness": (1, 2, 3)}, "wrong-type"),
        ({"rotational_stiffness": [[1, 2], [2, 1]]}, "wrong-type"),
        ({"shape": "round"}, "conflicting-arguments"),
        ({"size": [(-1, -1), (1, 1), (1, -1), (-1, 1)]}, "invalid-geometry"),
        ({"size": [(5, 5), (6, 5), (6, 6)]}, "invalid-geometry"),
    ],
)
def test_bad_columns_are_refused(arguments, code):
    with pytest.raises(rm.PlateError) as caught:
        rm.Column(CENTRE, **arguments)
    assert caught.value.code == code
