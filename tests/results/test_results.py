import dolfinx
import numpy as np
import pytest
import ufl
from dolfinx import fem
from petsc4py import PETSc
from pytest import approx

import rmplate as rm
from helpers import CENTRE, COMM, square, unit_section
from rmplate.verification.closed_forms import Navier

pytestmark = [pytest.mark.parallel, pytest.mark.allow("inaccurate")]
EXACT = Navier(0.1)
POINTS = np.array([(0.2, 0.3), (0.5, 0.5), (0.71, 0.13)])


@pytest.fixture(scope="module")
def result():
    return rm.solve(rm.Plate(square(48), EXACT.section, rm.SimplySupported(), rm.Pressure(1)))


def integral(expression):
    return COMM.allreduce(fem.assemble_scalar(fem.form(expression * ufl.dx)))


def test_shapes_of_point_values(result):
    assert isinstance(result.deflection(CENTRE), float)
    getters = result.deflection, result.rotation, result.moments, result.shear_forces
    assert [np.shape(get(CENTRE)) for get in getters] == [(), (2,), (3,), (2,)]
    assert [get(POINTS).shape for get in getters] == [(3,), (3, 2), (3, 3), (3, 2)]
    assert COMM.allgather(result.deflection(CENTRE)) == [result.deflection(CENTRE)] * COMM.size


def test_named_results(result):
    moments = EXACT.moments(POINTS)
    low, high = np.linalg.eigvalsh(moments[:, [[0, 2], [2, 1]]]).T
    expected = dict(zip(["Mx", "My", "Mxy"], moments.T)) | {"M1": high, "M2": low}
    expected["sigma_y"] = 600 * moments[:, 1]
    expected["von_mises"] = 600 * np.sqrt(low**2 - low * high + high**2)
    for name, values in expected.items():
        assert result.value(name, POINTS) == approx(values, abs=0.005 * abs(values).max()), name


def test_extremes_and_their_places(result):
    assert result.extremes("w").max.at == approx(CENTRE)
    assert result.extremes("Mx").max.value == approx(0.047886, 0.005)
    twist = result.extremes("Mxy").max
    assert twist.value == approx(0.0325, 0.02)
    assert twist.at in [approx((1, 0), abs=0.03), approx((0, 1), abs=0.03)]
    shear = result.extremes("Qx").max
    assert shear.value == approx(0.338, 0.02)
    assert shear.at == approx((0, 0.5), abs=0.05)
    assert result.warnings == ()


@pytest.mark.allow("large-deflection")
def test_the_twisting_moment_along_a_thin_hard_edge():
    exact, edge = Navier(0.001), np.linspace((0, 0), (0.25, 0), 5)
    result = rm.solve(rm.Plate(square(64), exact.section, rm.SimplySupported(), rm.Pressure(1)))
    assert result.moments(edge)[:, 2] == approx(exact.moments(edge)[:, 2], 0.01)


def test_a_section_line_runs_off_the_plate(result):
    line = result.along((0.5, 0.5), (1.5, 0.5), count=5)
    assert line.distance == approx([0, 0.25, 0.5, 0.75, 1])
    assert line["w"][:2] == approx(EXACT.deflection(line.points[:2])[:, 0], 0.005)
    assert np.isnan(line["Mx"]).tolist() == [False, False, False, True, True]


def test_dolfinx_functions(result):
    functions = result.functions
    x, y = (np.ravel(grid) for grid in np.meshgrid(*[(np.arange(40) + 0.5) / 40] * 2))
    grid = np.column_stack([x, y])
    for name in ("deflection", "w"):
        assert integral(functions[name]) == approx(EXACT.deflection(grid).mean(), 0.005)
    assert integral(functions["moments"][0]) == approx(EXACT.moments(grid)[:, 0].mean(), 0.005)
    # Equilibrium, tested with x (1 - x) y (1 - y).
    X = ufl.SpatialCoordinate(result.plate.mesh.dolfinx)
    slope = ufl.grad(X[0] * (1 - X[0]) * X[1] * (1 - X[1]))
    assert integral(ufl.dot(functions["shear_forces"], slope)) == approx(1 / 36, 0.005)


def test_the_forms_hold_the_energy(result):
    u, energy = result.functions, 0
    for (test, trial), form in result.forms.items():
        value = fem.assemble_scalar(fem.form(ufl.action(ufl.action(form, u[trial]), u[test])))
        energy += (1 if test == trial else 2) * COMM.allreduce(value)
    assert energy == approx(integral(u["w"]), 1e-8)


