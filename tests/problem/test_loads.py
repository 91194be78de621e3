import numpy as np
import pytest
import ufl
from dolfinx import fem
from pytest import approx

import rmplate as rm
from helpers import CENTRE, WIDTH, square, strip, unit_section
from rmplate.verification.closed_forms import Navier

pytestmark = [
    pytest.mark.parallel,
    pytest.mark.allow("large-deflection", "singular-extreme"),
    pytest.mark.allow("inaccurate"),
]
ROOT, TIP = rm.Clamped("left"), (1, WIDTH / 2)
BOX = (0.21, 0.47, 0.33, 0.62)
CORNERS = [(0.21, 0.33), (0.47, 0.33), (0.47, 0.62), (0.21, 0.62)]


def in_box(x):
    return (x[0] > BOX[0]) & (x[0] < BOX[1]) & (x[1] > BOX[2]) & (x[1] < BOX[3])


def on_hard_square(loads, n=48, **options):
    plate = rm.Plate(square(n), unit_section(0.01), rm.SimplySupported(), loads)
    return rm.solve(plate, **options)


@pytest.mark.slow
@pytest.mark.parametrize(
    "load",
    [
        rm.Pressure(1, on=CORNERS),
        rm.Pressure(1, on=in_box),
        rm.PointLoad(0.26 * 0.29, at=(0.34, 0.475), size=(0.26, 0.29)),
    ],
    ids=["corners", "marker", "footprint"],
)
def test_a_patch_that_does_not_follow_the_mesh(load):
    result, exact, at = on_hard_square(load), Navier(0.01, patch=BOX), np.array([(0.35, 0.5)])
    assert result.reactions[0].force == approx(0.26 * 0.29, 1e-3)
    assert result.deflection(at) == approx(exact.deflection(at)[0], 0.005)
    assert result.moments(at)[0, :2] == approx(exact.moments(at)[0, :2], 0.015)


def test_a_patch_smaller_than_a_cell_acts_like_a_point_load():
    corners = 0.501 + 1e-3 * np.array([(0, 0), (1, 0), (1, 1), (0, 1)])
    assert on_hard_square(rm.Pressure(1e6, on=corners), 64).deflection(CENTRE) == approx(
        0.0116, 0.02
    )


def test_a_pressure_on_a_named_region():
    mesh = rm.polygon([(0, 0), (1, 0), (1, 1), (0, 1)], 1 / 32, regions={"box": CORNERS})
    plate = rm.Plate(mesh, unit_section(0.01), rm.SimplySupported(), rm.Pressure(1, on="box"))
    expected = Navier(0.01, patch=BOX).deflection(np.array([CENTRE]))[0, 0]
    assert rm.solve(plate).deflection(CENTRE) == approx(expected, 0.005)


@pytest.mark.slow
@pytest.mark.parametrize("form", ["function", "ufl", "dolfinx"])
def test_a_varying_pressure(form):
    def wave(x, sin=np.sin):
        return sin(np.pi * x[0]) * sin(np.pi * x[1])

    mesh = square(48).dolfinx
    value = wave if form == "function" else wave(ufl.SpatialCoordinate(mesh), ufl.sin)
    if form == "dolfinx":
        value = fem.Function(fem.functionspace(mesh, ("Lagrange", 2)))
        value.interpolate(wave)
    result = on_hard_square(rm.Pressure(value))
    assert result.reactions[0].force == approx(4 / np.pi**2, 1e-6)
    assert result.deflection(CENTRE) == approx(1 / (4 * np.pi**4), 0.005)


@pytest.mark.slow
@pytest.mark.parametrize("at", [(0.25, 0.5), (0.26, 0.5), (0.263, 0.508)], ids=str)
def test_a_point_load_on_a_vertex_on_an_edge_and_in_a_cell(at):
    result = on_hard_square(rm.PointLoad(1, at))
    # By reciprocity, the deflection at the centre is that under a load there.
    series = Navier(0.01, patch=(0.5 - 1e-4, 0.5 + 1e-4) * 2).deflection(np.array([at])) / 4e-8
    assert result.deflection(CENTRE) == approx(series[0, 0], 0.005)


def test_line_loads_along_a_group_and_along_a_polyline():
    assert strip(ROOT, rm.LineLoad(1, on="right")).deflection(TIP) == approx(1 / 3, 0.005)
    a = 0.703
    across = rm.LineLoad(1, on=[(a, 0), (a, 0.05), (a, WIDTH)])
    assert strip(ROOT, across).deflection(TIP) == approx(a**2 * (3 - a) / 6, 0.005)


