"""The quadratic deflection whose slope is nearest to phi + Q / k. Collective."""

import numpy as np
from scipy import sparse

from rmplate.assembly.basis import free_basis, unknown_map
from rmplate.assembly.crouzeix_raviart import CrouzeixRaviart
from rmplate.assembly.rows import sample_rows
from rmplate.meshing.piecewise import Piecewise
from rmplate.meshing.samples import Samples, barycentric_gradients, concatenate, on_edges
from rmplate.methods.crp1.recovery.factors import kept_factors
from rmplate.methods.crp1.recovery.sides import END, START
from rmplate.methods.crp1.split import inverse
from rmplate.problem.problem import Problem
from rmplate.problem.supports import EdgeSprings, PlacedColumn, PlacedFoundation
from rmplate.solvers.system import BlockSystem, Vectors

_ADRIFT = 1e-5  # a faint pull on the outline, which holds a plate that has no support at all
_GIVE = 1e-12  # of a column's constraint, so that one which stands on another support does no harm


class IntegratedDeflection:
    """The element's w holds the false shear strain Q / alpha. Its rotation does not.

    The slope gives the rise along each edge, and the bulge at its middle. The vertices take the
    values that fit those rises best, which is Poisson's equation. They keep the element's own
    deflection on rigid supports and at columns, and are pulled towards it by springs.
    """

    def __init__(self, problem: Problem, element: CrouzeixRaviart, nodes: np.ndarray) -> None:
        self._mesh = mesh = problem.mesh
        self._element, self._nodes, count = element, nodes, len(mesh.points)
        self._flexibility = inverse(problem.sections.shear())
        self._steps = mesh.corners[:, END] - mesh.corners[:, START]
        self._bulging = ~problem.held("deflection") / mesh.cells_at_edge

        gradients = barycentric_gradients(mesh)
        cotangents = -np.einsum("cki,cki->ck", gradients[:, START], gradients[:, END])
        ends = np.stack([mesh.cells[:, START], mesh.cells[:, END]], axis=2).reshape(-1, 2)
        rises = sample_rows(ends, np.tile([-1.0, 1.0], len(ends)), count)
        self._rise_work = (rises * (cotangents * mesh.areas[:, None]).reshape(-1, 1)).T.tocsr()
        self._middles = sample_rows(mesh.edges, np.full(mesh.edges.shape, 0.5), count)
        self._pull = _pull(problem)
        self._matrix = self._rise_work @ rises
        self._matrix += self._middles.T.tocsr() @ (self._middles * self._pull[:, None])

        self._free = free_basis(mesh.vertex_map, ~element.anchored)
        free = self._free.matrix
        maps, blocks = (
            {"w": self._free.index_map},
            {("w", "w"): free.T.tocsr() @ self._matrix @ free},
        )
        self._columns = None
        if columns := problem.placed(PlacedColumn):
            self._columns = _Footprints(problem, element, [column.samples for column in columns])
            on_root, rows = mesh.comm.rank == 0, np.arange(len(columns))
            maps["columns"] = unknown_map(mesh.comm, len(rows) * on_root, rows)
            blocks["columns", "w"] = self._columns.linear @ free
            blocks["columns", "columns"] = (
                sparse.eye_array(len(rows), format="csr") * -_GIVE * on_root
            )
        self._system = BlockSystem(mesh.comm, maps, blocks)
        self._solve = kept_factors(self._system)

    def __call__(
        self, solution: Vectors, phi: np.ndarray, gradients: np.ndarray, shear: np.ndarray
    ) -> Piecewise:
        """From the rotation at the corners, its gradient at the nodes, and each cell's shear."""
        mesh, steps = self._mesh, self._steps
        first, last = (np.einsum("cki,cki->ck", steps, phi[:, ends]) for ends in (START, END))
        strain = np.einsum("cij,cj->ci", self._flexibility, shear)
        at_corners = np.take(gradients, self._nodes, axis=0)
        bend = np.einsum("ckij,ckj->cki", at_corners[:, START] - at_corners[:, END], steps)
        rises = (first + last) / 2 + np.einsum("cki,cki->ck", steps, strain[:, None] + bend / 12)
        bulges = self._bulging * mesh.sum_at_edges((first - last) / 8)

        values = np.where(self._element.anchored, solution["anchor"], 0)
        # The element's w is the mean over an edge, which has two thirds of the bulge.
        pulled = (self._pull * (solution["w"] - bulges * 2 / 3)) @ self._middles
        work = self._rise_work @ rises.ravel() + pulled - self._matrix @ values
        shares = {"w": work @ self._free.matrix}
        if self._columns:
            shares["columns"] = self._columns.gaps(solution, values, bulges)
        found = self._system.expand(self._solve(self._system.flatten(shares)))
        values += self._free.matrix @ found["w"]
        nodes = np.hstack([mesh.cells, len(values) + mesh.cell_edges])
        return Piecewise(2, nodes, np.append(values, self._middles @ values + bulges)[:, None])


class _Footprints:
    """This rank's share of the mean deflection over each column."""

    def __init__(self, problem: Problem, element: CrouzeixRaviart, rules: list[Samples]) -> None:
        mesh, samples = problem.mesh, concatenate(rules)
        starts = np.cumsum([0, *(len(rule.cells) for rule in rules)])
        means = sparse.csr_array(
            (samples.weights, np.arange(starts[-1]), starts), (len(rules), starts[-1])
        )
        shares = samples.barycentric
        self.linear = means @ sample_rows(mesh.cells[samples.cells], shares, len(mesh.points))
        bulges = 4 * shares[:, START] * shares[:, END]
        self._bulges = means @ sample_rows(mesh.cell_edges[samples.cells], bulges, len(mesh.edges))
        self._own = element.pressed_rows(samples, means)

    def gaps(self, solution: Vectors, values: np.ndarray, bulges: np.ndarray) -> np.ndarray:
        own = sum(rows @ solution[name] for name, rows in self._own.items())
        return own - self.linear @ values - self._bulges @ bulges


def _pull(problem: Problem) -> np.ndarray:
    """This rank's share of each edge's weight. It acts over the length in which a spring acts."""
    mesh, rigidity = problem.mesh, problem.sections.rigidity
    per_area = np.zeros(len(mesh.cells))
    for soil in problem.placed(PlacedFoundation):
        per_area[soil.cells] += np.sqrt(soil.modulus / rigidity[soil.cells])
    pull = np.bincount(
        mesh.cell_edges.ravel(), np.repeat(per_area * mesh.areas / 3, 3), len(mesh.edges)
    )
    pull = pull.astype(float)
    outline = on_edges(mesh, mesh.boundary, 1)
    pull[mesh.cell_edges[outline.cells, outline.sides]] += _ADRIFT * outline.weights / mesh.diameter
    for springs in problem.placed(EdgeSprings):
        rule = on_edges(mesh, springs.edges, 1)
        weights = rule.weights * np.cbrt(springs.stiffness / rigidity[rule.cells])
        np.add.at(pull, mesh.cell_edges[rule.cells, rule.sides], weights)
    return pull
