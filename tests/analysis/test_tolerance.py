"""A solve to a tolerance keeps its promise, from any mesh."""

from dataclasses import replace

import numpy as np
import pytest
import ufl
from dolfinx import fem
from mpi4py import MPI

import rmplate as rm
from helpers import CENTRE, COMM, on_rank_zero, unit_section
from rmplate.verification.closed_forms import Disc, Manufactured, Navier

pytestmark = pytest.mark.allow("singular-extreme", "large-deflection")
POINTS = np.random.default_rng(0).uniform(size=(400, 2))


def coarse_square(thickness, supports, loads=None, **more):
    loads = rm.Pressure(1) if loads is None else loads
    return rm.Plate(rm.rectangle(1, 1, 0.5, **more), unit_section(thickness), supports, loads)


def worst(found, exact):
    return np.abs(np.reshape(found, exact.shape) - exact).max() / np.abs(exact).max()


@pytest.mark.parallel
@pytest.mark.parametrize("tolerance", [0.01, pytest.param(0.001, marks=pytest.mark.slow)])
def test_every_field_of_a_manufactured_solution(tolerance):
    exact = Manufactured(0.1)
    plate = coarse_square(0.1, rm.Clamped(), rm.Pressure(exact.pressure))
    result = rm.solve(plate, tolerance=tolerance)
    assert result.converged
    assert worst(result.deflection(POINTS), exact.deflection(POINTS)) < tolerance
    assert worst(result.moments(POINTS), exact.moments(POINTS)) < tolerance
    assert worst(result.shear_forces(POINTS), exact.shear_forces(POINTS)) < 3 * tolerance


@pytest.mark.slow
@pytest.mark.parametrize("method", [None, rm.CRP1()])
def test_each_case_meets_it_however_small_beside_the_others(method):
    patch = Navier(0.05, patch=(0.45, 0.55, 0.45, 0.55), terms=400)
    loads = [rm.Pressure(1e3, case="large"), rm.PointLoad(0.01, at=CENTRE, size=0.1, case="small")]
    result = rm.solve(coarse_square(0.05, rm.SimplySupported(), loads), method, tolerance=0.02)
    points = np.vstack([CENTRE, POINTS[:60]])
    assert result.converged
    assert worst(result.cases["small"].moments(points), patch.moments(points)) < 0.02
    assert worst(result.cases["large"].moments(points), 1e3 * Navier(0.05).moments(points)) < 0.02


@pytest.mark.slow
@pytest.mark.parametrize("support", [rm.Clamped(), rm.SimplySupported()])
def test_a_coarse_disc_becomes_round(support):
    exact = Disc(0.05, clamped=isinstance(support, rm.Clamped))
    plate = rm.Plate(rm.disc(1, 0.5), exact.section, support, rm.Pressure(1))
    result, points = rm.solve(plate, tolerance=0.02), 1.4 * (POINTS - 0.5)
    assert result.converged
    assert worst(result.deflection(points), exact.deflection(points)) < 0.02
    assert worst(result.moments(points), exact.moments(points)) < 0.02
    assert worst(result.shear_forces(points), exact.shear_forces(points)) < 0.06


@pytest.mark.slow
def test_the_boundary_layer_of_a_thin_soft_plate():
    """Ritz values. Without the layer the plate is a hard-supported one, with 0.406237."""
    result = rm.solve(coarse_square(0.001, rm.SimplySupported(hard=False)), tolerance=0.02)
    assert 100 * result.deflection(CENTRE) == pytest.approx(0.406585, rel=1e-4)
    assert 10 * result.value("Mx", CENTRE) == pytest.approx(0.47917, rel=2e-4)


@pytest.mark.slow
@pytest.mark.parallel
def test_a_polygon_for_a_disc_is_rounded_and_warned_of():
    exact, around = Disc(0.05, clamped=False), 2 * np.pi * np.arange(24) / 24
    mesh = rm.polygon(np.column_stack([np.cos(around), np.sin(around)]), 0.4)
    plate = rm.Plate(mesh, exact.section, rm.SimplySupported(), rm.Pressure(1))
    with pytest.warns(rm.PlateWarning, match="smooth curve"):
        result = rm.solve(plate, tolerance=0.05)
    assert result.deflection((0, 0)) == pytest.approx(
        exact.deflection(np.zeros((1, 2)))[0, 0], rel=0.005
    )