def test_a_varying_line_load_has_the_right_resultant():
    result = strip(ROOT, rm.LineLoad(lambda x: x[0] ** 2, on=[(0, 0), (1, WIDTH)]))
    length = np.hypot(1, WIDTH)
    assert result.reactions[0].force == approx(length / 3, 1e-8)
    assert result.reactions[0].moment[0] == approx(length / 4, 1e-8)


def test_edge_moments_bend_a_strip_evenly():
    result = strip(rm.SimplySupported(["left", "right"]), rm.EdgeMoment(2, on=["left", "right"]))
    assert result.deflection((0.5, 0)) == approx(2 / 8, 0.005)
    assert result.moments((0.3, WIDTH / 2))[0] == approx(2, 0.005)


def test_self_weight_follows_the_thickness():
    section = rm.Isotropic(1e9, 0, lambda x: 0.01 * (2 - x[0]), density=2500)
    result = strip(ROOT, rm.SelfWeight(9.81), section)
    assert result.reactions[0].force == approx(2500 * 9.81 * 0.015 * WIDTH, 1e-8)


@pytest.mark.parametrize("formulation", ["saddle", "condensed", "definite"])
def test_reactions_balance_loads_that_stand_on_supports(formulation):
    supports = [rm.Clamped("left"), rm.SimplySupported("top"), rm.Column((0.8, 0.1))]
    loads = [
        rm.PointLoad(3, at=(0, 0.4)),
        rm.PointLoad(5, at=(0.8, 0.1)),
        rm.PointLoad(-2, at=(0.02, 0.97)),
        rm.LineLoad(7, on="top"),
        rm.Pressure(1),
    ]
    plate = rm.Plate(square(12, "perturbed"), unit_section(1e-3), supports, loads)
    result = rm.solve(plate, formulation=formulation)
    about_origin = [(r.force, *(np.multiply(r.force, r.at) + r.moment)) for r in result.reactions]
    expected = [14, 4 - 0.04 + 3.5 + 0.5, 1.2 + 0.5 - 1.94 + 7 + 0.5]
    assert np.sum(about_origin, axis=0) == approx(expected, 1e-8)
    assert result.balance.error < 1e-8


def test_a_patch_that_hangs_over_the_edge_is_clipped_with_a_warning():
    with pytest.warns(rm.PlateWarning, match="only the 25 % on the plate"):
        result = on_hard_square(
            rm.Pressure(1, on=[(-0.5, -0.5), (0.5, -0.5), CENTRE, (-0.5, 0.5)]), 8
        )
    assert result.reactions[0].force == approx(0.25, 1e-8)


@pytest.fixture(scope="module", params=["direct", "fieldsplit"])
def cases(request):
    loads = [rm.Pressure(1, case="dead"), rm.LineLoad(1, on="right", case="live")]
    return strip(rm.Clamped("left", settlement=0.5), loads, solver=request.param)


def test_load_cases_and_their_combinations(cases):
    tips = {name: result.deflection(TIP) for name, result in cases.cases.items()}
    assert tips == approx({"dead": 1 / 8, "live": 1 / 3, "settlement": 0.5}, 0.005)
    assert cases.deflection(TIP) == approx(1 / 8 + 1 / 3 + 0.5, 0.005)
    combined = cases.combine({"dead": 1.35, "live": 1.5})
    assert combined.deflection(TIP) == approx(1.35 / 8 + 1.5 / 3, 0.005)
    assert combined.reactions[0].force == approx(2.85 * WIDTH, 1e-5)


def test_the_envelope_names_what_governs(cases):
    envelope = cases.envelope({"down": {"dead": 1, "live": 1}, "up": {"dead": 1, "live": -1}})
    assert envelope.bounds("w", TIP) == approx((1 / 8 - 1 / 3, 1 / 8 + 1 / 3), 0.005)
    low, high = envelope.extremes("Mx")
    assert (low.combination, high.combination) == ("down", "up")
    assert low.at[0] == high.at[0] == 0
    assert envelope.bounds("Mx", (0.5, WIDTH / 2)) == approx((-0.625, 0.375), 0.005)
    assert envelope.reactions["Clamped on left"] == approx((0, 2 * WIDTH), abs=1e-5)
