"""Columns as constraints on the reported deflection, with their reactions as multipliers."""

import numpy as np
from scipy import sparse

from rmplate._parallel import total
from rmplate.assembly.basis import Basis, basis_from, unknown_map
from rmplate.assembly.discretisation import Discretisation
from rmplate.assembly.rows import Rows, weighted_square
from rmplate.errors import Notice, PlateError
from rmplate.meshing.samples import concatenate
from rmplate.problem.supports import PlacedColumn
from rmplate.solvers.system import Blocks, owned_rows

COLUMNS = "columns"  # the name of the field
_BENDING, _SHEAR = 0.01, 0.1  # a stand-in spring's flexibility, in width^2 / D and in 1 / k


def column_constraints(discretisation: Discretisation) -> tuple[Rows, Basis, list[Notice]]:
    """A row for each column's mean deflection, and the basis of their reactions. Collective."""
    comm, columns = discretisation.problem.mesh.comm, discretisation.problem.placed(PlacedColumn)
    samples = concatenate([column.samples for column in columns])
    starts = np.cumsum([0, *(len(column.samples.cells) for column in columns)])
    entries = samples.weights, np.arange(starts[-1]), starts
    rows = discretisation.reported_rows(
        samples, sparse.csr_array(entries, (len(columns), starts[-1]))
    )

    active = _independent(discretisation, columns, rows)
    numbers = np.where(active, np.cumsum(active) - 1, -1)
    unknowns = unknown_map(comm, int(active.sum()) if comm.rank == 0 else 0, numbers)
    dofs = np.arange(len(columns))
    idle = "stands on another rigid support, which takes all of the reaction."
    warnings = [
        Notice(f"{columns[index].name} {idle}", code="idle-column", item=columns[index].support)
        for index in np.flatnonzero(~active)
    ]
    return rows, basis_from(unknowns, len(columns), dofs, numbers, np.ones(len(columns))), warnings


def column_springs(discretisation: Discretisation, rows: Rows) -> tuple[np.ndarray, Blocks]:
    """Springs that a preconditioner can use in place of the columns, and their matrix. Collective.

    They are stiff beside the plate around them. One under a footprint is a patch of springs, as
    the matrix of its mean would be dense.
    """
    problem, columns = discretisation.problem, discretisation.problem.placed(PlacedColumn)
    mesh, sections = problem.mesh, problem.sections

    def local_flexibility(column: PlacedColumn) -> float:
        cells = column.samples.cells
        bending = (column.width**2 + 2 * mesh.areas[cells]) / sections.rigidity[cells]
        shear = sections.weakest_shear[cells]
        return column.samples.weights @ (_BENDING * bending + _SHEAR / shear)

    flexibility = total(mesh.comm, [local_flexibility(column) for column in columns])
    stiffness = 1 / (flexibility + [column.flexibility for column in columns])
    foundations = concatenate([column.samples.scaled(k) for column, k in zip(columns, stiffness)])
    return stiffness, weighted_square(
        discretisation.deflection_rows(foundations), foundations.weights
    )


def _independent(
    discretisation: Discretisation, columns: list[PlacedColumn], rows: Rows
) -> np.ndarray:
    """The mask of the columns that can take a share of the load; refuse an ambiguous one."""
    comm = discretisation.problem.mesh.comm
    gram = np.zeros((len(columns), len(columns)))
    for name, block in rows.items():
        basis = discretisation.bases[name]
        free = owned_rows(comm, (block @ basis.matrix).T.tocsr(), [basis.index_map])
        gram += (free.T @ free).toarray()
    gram = total(comm, gram)

    rigid = np.array([column.flexibility == 0 for column in columns])
    idle = rigid & (gram.diagonal() < 1e-12)
    checked = np.flatnonzero(rigid & ~idle)
    norms = np.sqrt(gram.diagonal()[checked])
    values, vectors = np.linalg.eigh(gram[np.ix_(checked, checked)] / np.outer(norms, norms))
    if len(values) and values[0] < 1e-10:
        one, other = (
            columns[checked[i]].name for i in np.sort(np.argsort(abs(vectors[:, 0]))[-2:])
        )
        raise PlateError(
            f"{one} and {other} coincide, or are closer than the mesh resolves, so their "
            "reactions cannot be told apart. Remove one, or refine the mesh there.",
            code="mesh-too-coarse",
        )
    return ~idle
