"""The clamped square in NGSolve: TDNNS, hybridised, condensed, sparse Cholesky, one thread."""

from time import perf_counter

import netgen.meshing
import ngsolve as ng
import numpy as np

NU = 0.3
ng.SetNumThreads(1)


def square(n):
    """The same triangles as rmplate's `rectangle`."""
    index = np.arange((n + 1) ** 2, dtype=np.int32).reshape(n + 1, n + 1)
    y, x = np.divmod(index.ravel(), n + 1)
    a, b, c, d = (
        part.ravel() for part in (index[:-1, :-1], index[:-1, 1:], index[1:, 1:], index[1:, :-1])
    )
    rim = np.concatenate([index[0, :-1], index[:-1, -1], index[-1, :0:-1], index[:0:-1, 0]])
    mesh = netgen.meshing.Mesh(dim=2)
    mesh.AddPoints(np.column_stack([x / n, y / n, 0.0 * x]))
    triangles = np.column_stack([a, b, c, a, c, d]).reshape(-1, 3)
    mesh.AddElements(dim=2, index=mesh.AddRegion("plate", dim=2), data=triangles, base=0)
    sides = np.column_stack([rim, np.roll(rim, -1)])
    mesh.AddElements(dim=1, index=mesh.AddRegion("rim", dim=1), data=sides, base=0)
    return ng.Mesh(mesh)


def solve(n, thickness=1e-3, order=1):
    start = perf_counter()
    mesh = square(n)
    space = (
        ng.H1(mesh, order=order, dirichlet="rim")
        * ng.HCurl(mesh, order=order - 1, dirichlet="rim")
        * ng.NormalFacetFESpace(mesh, order=order - 1, dirichlet="rim")
        * ng.Discontinuous(ng.HDivDiv(mesh, order=order - 1))
    )
    (w, phi, theta, M), (v, psi, eta, N) = space.TnT()
    normal = ng.specialcf.normal(2)

    def work(moment, rotation, across):
        jump = (moment * normal * normal) * ((across - rotation) * normal)
        inside = ng.InnerProduct(moment, ng.Grad(rotation))
        return inside * ng.dx + jump * ng.dx(element_boundary=True)

    flexibility = (ng.InnerProduct(M, N) - NU / (1 + NU) * ng.Trace(M) * ng.Trace(N)) / (1 - NU)
    shear = 5 * (1 - NU) / thickness**2 * (ng.Grad(w) - phi) * (ng.Grad(v) - psi)
    form = ng.BilinearForm(space, symmetric=True, condense=True)
    form += (shear - flexibility) * ng.dx + work(M, psi, eta) + work(N, phi, theta)
    form.Assemble()
    load = ng.LinearForm(v * ng.dx).Assemble().vec

    solution, free = ng.GridFunction(space), space.FreeDofs(coupling=True)
    load.data += form.harmonic_extension_trans * load
    solution.vec.data = form.mat.Inverse(free, inverse="sparsecholesky") * load
    solution.vec.data += form.harmonic_extension * solution.vec
    solution.vec.data += form.inner_solve * load

    # The centre is a vertex, so take the mean of the six cells around it.
    angles = np.radians([20, 70, 135, 200, 250, 315])
    around = mesh(0.5 + 1e-7 * np.cos(angles), 0.5 + 1e-7 * np.sin(angles))
    deflection, moments = solution.components[0](around), solution.components[3](around)
    return {
        "seconds": perf_counter() - start,
        "unknowns": free.NumSet(),
        "w": deflection.mean(),
        "moment": -moments[:, 0].mean(),
    }
