"""Supports, on strips with nu = 0 and D = 1 that bend like beams of length one."""

import numpy as np
import pytest
from pytest import approx

import rmplate as rm
from helpers import CENTRE, WIDTH, rectangle, square, strip, unit_section
from rmplate.verification.closed_forms import Disc, Navier

pytestmark = [
    pytest.mark.parallel,
    pytest.mark.allow("large-deflection"),
    pytest.mark.allow("inaccurate"),
]
ENDS = ["left", "right"]
MIDDLE, TIP = (0.5, WIDTH / 2), (1, WIDTH / 2)
UNIFORM = rm.Pressure(1)


@pytest.mark.allow("singular-extreme")
def test_a_cantilevers_reaction_and_its_moment():
    result = strip(rm.Clamped("left", name="Root"), UNIFORM)
    reaction = result.reactions["Root"]
    assert reaction.at == approx((0, WIDTH / 2))
    assert reaction.force == approx(WIDTH, 1e-8)
    assert reaction.moment == approx((WIDTH / 2, 0), abs=1e-9)
    assert result.moments(MIDDLE)[0] == approx(-0.125, 0.005)
    assert result.rotation(TIP)[0] == approx(1 / 6, 0.01)


@pytest.mark.allow("singular-extreme")
def test_shear_forces_are_right_away_from_free_edges_and_flagged_beside_them():
    section = unit_section(0.001, nu=0)
    result = rm.solve(rm.Plate(rm.rectangle(1, 0.5, 1 / 64), section, rm.Clamped("left"), UNIFORM))
    assert result.shear_forces([(0, 0.25), (0.5, 0.25)])[:, 0] == approx([1, 0.5], 0.02)
    assert strip(rm.Clamped("left"), UNIFORM).extremes("Qx").max.singularity


@pytest.mark.allow("singular-extreme")
def test_a_propped_cantilever_shares_its_load():
    result = strip([rm.Clamped("left"), rm.SimplySupported("right")], UNIFORM)
    assert [r.force / WIDTH for r in result.reactions] == approx([5 / 8, 3 / 8], 0.005)


def test_a_quarter_of_a_square_between_lines_of_symmetry():
    supports = [rm.SimplySupported(["left", "bottom"]), rm.Symmetry(["right", "top"])]
    exact, at = Navier(0.01), np.array([CENTRE])
    result = rm.solve(rm.Plate(rm.rectangle(0.5, 0.5, 1 / 64), exact.section, supports, UNIFORM))
    assert result.deflection(at) == approx(exact.deflection(at)[0], 0.003)
    assert result.moments(CENTRE)[:2] == approx(exact.moments(at)[0, :2], 0.01)
    assert result.reactions[1].force == 0


def test_a_sector_of_a_disc_with_inclined_symmetry_and_a_curved_hard_edge():
    angles = np.linspace(0.2, 1.2, 41)
    rim = np.column_stack([np.cos(angles), np.sin(angles)])
    mesh = rm.polygon([(0, 0), *rim], 1 / 40, edges=["cut", *["rim"] * 40, "cut"])
    exact = Disc(0.01, clamped=False)
    supports = [rm.SimplySupported("rim"), rm.Symmetry("cut")]
    result = rm.solve(rm.Plate(mesh, exact.section, supports, UNIFORM))
    at = np.array([(0, 0), (0.4, 0.4)])
    assert result.deflection(at) == approx(exact.deflection(at)[:, 0], 0.005)


@pytest.mark.slow
def test_a_clamped_wall_parts_a_loaded_bay_from_an_unloaded_one():
    supports = [rm.Clamped(), rm.Clamped("wall")]
    load = rm.Pressure(1, on=lambda x: x[0] < 1)
    result = rm.solve(rm.Plate(rectangle(2, 1, 64), unit_section(0.001), supports, load))
    sides = [(1 - 1e-6, 0.5), (1 + 1e-6, 0.5)]
    assert result.moments(sides)[:, 0] == approx([-0.051334, 0], 0.02, abs=1e-6)
    assert result.shear_forces(sides)[:, 0] == approx([-0.441, 0], 0.02, abs=1e-5)


@pytest.mark.allow("singular-extreme")
def test_an_elastic_edge_sinks():
    result = strip(rm.ElasticEdge(ENDS, stiffness=50), UNIFORM)
    assert result.deflection(MIDDLE) == approx(5 / 384 + 0.5 / 50, 0.005)
    assert result.reactions[0].force == approx(WIDTH, 1e-8)


@pytest.mark.allow("singular-extreme")
@pytest.mark.parametrize(("spring", "tolerance"), [(2, 0.005), (1e8, 0.03)])
def test_an_elastic_edge_restrains_rotation(spring, tolerance):
    supports = [rm.SimplySupported(ENDS), rm.ElasticEdge(ENDS, rotational_stiffness=spring)]
    end_moment = 1 / 12 / (1 + 2 / spring)
    assert strip(supports, UNIFORM).deflection(MIDDLE) == approx(
        5 / 384 - end_moment / 8, tolerance
    )


