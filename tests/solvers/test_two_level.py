"""The iterative solver of TDNNS: the direct solver's answers, in a bounded count of iterations."""

from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx

import rmplate as rm
from helpers import square, unit_section
from rmplate.solvers import linear

pytestmark = pytest.mark.allow("coarse-mesh", "singular-extreme", "large-deflection", "lift-off")
THIN, LOAD = unit_section(1e-3), rm.Pressure(1)
CORNERS = [rm.Column(at) for at in [(0, 0), (1, 0), (1, 1), (0, 1)]]
POINTS = np.random.default_rng(0).uniform(0.05, 0.95, (20, 2))


def middle(x):
    return np.isclose(x[0], 0.5)


def iterations(plate, order):
    """The count, once the answers have been compared."""
    found, expected = (rm.solve(plate, rm.TDNNS(order), solver=s) for s in ("fieldsplit", "direct"))
    for name in "deflection", "moments", "shear_forces":
        values = getattr(expected, name)(POINTS)
        assert getattr(found, name)(POINTS) == approx(values, rel=0, abs=3e-6 * abs(values).max())
    forces = [reaction.force for reaction in expected.reactions]
    assert [reaction.force for reaction in found.reactions] == approx(forces, rel=1e-6)
    assert (found.info.solver, found.info.unknowns) == ("fieldsplit", expected.info.unknowns)
    return found.info.iterations


@pytest.mark.allow("inaccurate")
@pytest.mark.slow
@pytest.mark.parametrize("thickness", [1e-5, 0.3])
@pytest.mark.parametrize("order", [2, 4])
def test_iterations_grow_with_neither_the_mesh_nor_thinness(order, thickness):
    few, many = (
        iterations(
            rm.Plate(square(n, "perturbed"), unit_section(thickness), rm.Clamped("left"), LOAD),
            order,
        )
        for n in (5, 10)
    )
    assert 5 < many <= min(few + 12, 60)


FOOTPRINT = rm.Column((0.7, 0.5), size=0.2, settlement=0.01)
PLATES = {
    "footprint": lambda: rm.Plate(
        square(8, "perturbed"), THIN, [rm.Clamped("left"), FOOTPRINT], LOAD
    ),
    "soil": lambda: rm.Plate(
        square(8), THIN, rm.Foundation(3e3), rm.PointLoad(1, (0.3, 0.4), size=0.2)
    ),
    "beams": lambda: rm.Plate(square(6), THIN, CORNERS, LOAD, beams=rm.Beam(None, 5, 2)),
    "hinge": lambda: rm.Plate(square(6), THIN, rm.Clamped(), LOAD, hinges=rm.Hinge(middle)),
    "sunk wall": lambda: rm.Plate(
        square(8), THIN, [rm.Clamped("left"), rm.Clamped("right", settlement=1e-3)]
    ),
    "boards": lambda: rm.Plate(
        square(6), rm.Orthotropic(11e9, 0, 0, 7e8, 7e8, 5e7, 0.02), rm.SimplySupported(), LOAD
    ),
    "two cells": lambda: rm.Plate(square(1), THIN, rm.Clamped("left"), LOAD),
}


@pytest.mark.slow
@pytest.mark.allow("inaccurate")
@pytest.mark.parallel
@pytest.mark.parametrize("name", PLATES)
def test_supports_and_members_cost_no_iterations(name):
    assert iterations(PLATES[name](), 3) <= 60


@pytest.mark.slow
def test_a_tolerance_keeps_its_element_and_its_slender_cells():
    plate = rm.Plate(square(3), unit_section(0.02), rm.Clamped("left"), LOAD)
    result = rm.solve(plate, solver="fieldsplit", tolerance=0.05)
    assert (result.info.method, result.info.solver) == (rm.TDNNS(4), "fieldsplit")
    assert result.converged
    assert result.info.iterations <= 60


@pytest.mark.parallel
@pytest.mark.parametrize("options", [{"ksp_max_it": 2}, {"ksp_type": "preonly"}, {"ksp_atol": 1e9}])
def test_an_unfinished_solve_raises(options):
    with pytest.raises(rm.SolverError):
        rm.solve(PLATES["soil"](), rm.TDNNS(3), solver="fieldsplit", petsc_options=options)


@pytest.mark.parametrize(
    ("size", "ranks", "iterates"), [(1e6, 1, False), (4e6, 1, True), (4e6, 2, False)]
)
def test_auto_factors_for_as_long_as_the_factors_fit(size, ranks, iterates):
    system = SimpleNamespace(size=size, comm=SimpleNamespace(size=ranks), cells=True)
    assert linear._iterating_pays(system, None, 1) == iterates
