"""The hybridised TDNNS formulation, in UFL.

With phi = grad w - gamma, find w, gamma, theta and the broken moments M such that

    (k gamma, delta) - <M, curvature(v, delta, eta)>  =  (q, v)
    -<N, curvature(w, gamma, theta)> - (C^-1 M, N)    =  0

where <N, curvature> is, cell by cell, (N, eps(phi)) plus the integral of N_nn (theta - phi) . n
around the cell. The solver does not compile these forms: cells.py computes the same matrices from
tables, and eliminates M.
"""

from typing import Any

import basix
import basix.ufl
import numpy as np
import ufl
from dolfinx import fem
from ufl import dot, dS, ds, dx, grad, inner

from rmplate.assembly.bending import curvature
from rmplate.assembly.spaces import cell_coefficient
from rmplate.meshing.mesh import PlateMesh
from rmplate.meshing.piecewise import Piecewise
from rmplate.meshing.samples import triangle_rule
from rmplate.methods.tdnns.cells import tapers
from rmplate.methods.tdnns.element import TRIANGLE, Element
from rmplate.problem.problem import Problem


def hybrid_forms(
    spaces: dict[str, Any], *, flexibility: Any, shear: Any, taper: Any, degree: int
) -> dict[tuple[str, str], Any]:
    """The blocks by (test, trial) field. `taper` is the thickness over that of the section."""
    w, gamma, theta, M = (ufl.TrialFunction(spaces[name]) for name in ("w", "gamma", "theta", "M"))
    delta, N = ufl.TestFunction(spaces["gamma"]), ufl.TestFunction(spaces["M"])
    n = ufl.FacetNormal(spaces["M"].mesh)

    def around_cells(rotation: Any) -> Any:
        work = (N[0] * n[0] ** 2 + N[1] * n[1] ** 2 + 2 * N[2] * n[0] * n[1]) * dot(rotation, n)
        return work * ds + (work("+") + work("-")) * dS

    def bending_work(phi: Any) -> Any:
        return inner(N, curvature(phi)) * dx - around_cells(phi)

    return {
        ("gamma", "gamma"): taper * inner(dot(shear, gamma), delta) * dx(degree=degree),
        ("M", "w"): -bending_work(grad(w)),
        ("M", "gamma"): bending_work(gamma),
        ("M", "theta"): -around_cells(theta),
        ("M", "M"): -inner(dot(flexibility, M), N) / taper**3 * dx(degree=degree),
    }


def plate_forms(problem: Problem, spaces: dict[str, Any]) -> dict[tuple[str, str], Any]:
    """`hybrid_forms` with the plate's coefficients. Collective."""
    mesh, sections, degree = problem.mesh, problem.sections, 2 * problem.degree
    at_points = basix.ufl.quadrature_element("triangle", degree=degree)
    taper = fem.Function(fem.functionspace(mesh.dolfinx, at_points), name="taper")
    points = np.tile(triangle_rule(degree)[0], (len(mesh.cells), 1, 1))
    taper.x.array[taper.function_space.dofmap.list[: len(mesh.cells)]] = tapers(problem, points)
    return hybrid_forms(
        spaces,
        flexibility=cell_coefficient(mesh, sections.flexibility(), "flexibility"),
        shear=cell_coefficient(mesh, sections.shear(), "shear"),
        taper=taper,
        degree=degree,
    )


def function_spaces(mesh: PlateMesh, element: Element) -> dict[str, fem.FunctionSpace]:
    """Collective."""
    elements = {
        "w": basix.ufl.wrap_element(element.parts["w"]),
        "gamma": basix.ufl.wrap_element(element.parts["gamma"]),
        "theta": _on_edges_only(element.parts["theta"]),
        "M": basix.ufl.element("DG", "triangle", element.order - 1, shape=(3,)),
    }
    return {name: fem.functionspace(mesh.dolfinx, made) for name, made in elements.items()}


def interpolated(space: fem.FunctionSpace, field: Piecewise, name: str) -> fem.Function:
    """Collective."""
    x, y = space.element.interpolation_points.T
    values = field.in_every_cell(np.column_stack([1 - x - y, x, y])).T
    function = fem.Function(space, name=name)
    cells = np.arange(len(field.nodes), dtype=np.int32)
    function.interpolate(lambda _: values.reshape(len(values), -1), cells)
    function.x.scatter_forward()
    return function


def _on_edges_only(whole: Any) -> Any:
    """The element without the functions inside its cell."""
    count = sum(len(dofs) for dofs in whole.entity_dofs[1])
    if count == whole.dim:
        return basix.ufl.wrap_element(whole)
    return basix.ufl.custom_element(
        cell_type=TRIANGLE,
        reference_value_shape=[2],
        wcoeffs=whole.coefficient_matrix[:count].copy(),
        x=[*whole.x[:2], [np.zeros((0, 2))], []],
        M=[*whole.M[:2], [np.zeros((0, 2, 0, 1))], []],
        interpolation_nderivs=0,
        map_type=whole.map_type,
        sobolev_space=whole.sobolev_space,
        discontinuous=False,
        embedded_subdegree=-1,
        embedded_superdegree=whole.embedded_superdegree,
    )