@pytest.mark.parallel
@pytest.mark.allow("inaccurate")
def test_with_ranks_that_own_no_cell():
    mesh = on_rank_zero(rm.rectangle(1, 1, 0.25, comm=MPI.COMM_SELF))
    plate = rm.Plate(mesh, unit_section(0.1), rm.SimplySupported(), rm.Pressure(1))
    coarse, exact = rm.solve(plate, rm.TDNNS(2)), 0.00427284
    true = abs(coarse.deflection(CENTRE) - exact)
    assert true / 2 < coarse.error("w", CENTRE) < 3 * true
    assert rm.solve(plate, tolerance=0.01).deflection(CENTRE) == pytest.approx(exact, rel=1e-4)


def test_a_marker_keeps_what_it_picked():
    """Two equal spans over a wall, which takes 5/4 of one span's load."""
    supports = [
        rm.SimplySupported(lambda x: np.isclose(x[0], 1), name="wall"),
        rm.SimplySupported(["left", "right"]),
        rm.Symmetry(["bottom", "top"]),
    ]
    plate = rm.Plate(rm.rectangle(2, 1, 0.5), unit_section(0.005, nu=0), supports, rm.Pressure(1))
    result = rm.solve(plate, tolerance=0.01)
    assert result.reactions["wall"].force == pytest.approx(1.25, rel=1e-4)
    assert result.value("Mx", (1, 0.5)) == pytest.approx(-1 / 8, rel=1e-3)


def test_a_line_load_is_put_into_the_mesh():
    supports = [rm.SimplySupported(["left", "right"]), rm.Symmetry(["bottom", "top"])]
    load = rm.LineLoad(1, on=[(0.37, 0), (0.37, 1)])
    result = rm.solve(coarse_square(0.02, supports, load), tolerance=0.01)
    assert result.value("Qx", [(0.369, 0.5), (0.371, 0.5)]) == pytest.approx(
        [0.63, -0.37], rel=1e-4
    )


@pytest.mark.allow("inaccurate")  # the shear force of the last solve, on eight cells
def test_ufl_of_the_coordinates_carries_over_and_a_function_is_refused():
    plate = coarse_square(0.01, rm.SimplySupported())
    x = ufl.SpatialCoordinate(plate.mesh.dolfinx)
    wave = fem.Constant(plate.mesh.dolfinx, 4.0) * ufl.sin(np.pi * x[0]) * ufl.sin(np.pi * x[1])
    result = rm.solve(replace(plate, loads=rm.Pressure(wave)), tolerance=0.01)
    assert result.value("Mx", CENTRE) == pytest.approx(1.3 / np.pi**2, rel=1e-3)

    function = fem.Function(fem.functionspace(plate.mesh.dolfinx, ("Lagrange", 1)))
    function.x.array[:] = 1
    bound = replace(plate, loads=rm.Pressure(function))
    with pytest.raises(rm.PlateError, match="cannot follow its refinement"):
        rm.solve(bound, tolerance=0.01)
    assert rm.solve(bound, rm.TDNNS(4)).error("w", CENTRE) < 0.01 * 0.004


@pytest.mark.parallel
def test_a_budget_that_is_too_small_gives_the_best_result_and_says_so():
    with pytest.warns(rm.PlateWarning, match=r"not met.*near \(.*max_unknowns") as caught:
        result = rm.solve(coarse_square(0.1, rm.Clamped()), tolerance=1e-5, max_unknowns=6000)
    assert "tolerance-not-met" in [warning.message.code for warning in caught]
    assert result.converged is False
    assert max(step.unknowns for step in result.history) <= 6000
    assert 100 * result.deflection(CENTRE) == pytest.approx(0.1504626, rel=1e-3)


def test_a_singular_peak_is_shown_with_the_value_outside_its_zone():
    plate = coarse_square(0.02, rm.SimplySupported(), rm.PointLoad(1, at=CENTRE))
    result = rm.solve(plate, tolerance=0.02)
    top = result.extremes("Q").max
    assert (top.singularity, top.error) == ("a point load", np.inf)
    assert top.outside.value == pytest.approx(1 / (2 * np.pi * 0.02), rel=0.1)  # at the radius t
    assert "outside its zone" in str(result)
    assert result.extremes("Mxy").max.error > 0