@pytest.mark.allow("coarse-mesh")
@pytest.mark.parametrize(
    ("formulation", "fields", "symmetric"),
    [
        ("saddle", ["phi", "w", "zeta"], True),
        ("condensed", ["phi", "w"], False),
        ("definite", ["w", "zeta"], True),
    ],
)
def test_the_operators(formulation, fields, symmetric):
    plate = rm.Plate(square(6), unit_section(0.1), rm.Clamped(), rm.Pressure(1))
    result = rm.solve(plate, rm.CRP1.paper(), formulation)
    with result.operators() as operators:
        assert list(operators.fields) == fields
        matrix: PETSc.Mat = operators.matrix
        rows = matrix.getValues(range(*matrix.getOwnershipRange()), range(result.info.unknowns))
    dense = np.vstack(COMM.allgather(rows))
    assert np.allclose(dense, dense.T) == symmetric
    assert (np.linalg.eigvalsh(dense + dense.T)[0] > 0) == (formulation == "definite")


@pytest.mark.allow("singular-extreme")
def test_a_plain_dolfinx_mesh_with_markers():
    mesh = dolfinx.mesh.create_unit_square(COMM, 32, 32, ghost_mode=dolfinx.mesh.GhostMode.none)
    ends = rm.SimplySupported(lambda x: np.isclose(x[0], 0) | np.isclose(x[0], 1))
    result = rm.solve(rm.Plate(mesh, unit_section(0.1), [ends], [rm.Pressure(1)]))
    assert result.deflection(CENTRE) == approx(0.0134594, 0.01)


def test_the_report(result):
    text = str(result)
    for part in ["Extremes", "SimplySupported", "Balance", "Error estimate", "direct", "0.0478"]:
        assert part in text


def test_a_large_deflection_is_warned_of():
    plate = rm.Plate(square(16), unit_section(0.005), rm.SimplySupported(), rm.Pressure(1))
    with pytest.warns(rm.PlateWarning, match=r"0\.8\d+ times the thickness at \(0.5, 0.5\)"):
        rm.solve(plate)


L_SHAPE = [(0, 0), (1, 0), (1, 0.5), (0.5, 0.5), (0.5, 1), (0, 1)]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("cause", "corners", "supports", "load"),
    [
        ("a point load", None, [], rm.PointLoad(1, (0.4, 0.3))),
        ("a point column", None, [rm.Column((0.4, 0.5))], rm.Pressure(1)),
        ("a re-entrant corner", L_SHAPE, [], rm.Pressure(1)),
        ("an obtuse corner", [(0, 0), (1, 0), (1.8, 0.6), (0.8, 0.6)], [], rm.Pressure(1)),
        (
            "the end or corner of a wall",
            None,
            [rm.SimplySupported(lambda x: np.isclose(x[0], 0.5) & (x[1] < 0.51))],
            rm.Pressure(1),
        ),
        (
            "a change of support",
            None,
            [rm.Clamped(lambda x: np.isclose(x[0], 0) & (x[1] < 0.51))],
            rm.Pressure(1),
        ),
    ],
)
def test_an_extreme_on_a_singularity_is_warned_of(cause, corners, supports, load):
    mesh = rm.polygon(corners, 1 / 24) if corners else square(32)
    plate = rm.Plate(mesh, unit_section(0.05), [rm.SimplySupported(), *supports], load)
    with pytest.warns(rm.PlateWarning, match=f"sits on a singularity, {cause}"):
        rm.solve(plate)


@pytest.mark.allow("inaccurate")
def test_a_load_with_a_size_is_no_singularity():
    plate = rm.Plate(square(32), unit_section(0.1), rm.Clamped(), rm.PointLoad(1, CENTRE, 0.2))
    assert {warning.code for warning in rm.solve(plate).warnings} <= {"inaccurate"}


@pytest.mark.allow("no-load")
def test_a_curve_with_split_chords_is_warned_of():
    chords = rm.PlateMesh(rm.disc(1, 0.25).dolfinx).refined()  # it does not know the circle
    plate = rm.Plate(chords, unit_section(0.2), rm.SimplySupported())
    with pytest.warns(rm.PlateWarning, match="Babuska"):
        rm.solve(plate)
