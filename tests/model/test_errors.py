"""Bad input gets a PlateError that names the cause, on every rank."""

from dataclasses import replace

import numpy as np
import pytest
import ufl

import rmplate as rm
from helpers import CENTRE, rebuilt, square, unit_section

pytestmark = pytest.mark.parallel
NAN, INF = float("nan"), float("inf")
STEEL = {"E": 2e11, "nu": 0.3, "thickness": 0.01}
PLY = rm.Orthotropic(25, 1, 0.25, 0.5, 0.5, 0.2, thickness=0.1)


def solve(supports=None, loads=None, section=None, mesh=None, **options):
    supports = [rm.Clamped()] if supports is None else supports
    plate = rm.Plate(
        mesh or square(4), section or unit_section(0.1), supports, loads or [rm.Pressure(1)]
    )
    return rm.solve(plate, **options)


def changed(**values):
    return rebuilt(square(4), lambda d: replace(d, **{k: f(d) for k, f in values.items()}))


def flattened(data):
    points = data.points.copy()
    first, second, third = data.triangles[0]
    points[first] = (points[second] + points[third]) / 2
    return points


def with_a_detached_piece():
    return changed(
        points=lambda d: np.vstack([d.points, d.points + np.array([3, 0])]),
        triangles=lambda d: np.vstack([d.triangles, d.triangles + len(d.points)]),
    )


def half(x):
    return x[0] < 0.5


@pytest.mark.parametrize(
    ("key", "value"),
    [(key, value) for key in STEEL for value in (NAN, INF, -1.0, "1", None, True)]
    + [("E", 0), ("thickness", 0), ("nu", 0.51), ("density", -1), ("shear_factor", 0)],
)
def test_material_values(key, value):
    with pytest.raises(rm.PlateError, match=key):
        rm.Isotropic(**STEEL | {key: value})


MISTAKES = {
    "'lef'.*Did you mean 'left'.*'right'.*'bottom'.*'top'": lambda: solve([rm.Clamped("lef")]),
    "no line group 9": lambda: solve([rm.Clamped(9)]),
    "selects no edge": lambda: solve([rm.Clamped(lambda x: x[0] > 2)]),
    "selects no area": lambda: solve(loads=[rm.Pressure(1, on=lambda x: x[0] > 2)]),
    "marker function failed": lambda: solve([rm.Clamped(lambda x: x[0] < 0.5 and x[1] < 0.5)]),
    "degenerate cell": lambda: changed(points=flattened),
    r"point at \(2, 0.5\) lies outside": lambda: solve().deflection((2, 0.5)),
    "column at .* lies outside": lambda: solve([rm.Clamped(), rm.Column((1.2, 0))]),
    "point load at .* lies outside": lambda: solve(loads=[rm.PointLoad(1, (0, -1))]),
    "line load .* lies outside": lambda: solve(loads=[rm.LineLoad(1, [(1.5, 1.5), (2, 2)])]),
    "patch .* lies outside": lambda: solve(loads=[rm.Pressure(1, [(2, 2), (3, 2), (3, 3)])]),
    "crosses itself": lambda: solve(loads=[rm.Pressure(1, [(0, 0), (1, 1), (1, 0), (0, 1)])]),
    "mechanism: it has no support": lambda: solve([]),
    "mechanism: .* one straight line": lambda: solve([rm.SimplySupported("left")]),
    "mechanism: its supports": lambda: solve([rm.Column((x, x), 0.1) for x in (0.2, 0.5, 0.8)]),
    "mechanism: lines of symmetry": lambda: solve([rm.Symmetry()]),
    r"detached piece around \(3.5, 0.5\)": lambda: solve(
        [rm.Clamped("left")], mesh=with_a_detached_piece()
    ),
    "coincide": lambda: solve([rm.Clamped(), rm.Column(CENTRE), rm.Column(CENTRE)]),
    "different amounts": lambda: solve([rm.Clamped(), rm.Clamped("top", settlement=1)]),
    "Sections 1 and 2 overlap near": lambda: solve(section=[unit_section(0.1, on=half)] * 2),
    "both cover the whole plate": lambda: solve(section=[unit_section(0.1)] * 2),
    "No section covers": lambda: solve(section=unit_section(0.1, on=half)),
    "thickness is -": lambda: solve(section=rm.Isotropic(1, 0, lambda x: 0.5 - x[0])),
    "bending matrix is not positive definite": lambda: rm.General(
        [[1, 2, 0], [2, 1, 0], [0, 0, 1]], np.eye(2), 0.1
    ),
    "shear matrix is not symmetric": lambda: rm.General(np.eye(3), [[1, 0.1], [0, 1]], 0.1),
    "nu12 = 6 .* not positive definite": lambda: replace(PLY, nu12=6),
    "glass, interlayer, glass": lambda: rm.LaminatedGlass([PLY, PLY, PLY], span=1),
    "not finite at": lambda: solve(loads=[rm.Pressure(lambda x: np.where(x[0] > 0.9, NAN, 1))]),
    "function that failed": lambda: solve(loads=[rm.Pressure(lambda x: x)]),
    "UFL on another mesh": lambda: solve(
        loads=[rm.Pressure(ufl.SpatialCoordinate(square(8).dolfinx)[0])]
    ),
    "Pressure must be a finite": lambda: rm.Pressure(NAN),
    "needs the density": lambda: solve(loads=[rm.SelfWeight(9.81)]),
    "needs gravity": rm.SelfWeight,
    "partly inside": lambda: solve(loads=[rm.EdgeMoment(1, lambda x: np.isclose(x[0], 0.5))]),
    "supports takes objects": lambda: solve([rm.Pressure(1)]),
    "'condensed' formulation needs the dual": lambda: solve(
        method=rm.CRP1("linear"), formulation="condensed"
    ),
    "'definite' formulation needs the dual": lambda: solve(
        method=rm.CRP1("linear"), formulation="definite"
    ),
    "solver must be one of 'auto'": lambda: solve(solver="cg"),
    "method must be an object": lambda: solve(method=rm.CRP1),
    "multiplier must be one of": lambda: rm.CRP1("quadratic"),
    "thinner than it is wide": lambda: solve(section=unit_section(2), method=rm.CRP1.paper()),
    "Did you mean 'Mxy'": lambda: solve().extremes("Mxyy"),
    "load case must be one of 'default'": lambda: solve().combine({"wind": 1}),
    "did not converge in 2 iterations": lambda: solve(
        solver="fieldsplit", petsc_options={"ksp_max_it": 2}
    ),
    "equations are not met": lambda: solve(
        solver="fieldsplit", petsc_options={"ksp_type": "preonly"}
    ),
    "direct solver did not converge": lambda: solve(
        mesh=square(8), solver="direct", petsc_options={"pc_type": "jacobi"}
    ),
    "PETSc failed": lambda: solve(petsc_options={"ksp_type": "nonsense"}),
}


@pytest.mark.slow
@pytest.mark.allow("inaccurate", "coarse-mesh")
@pytest.mark.parametrize("message", MISTAKES)
def test_mistakes(message):
    with pytest.raises(rm.PlateError, match=message):
        MISTAKES[message]()