@pytest.mark.parametrize(
    "plate",
    [
        coarse_square(0.05, rm.Foundation(100)),
        coarse_square(0.05, rm.SimplySupported(settlement=0.001), []),
        coarse_square(0.02, rm.Clamped("left", settlement=0.001), []),
        coarse_square(
            0.05, rm.SimplySupported(), [rm.Pressure(1, case="a"), rm.Pressure(-1, case="b")]
        ),
    ],
    ids=["sinking", "settling", "settling with free edges", "cancelling"],
)
def test_fields_that_are_zero_are_not_chased(plate):
    result = rm.solve(plate, tolerance=0.02)
    assert result.converged
    assert len(result.history) <= 3
    assert abs(result.value("Mx", CENTRE)) < 1e-6


@pytest.mark.slow
@pytest.mark.parallel
@pytest.mark.parametrize("length, thickness", [(1, 1e-6), (8, 0.002)])
def test_a_very_thin_cantilever_bends_like_a_beam(length, thickness):
    """The rounding error of its thinnest cells is as stiff as the whole plate."""
    section = unit_section(thickness, nu=0)
    plate = rm.Plate(rm.rectangle(length, 1), section, rm.Clamped("left"), rm.Pressure(1))
    result = rm.solve(plate, tolerance=0.01)
    assert result.converged and result.balance.error < 1e-6
    assert result.deflection((length, 0)) == pytest.approx(length**4 / 8, rel=1e-5)
    assert result.value("Mx", (length / 2, 0.3)) == pytest.approx(-(length**2) / 8, rel=1e-5)
    assert result.value("Qx", (length / 2, 0.3)) == pytest.approx(length / 2, rel=1e-3)


@pytest.mark.slow
def test_a_raft_that_only_sinks_in_one_case_meets_it_in_the_other():
    mesh = rm.polygon([(0, 0), (9, 0), (7, 4), (0, 4)], lines={"joint": [(4, 0), (4, 4)]})
    loads = [rm.Pressure(5e3, case="even"), rm.PointMoment((5e4, 1e4), (4.3, 1), 0.3, case="mast")]
    section, joint = rm.Isotropic(30e9, 0.2, 0.2), rm.Hinge("joint")
    plate = rm.Plate(mesh, section, rm.Foundation(5e5), loads, hinges=joint)
    result = rm.solve(plate, tolerance=0.01)
    assert result.converged
    assert result.cases["even"].deflection((9, 0)) == pytest.approx(0.01, rel=1e-6)


@pytest.mark.slow
@pytest.mark.parallel
@pytest.mark.parametrize("drawn", [False, True])
def test_a_line_load_that_crosses_a_wall_has_a_zone_there(drawn):
    path = [(1, 1), (5, 2.5)]
    lines = {"wall": [(3, 0), (3, 4)]} | ({"partition": path} if drawn else {})
    mesh = rm.polygon([(0, 0), (6, 0), (6, 4), (0, 4)], lines=lines)
    supports = [rm.SimplySupported(), rm.SimplySupported("wall")]
    load = rm.LineLoad(1e4, "partition" if drawn else path)
    result = rm.solve(rm.Plate(mesh, rm.Isotropic(30e9, 0.2, 0.2), supports, load), tolerance=0.01)
    assert result.converged and len(result.history) <= 3
    assert result.error("Qx", (3, 1.75)) == np.inf > result.error("Mx", (3, 1.75))


def test_a_formulation_or_solver_of_crp1_implies_it():
    plate = coarse_square(0.1, rm.SimplySupported())
    assert isinstance(rm.solve(plate, tolerance=0.1).info.method, rm.TDNNS)
    assert isinstance(rm.solve(plate, formulation="saddle", tolerance=0.1).info.method, rm.CRP1)


@pytest.mark.parametrize("tolerance", [0, -0.01, "0.01", 1, np.nan, True])
@pytest.mark.parametrize("analysis", [rm.solve, rm.vibrate, rm.buckle])
def test_a_tolerance_must_be_a_share(analysis, tolerance):
    with pytest.raises(rm.PlateError, match="tolerance") as caught:
        analysis(coarse_square(0.1, rm.Clamped()), tolerance=tolerance)
    assert caught.value.item == "tolerance"