@pytest.mark.allow("singular-extreme")
def test_settlement_of_one_clamped_end():
    result = strip([rm.Clamped("left"), rm.Clamped("right", settlement=0.01)], [])
    assert result.deflection([TIP, MIDDLE]) == approx([0.01, 0.005], 0.002)
    assert [r.force / WIDTH for r in result.reactions] == approx([0.12, -0.12], 0.01)


@pytest.mark.parametrize(
    "supports",
    [
        [rm.SimplySupported(settlement=0.3)],
        [rm.Foundation(7, settlement=0.3)],
        [rm.ElasticEdge(stiffness=7, settlement=0.3)],
        [rm.Column((x, y), stiffness=k, settlement=0.3) for x, y, k in [(0, 0, 5), (1, 0, None)]]
        + [rm.Column((0.5, 0.9), size=0.1, settlement=0.3)],
    ],
)
def test_equal_settlement_bends_nothing(supports):
    result = rm.solve(rm.Plate(square(8), unit_section(0.01), supports))
    assert result.deflection([(0, 1), (0.3, 0.4)]) == approx(0.3, 1e-9)
    assert result.moments(CENTRE) == approx(0, abs=1e-8)
    assert result.error_estimate < 0.01


@pytest.mark.parametrize("solver", ["direct", "fieldsplit"])
def test_an_elastic_column_takes_the_share_that_the_series_gives(solver):
    side, stiffness = 0.125, 100
    patch = (0.5 - side / 2, 0.5 + side / 2) * 2
    nodes = 0.5 + side / 2 * np.polynomial.legendre.leggauss(2)[0]
    footprint = np.array([(x, y) for x in nodes for y in nodes])
    from_load = Navier(0.01).deflection(footprint).mean()
    from_unit_force = Navier(0.01, patch=patch).deflection(footprint).mean() / side**2
    supports = [rm.SimplySupported(), rm.Column(CENTRE, side, stiffness)]
    result = rm.solve(rm.Plate(square(48), unit_section(0.01), supports, UNIFORM), solver=solver)
    assert result.reactions[1].force == approx(from_load / (from_unit_force + 1 / stiffness), 0.005)


@pytest.mark.allow("coarse-mesh", "singular-extreme", "support-pulls")
def test_a_rigid_column_holds_the_reported_deflection_anywhere():
    places = [(0.313, 0.271), (0.75, 0.75), (0.5625, 0.25)]
    supports = [rm.Clamped("left"), *map(rm.Column, places)]
    result = rm.solve(rm.Plate(square(8), unit_section(0.01), supports, UNIFORM))
    assert np.abs(result.deflection(places)).max() < 1e-10 * result.extremes("w").max.value


@pytest.mark.allow("singular-extreme")
def test_a_group_of_points_gives_a_column_at_each():
    places = [(0.2, 0.2), (0.2, 0.8), (0.8, 0.5)]
    mesh = rm.polygon([(0, 0), (1, 0), (1, 1), (0, 1)], 0.2, columns=places)
    result = rm.solve(rm.Plate(mesh, unit_section(0.01), rm.Column("columns"), UNIFORM))
    assert np.array([r.at for r in result.reactions]) == approx(np.array(places))
    assert [r.force for r in result.reactions] == approx([0.25, 0.25, 0.5], 1e-8)


@pytest.mark.allow("coarse-mesh", "singular-extreme")
def test_a_column_on_a_wall_is_idle_and_says_so():
    plate = rm.Plate(square(8), unit_section(0.01), [rm.Clamped(), rm.Column((0, 0.3))], UNIFORM)
    with pytest.warns(rm.PlateWarning, match="stands on another rigid support"):
        result = rm.solve(plate)
    assert [r.force for r in result.reactions] == approx([1, 0])


@pytest.mark.parametrize("solver", ["direct", "fieldsplit"])
def test_a_free_plate_floats_on_its_foundation(solver):
    plate = rm.Plate(square(16, "perturbed"), unit_section(0.01), rm.Foundation(500), UNIFORM)
    result = rm.solve(plate, solver=solver)
    assert result.deflection([(0, 0), CENTRE]) == approx(1 / 500, 1e-6)
    assert result.moments(CENTRE) == approx(0, abs=1e-8)
    assert result.warnings == ()


def test_foundations_by_region_carry_their_own_loads():
    def left(x):
        return x[0] < 0.5

    supports = [rm.Foundation(100), rm.Foundation(300, on=left)]
    result = strip(supports, [UNIFORM, rm.Pressure(3, on=left)])
    assert result.deflection([(0, 0), TIP]) == approx(0.01, 1e-8)
    assert [r.force / WIDTH for r in result.reactions] == approx([1, 1.5], 1e-8)


@pytest.mark.allow("singular-extreme")
def test_lift_off_is_reported():
    # A stiff beam with a force at its end lifts its far third.
    with pytest.warns(rm.PlateWarning, match=r"lifts off 33\.\d %"):
        strip(rm.Foundation(0.01), rm.LineLoad(1e-9, on="left"))
