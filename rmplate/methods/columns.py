"""Columns as constraints on the reported deflection, with their reactions as multipliers."""

import numpy as np
from scipy import sparse

from rmplate._parallel import total
from rmplate.errors import PlateError
from rmplate.meshing.samples import concatenate
from rmplate.methods.base import Discretisation
from rmplate.methods.basis import Basis, basis_from, unknown_map
from rmplate.methods.rows import Rows, weighted_square
from rmplate.problem.supports import Post
from rmplate.solvers.system import Blocks, owned_rows

COLUMNS = "columns"  # the name of the field
_BENDING, _SHEAR = 0.01, 0.1  # a stand-in spring's flexibility, in width^2 / D and in 1 / k


def column_constraints(method: Discretisation) -> tuple[Rows, Basis]:
    """A row for each column's mean deflection, and the basis of their reactions. Collective."""
    comm, posts = method.problem.mesh.comm, method.problem.placed(Post)
    samples = concatenate([post.samples for post in posts])
    starts = np.cumsum([0, *(len(post.samples.cells) for post in posts)])
    entries = samples.weights, np.arange(starts[-1]), starts
    rows = method.reported_rows(samples, sparse.csr_array(entries, (len(posts), starts[-1])))

    active = _independent(method, posts, rows)
    numbers = np.where(active, np.cumsum(active) - 1, -1)
    unknowns = unknown_map(comm, int(active.sum()) if comm.rank == 0 else 0, numbers)
    dofs = np.arange(len(posts))
    return rows, basis_from(unknowns, len(posts), dofs, numbers, np.ones(len(posts)))


def column_springs(method: Discretisation, rows: Rows) -> tuple[np.ndarray, Blocks]:
    """Springs that a preconditioner can use in place of the columns, and their matrix. Collective.

    They are stiff beside the plate around them. One under a footprint is a bed of springs, as
    the matrix of its mean would be dense.
    """
    problem, posts = method.problem, method.problem.placed(Post)
    mesh, sections = problem.mesh, problem.sections

    def local_flexibility(post: Post) -> float:
        cells = post.samples.cells
        bending = (post.width**2 + 2 * mesh.areas[cells]) / sections.rigidity[cells]
        shear = sections.weakest_shear[cells]
        return post.samples.weights @ (_BENDING * bending + _SHEAR / shear)

    flexibility = total(mesh.comm, [local_flexibility(post) for post in posts])
    stiffness = 1 / (flexibility + [post.flexibility for post in posts])
    beds = concatenate([post.samples.scaled(k) for post, k in zip(posts, stiffness)])
    return stiffness, weighted_square(method.deflection_rows(beds), beds.weights)


def _independent(method: Discretisation, posts: list[Post], rows: Rows) -> np.ndarray:
    """The mask of the columns that can take a share of the load; refuse an ambiguous one."""
    comm = method.problem.mesh.comm
    gram = np.zeros((len(posts), len(posts)))
    for name, block in rows.items():
        basis = method.bases[name]
        free = owned_rows(comm, (block @ basis.matrix).T.tocsr(), [basis.index_map])
        gram += (free.T @ free).toarray()
    gram = total(comm, gram)

    rigid = np.array([post.flexibility == 0 for post in posts])
    idle = rigid & (gram.diagonal() < 1e-12)
    method.problem.warnings += [
        f"{posts[index].name} stands on another rigid support, which takes all of the reaction."
        for index in np.flatnonzero(idle)
    ]
    checked = np.flatnonzero(rigid & ~idle)
    norms = np.sqrt(gram.diagonal()[checked])
    values, vectors = np.linalg.eigh(gram[np.ix_(checked, checked)] / np.outer(norms, norms))
    if len(values) and values[0] < 1e-10:
        one, other = (posts[checked[i]].name for i in np.sort(np.argsort(abs(vectors[:, 0]))[-2:]))
        raise PlateError(
            f"{one} and {other} coincide, or are closer than the mesh resolves, so their "
            "reactions cannot be told apart. Remove one, or refine the mesh there."
        )
    return ~idle