@pytest.mark.slow
@pytest.mark.parametrize("method", [None, rm.CRP1()])
def test_frequencies_and_factors(method):
    """Ritz values for the thick clamped and the thick hard square."""
    section = unit_section(0.1, density=10.0)
    clamped = rm.Plate(rm.rectangle(1, 1, 0.5), section, rm.Clamped())
    found = rm.vibrate(clamped, 4, method=method, tolerance=0.01)
    assert found.converged
    assert 2 * found.frequencies / np.pi == pytest.approx(
        [3.2954, 6.2858, 6.2858, 8.8098], rel=0.01
    )
    hard = replace(clamped, supports=rm.SimplySupported())
    buckled = rm.buckle(hard, Nxy=np.pi**2, method=method, tolerance=0.01)
    assert buckled.converged
    assert buckled.factors[0] == pytest.approx(7.837, rel=0.01)


def random_floor(seed, scale=1.0, angle=0.0, comm=None):
    """A star-shaped slab on its outline and a column, under a patch and a point load."""
    rng = np.random.default_rng(seed)
    turn = scale * np.exp(1j * angle)

    def placed(points):
        return np.column_stack([(points * turn).real, (points * turn).imag])

    count = rng.integers(4, 7)
    around = (np.arange(count) + rng.uniform(-0.2, 0.2, count)) / count
    mesh = rm.polygon(
        placed(rng.uniform(3, 5, count) * np.exp(2j * np.pi * around)), 2 * scale, comm=comm
    )
    inner = rng.uniform(-1, 1, (3, 2)) @ [1, 1j]
    patch = placed(inner[0] + np.array([0, 0.8, 0.6j]))
    column, point = placed(inner[1:])
    supports = [
        rm.SimplySupported(hard=False),
        rm.Column(at=column, size=scale * 0.3, shape="round"),
    ]
    loads = [rm.Pressure(5e3), rm.Pressure(2e4, on=patch), rm.PointLoad(2e4 * scale**2, at=point)]
    plate = rm.Plate(mesh, rm.Isotropic(30e9, 0.2, 0.25 * scale), supports, loads)
    probes = rng.uniform(-1.3, 1.3, (200, 2)) @ [1, 1j]
    return plate, placed(probes[np.abs(probes - inner[2]) > 0.3])


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, pytest.param(2, marks=pytest.mark.parallel)])
def test_random_floors_agree_in_any_units_turned_and_on_any_ranks(seed):
    plate, points = random_floor(seed)
    other, moved = random_floor(seed, 1000.0, 0.7, MPI.COMM_SELF)
    one, two = rm.solve(plate, tolerance=0.03), rm.solve(other, tolerance=0.03)
    assert one.converged
    assert two.converged
    assert one.info.ranks == COMM.size
    assert worst(two.deflection(moved) / 1e3, one.deflection(points)) < 0.03
    assert worst(two.value("M1", moved) / 1e6, one.value("M1", points)) < 0.03
    assert worst(two.value("Q", moved) / 1e3, one.value("Q", points)) < 0.09
    assert two.reactions[1].force / 1e6 == pytest.approx(one.reactions[1].force, rel=0.03)


@pytest.mark.slow
def test_a_round_column_that_takes_a_moment_needs_few_steps():
    """Across its footprint the couple is spread evenly, so the moments kink along the circle."""
    column = rm.Column((4, 3), 0.4, shape="round", rotational_stiffness=1e8)
    section, supports = rm.Isotropic(30e9, 0.2, 0.25), [rm.Clamped("left"), column]
    plate = rm.Plate(rm.rectangle(6, 6), section, supports, rm.Pressure(1e4))
    result = rm.solve(plate, tolerance=0.01)
    assert result.converged and len(result.history) <= 2


@pytest.mark.slow
def test_a_wheel_is_judged_beside_a_far_greater_load_that_bends_nothing():
    """Far from the edges, Westergaard's interior moment holds."""
    loads = [rm.Pressure(3e4), rm.PointLoad(5e4, (40, 20), size=0.3)]
    slab = rm.Plate(rm.rectangle(100, 50), rm.Isotropic(30e9, 0.2, 0.2), rm.Foundation(5e7), loads)
    result = rm.solve(slab, tolerance=0.01)
    assert result.converged and result.history[-1].errors["moments"] > 0
    radius = (30e9 * 0.2**3 / 12 / 0.96 / 5e7) ** 0.25
    moment = 5e4 * 1.2 / 4 / np.pi * (np.log(radius / (0.3 / np.sqrt(np.pi))) + 0.616)
    assert result.value("Mx", (40, 20)) == pytest.approx(moment, rel=0.01)
