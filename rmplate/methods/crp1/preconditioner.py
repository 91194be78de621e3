"""The pieces of the fieldsplit preconditioner; docs/solvers.md explains them. Collective."""

from typing import TYPE_CHECKING

import numpy as np
from dolfinx.common import IndexMap
from petsc4py import PETSc
from scipy import sparse

from rmplate._parallel import unblocked_map
from rmplate.methods.basis import free_basis
from rmplate.methods.rows import Rows, sample_rows
from rmplate.solvers.scope import Scope
from rmplate.solvers.structure import Pieces
from rmplate.solvers.system import BlockSystem, stack, to_petsc

if TYPE_CHECKING:
    from rmplate.methods.crp1.discretisation import CRP1Discretisation

_TWIST = 0.35  # the stiffness against a rotation without divergence, (1 - nu) / 2, in units of D


def preconditioner_pieces(
    method: "CRP1Discretisation", system: BlockSystem, units: dict[str, float], scope: Scope
) -> Pieces:
    prolongation, near_null = _linear_coarse_space(method, system, units)
    mass = _multiplier_mass(method, system, units["zeta"])
    curl, helmholtz, weights = _curl_term(method, system, units["zeta"])
    matrices = map(scope.own, (mass, curl, helmholtz))
    return Pieces(scope.own(prolongation), near_null, 3, *matrices, weights)


def _linear_coarse_space(
    method: "CRP1Discretisation", system: BlockSystem, units: dict[str, float]
) -> tuple[PETSc.Mat, np.ndarray]:
    """(phi_x, phi_y, w) at the vertices, and the rigid motions in it.

    An edge takes its mean of the cubic that has those values and slopes at its ends. That keeps
    pure bending free of shear, which matters where alpha is large.
    """
    problem, mesh = method.problem, method.problem.mesh
    count, owned = len(mesh.points), mesh.vertex_map.size_local
    lever = units["phi"] / units["w"]
    free = np.column_stack([method.frames.free, mesh.degree(problem.held("deflection")) == 0])
    axes = method.frames.axes * free[:, :2, None]

    first = 3 * np.arange(count, dtype=np.int32)[:, None, None]
    dofs = np.broadcast_to(first + np.arange(2, dtype=np.int32), axes.shape).reshape(-1, 2)
    projector = np.einsum("vai,vaj->vij", axes, axes)
    rotations = sample_rows(dofs, projector, 3 * count)
    steps = np.diff(mesh.points[mesh.edges], axis=1) * np.array([[1], [-1]]) * lever / 12
    from_slopes = np.einsum("eki,ekij->ekj", steps, projector[mesh.edges])
    weights = np.concatenate([from_slopes, free[mesh.edges][:, :, 2:] / 2], axis=2)
    means = sample_rows(
        3 * mesh.edges[:, :, None] + np.arange(3, dtype=np.int32), weights, 3 * count
    )

    rows: Rows = {"phi": rotations, "w": means}
    parts = [
        [_owned(system.maps[name]) @ (method.bases[name].matrix.T.tocsr() @ rows[name])]
        for name in rows
    ]
    coarse = [unblocked_map(mesh.vertex_map, 3)]
    matrix = to_petsc(mesh.comm, stack(parts), [system.maps[name] for name in rows], coarse)

    motions = np.zeros((owned, 3, 3))
    motions[:, :2, 1:] = projector[:owned]
    motions[:, 2] = np.column_stack([np.ones(owned), (mesh.points[:owned] - mesh.centre) * lever])
    motions[:, 2] *= free[:owned, 2:]
    return matrix, motions.reshape(-1, 3)


def _multiplier_mass(method: "CRP1Discretisation", system: BlockSystem, unit: float) -> PETSc.Mat:
    """C plus the lumped (zeta, eta) / alpha: the Schur complement on gradients."""
    mesh, basis = method.problem.mesh, method.bases["zeta"].matrix
    lumped = np.bincount(
        mesh.cells.ravel(), np.repeat(mesh.areas / method.alpha, 3), len(mesh.points)
    )
    mass = basis.T.tocsr() @ sparse.diags_array(np.repeat(lumped * unit**2 / 3, 2)) @ basis
    where = [system.maps["zeta"]]
    return to_petsc(mesh.comm, mass - system.block("zeta", "zeta"), where, where)


def _curl_term(
    method: "CRP1Discretisation", system: BlockSystem, unit: float
) -> tuple[PETSc.Mat, PETSc.Mat, np.ndarray]:
    """R, H and m, for the multipliers that are the curl of a linear field and so miss w."""
    problem, mesh = method.problem, method.problem.mesh
    (by_x, by_y), means = method.cell_operators
    stream = free_basis(
        mesh.vertex_map, mesh.degree(mesh.boundary & ~problem.held("deflection")) == 0
    )
    by_x, by_y = by_x @ stream.matrix, by_y @ stream.matrix
    lumped = mesh.sum_at_vertices(mesh.areas) / 3

    def at_vertices(slope: sparse.csr_array, component: list[list[int]]) -> sparse.csr_array:
        mean = sparse.diags_array(1 / lumped) @ (means.T.tocsr() @ (slope * mesh.areas[:, None]))
        return sparse.kron(mean, np.array(component), format="csr")

    curl = at_vertices(by_y, [[1], [0]]) - at_vertices(by_x, [[0], [1]])
    curl = method.bases["phi"].matrix.T.tocsr() @ curl / unit

    twist = _TWIST * problem.sections.rigidity
    compliance = np.trace(method.compliance, axis1=1, axis2=2) / 2
    smoothing = np.maximum(method.smoothing, 0.06 * mesh.areas / method.alpha)
    reach = sparse.diags_array(
        mesh.areas * (twist * compliance / 2 + _LF * np.sqrt(twist * smoothing))
    )
    mass = stream.matrix.T @ sparse.diags_array(mesh.areas @ means) @ stream.matrix
    helmholtz = sparse.csr_array(by_x.T @ reach @ by_x + by_y.T @ reach @ by_y + mass)
    weights = (mesh.sum_at_vertices(mesh.areas * twist) / 3) @ stream.matrix

    scalars = [stream.index_map]
    return (
        to_petsc(mesh.comm, curl, [system.maps["zeta"]], scalars),
        to_petsc(mesh.comm, helmholtz, scalars, scalars),
        weights[: stream.index_map.size_local] * _W2,
    )


def _owned(unknowns: IndexMap) -> sparse.csr_array:
    """Keeps the rows of owned unknowns, where every rank that knows one has its whole row."""
    return sparse.diags_array(np.repeat([1.0, 0.0], [unknowns.size_local, unknowns.num_ghosts]))


_LF = _W2 = 1.0
