"""References from NGSolve, by a method that rmplate does not have.

Deflection and rotations are continuous polynomials of high order on curved cells. The mesh is
refined geometrically towards every vertex, and towards every line that has a boundary layer.
"""

import ngsolve as ng
import numpy as np
import shapely

from drivers.ngsolve_model import Factored, Model

_RATIO = 0.3  # of one layer of cells to the next
_PENALTY = 1e8  # on the rotation along a simple support, in stiffnesses over thicknesses


def graded_mesh(model, levels):
    slab, sketch = model.slab, model.sketch
    size = slab.width / 9
    plain = {edge for patch in slab.patches for edge in sketch.edges_on(shapely.LinearRing(patch))}
    for held in slab.held:
        if held.kind == "simple" and not held.wall and not hasattr(slab.sections[0], "bending"):
            plain |= set(sketch.edges_on(slab.lines_of(held)))
    # The last layer is about half as wide as the plate is thick.
    layers = max(np.ceil(np.log(slab.thinnest / 2 / size) / np.log(_RATIO)), 1)
    share = min((layers + 0.5) / levels, 1)
    mesh = model.mesh(
        size,
        grading=0.3,
        vertices={at: {"hpref": 1, "maxh": slab.width / 100} for at in sketch.vertices},
        edges={edge: {"hpref": share} for edge in range(len(sketch.edges)) if edge not in plain},
    )
    mesh.RefineHP(levels, _RATIO)
    return mesh


def solve(slab, points, order, levels):
    """For each load case, the values (points, 6) and the reactions."""
    model = Model(slab)
    mesh = graded_mesh(model, levels)
    if any(loop.bulges for loop in (slab.outline, *slab.holes)):
        mesh.Curve(order)
    space = ng.H1(mesh, order=order, dirichlet=model.edges("simple", "clamped")) * ng.VectorH1(
        mesh, order=order, dirichlet=model.edges("clamped")
    )
    (w, phi), (v, psi) = space.TnT()
    bending, shear = model.stiffness(mesh)

    def curvature(rotation):
        gradient = ng.Grad(rotation)
        return ng.CF((gradient[0, 0], gradient[1, 1], gradient[0, 1] + gradient[1, 0]))

    energy = (bending * curvature(phi)) * curvature(psi)
    energy += (shear * (ng.Grad(w) - phi)) * (ng.Grad(v) - psi)
    form = ng.BilinearForm(space, symmetric=True, condense=True)
    form += (energy + slab.soil * w * v).Compile() * ng.dx(bonus_intorder=2)
    if simple := model.edges("simple"):
        along, rigidity = ng.specialcf.tangential(2), slab.sections[0].matrices(0, 0)[0][0][0]
        form += _PENALTY * rigidity / slab.thinnest * (phi * along) * (psi * along) * ng.ds(simple)
    factored, places = Factored(model, form), mesh(*np.ascontiguousarray(points.T))

    def of_case(case):
        load = model.load(space, [case])
        solution, rigid, columns = factored.solve(load)
        w, phi = solution.components
        fields = ng.CF((w + rigid, -bending * curvature(phi), shear * (ng.Grad(w) - phi)))
        soil = [ng.Integrate(slab.soil * w, mesh, order=2 * order)] if slab.soil else []
        return fields.Compile()(places), factored.held_forces(
            load, solution, columns
        ) + columns + soil

    values, reactions = zip(*map(of_case, slab.cases))
    return np.array(values), np.array(reactions)
