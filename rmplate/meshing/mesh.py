"""A distributed triangle mesh with named groups, and its geometry as arrays."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import basix.ufl
import dolfinx
import numpy as np
from mpi4py import MPI

from rmplate import _checks as checks
from rmplate._parallel import Comm, ghost_sum, largest, local_size, on_root, together, total
from rmplate.errors import PlateError
from rmplate.meshing.data import LINES, POINTS, REGIONS, Group, MeshData, edge_keys
from rmplate.meshing.limits import check_cell_count

_KINDS = {POINTS: "points", LINES: "lines", REGIONS: "regions"}


class PlateMesh:
    """A DOLFINx mesh of triangles, with named groups of points, lines and cells.

    Users get one from `rectangle`, `disc`, `polygon`, `read_mesh` or `from_dolfinx`. The public
    part is `dolfinx`, `comm`, `area`, `cell_count`, `group_names` and `refined`. The arrays
    cover this rank's own cells, and every vertex and edge that it knows.
    """

    def __init__(self, mesh: dolfinx.mesh.Mesh) -> None:
        _check_kind(mesh)
        self.dolfinx = mesh
        self.comm: Comm = mesh.comm
        self.groups: list[Group] = []

        topology = mesh.topology
        topology.create_entities(1)
        self.vertex_map, self.edge_map, self.cell_map = (topology.index_map(d) for d in range(3))
        owned = self.cell_map.size_local
        cells = topology.connectivity(2, 0).array.reshape(-1, 3)
        self.cells: np.ndarray = cells[:owned]
        # Edge i of a cell lies opposite its vertex i.
        self.cell_edges: np.ndarray = topology.connectivity(2, 1).array.reshape(-1, 3)[:owned]
        self.edges: np.ndarray = topology.connectivity(1, 0).array.reshape(-1, 2)
        nodes = np.zeros(local_size(self.vertex_map), dtype=np.int32)
        nodes[cells] = mesh.geometry.dofmaps[0]
        self.points: np.ndarray = mesh.geometry.x[nodes, :2]
        self.input_indices: np.ndarray = np.asarray(mesh.geometry.input_global_indices)[nodes]

        self.corners: np.ndarray = np.take(self.points, self.cells, axis=0)
        first, second = (self.corners[:, i] - self.corners[:, 0] for i in (1, 2))
        self.signed_areas: np.ndarray = (
            first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0]
        ) / 2
        self.areas: np.ndarray = np.abs(self.signed_areas)
        self._check_cells(
            np.einsum("ci,ci->c", first, first), np.einsum("ci,ci->c", second, second)
        )
        self.area = float(total(self.comm, self.areas.sum()))
        self.cell_count = int(self.cell_map.size_global)

    @classmethod
    def from_dolfinx(
        cls,
        mesh: dolfinx.mesh.Mesh,
        tags: Sequence[dolfinx.mesh.MeshTags] = (),
        names: Mapping[str, tuple[int, int]] | None = None,
    ) -> "PlateMesh":
        """Wrap a DOLFINx mesh. Collective.

        Each value in `tags` becomes a numbered group; `names` maps a name to (dimension, value).
        """
        wrapped = cls(mesh)
        name_of = {(int(key[0]), int(key[1])): name for name, key in (names or {}).items()}
        for tag in tags:
            index_map = mesh.topology.index_map(tag.dim)
            for value in sorted(set().union(*mesh.comm.allgather(set(np.unique(tag.values))))):
                marked = np.bincount(tag.find(value), minlength=local_size(index_map))
                mask = ghost_sum(index_map, marked) > 0
                members = mask[: len(wrapped.cells)] if tag.dim == REGIONS else mask
                name = name_of.get((tag.dim, int(value)))
                wrapped.groups.append(Group(tag.dim, members, name, int(value)))
        return wrapped

    @classmethod
    def distribute(cls, data: MeshData | None, comm: Comm) -> "PlateMesh":
        """Spread over the ranks the mesh that rank 0 holds. Every point must be in a cell."""
        on_root(comm, lambda: _check_data(data))
        if data is None or comm.rank != 0:
            data = MeshData(np.empty((0, 2)), np.empty((0, 3), dtype=np.int64))
        element = basix.ufl.element("Lagrange", "triangle", 1, shape=(2,))
        ghosts = dolfinx.mesh.GhostMode.shared_facet
        partitioner = dolfinx.mesh.create_cell_partitioner(ghosts, 2) if comm.size > 1 else None
        mesh = cls(
            dolfinx.mesh.create_mesh(comm, data.triangles, element, data.points, partitioner)
        )

        count = comm.bcast(len(data.points))
        keys = {
            POINTS: mesh.input_indices,
            LINES: edge_keys(mesh.input_indices[mesh.edges], count),
            REGIONS: np.asarray(mesh.dolfinx.topology.original_cell_index)[: len(mesh.cells)],
        }
        for group in comm.bcast(data.groups):
            members = edge_keys(group.members, count) if group.dim == LINES else group.members
            mesh.groups.append(replace(group, members=np.isin(keys[group.dim], members)))
        return mesh

    def gather(self) -> MeshData | None:
        """The whole mesh on rank 0, its cells in rank order; None elsewhere. Collective."""
        ids = self.vertex_ids
        owned_points, owned_edges = self.vertex_map.size_local, self.edge_map.size_local

        def members(group: Group) -> np.ndarray:
            if group.dim == POINTS:
                return ids[np.flatnonzero(group.members[:owned_points])]
            if group.dim == LINES:
                return ids[self.edges[np.flatnonzero(group.members[:owned_edges])]]
            return np.flatnonzero(group.members) + self.cell_map.local_range[0]

        arrays = [self.points[:owned_points], ids[self.cells], *map(members, self.groups)]
        parts = self.comm.gather(arrays)
        if parts is None:
            return None
        points, triangles, *lists = (np.concatenate(pieces) for pieces in zip(*parts))
        groups = [replace(group, members=found) for group, found in zip(self.groups, lists)]
        return MeshData(points, triangles, groups)

    def refined(self, times: int = 1) -> "PlateMesh":
        """A new mesh with each cell split in four, `times` over, and the same groups. Collective.

        New vertices lie on the old edges, so the outline and the area do not change.
        """
        if checks.whole("refine", times, least=0) == 0:
            return self
        check_cell_count(self.cell_count * 4.0 ** min(times, 400), f"refine = {times}")
        data = self.gather()
        for _ in range(times):
            data = data and data.refined()
        return PlateMesh.distribute(data, self.comm)

    @property
    def group_names(self) -> dict[str, list[str]]:
        """The labels of the groups, under "points", "lines" and "regions"."""
        return {
            kind: [group.label for group in self.groups if group.dim == dim]
            for dim, kind in _KINDS.items()
        }

    @cached_property
    def vertex_ids(self) -> np.ndarray:
        return np.concatenate([np.arange(*self.vertex_map.local_range), self.vertex_map.ghosts])

    @cached_property
    def centroids(self) -> np.ndarray:
        return (self.corners[:, 0] + self.corners[:, 1] + self.corners[:, 2]) / 3

    @cached_property
    def centre(self) -> np.ndarray:
        """The centroid of the plate. Collective on first use, like the properties below."""
        return total(self.comm, self.areas @ self.centroids) / self.area

    @cached_property
    def diameter(self) -> float:
        """Twice the greatest distance from the centre."""
        return 2 * largest(self.comm, np.hypot(*(self.points - self.centre).T))

    @cached_property
    def cells_at_edge(self) -> np.ndarray:
        return self.sum_at_edges(np.ones(self.cell_edges.shape))

    @cached_property
    def boundary(self) -> np.ndarray:
        """The mask of the edges on the boundary."""
        return self.cells_at_edge == 1

    def sum_at_edges(self, values: np.ndarray) -> np.ndarray:
        """Add up values (cells, 3) at each edge, over all ranks."""
        shares = np.bincount(self.cell_edges.ravel(), values.ravel(), len(self.edges))
        return ghost_sum(self.edge_map, shares)

    def sum_at_vertices(self, values: np.ndarray) -> np.ndarray:
        """Add up values (cells,) or (cells, 3) at each vertex, over all ranks."""
        weights = np.repeat(values, 3) if values.ndim == 1 else values.ravel()
        return ghost_sum(
            self.vertex_map, np.bincount(self.cells.ravel(), weights, len(self.points))
        )

    def owned_edges(self, mask: np.ndarray) -> np.ndarray:
        """The vertices (k, 2) of those masked edges that this rank owns."""
        return self.edges[np.flatnonzero(mask[: self.edge_map.size_local])]

    def valence(self, mask: np.ndarray) -> np.ndarray:
        """How many of the masked edges end at each vertex. Collective."""
        ends = np.bincount(self.owned_edges(mask).ravel(), minlength=len(self.points))
        return ghost_sum(self.vertex_map, ends)

    def _check_cells(self, *squared_sides: np.ndarray) -> None:
        flat = ~(self.areas > 1e-12 * np.maximum(*squared_sides))
        with together(self.comm):
            if flat.any():
                where = checks.point_text(self.centroids[np.argmax(flat)])
                raise PlateError(
                    f"The mesh has a degenerate cell, with no area, near {where}. "
                    "Mesh the plate again, or remove the cell.",
                    code="invalid-mesh",
                )

    def __repr__(self) -> str:
        groups = "".join(f", {kind} {names}" for kind, names in self.group_names.items() if names)
        return f"<PlateMesh of {self.cell_count} cells, area {self.area:.6g}{groups}>"


def as_plate_mesh(mesh: Any) -> PlateMesh:
    """Accept a PlateMesh, a DOLFINx mesh, or what `dolfinx.io.gmsh` returns."""
    if isinstance(mesh, PlateMesh):
        return mesh
    if isinstance(mesh, dolfinx.mesh.Mesh):
        return PlateMesh(mesh)
    if hasattr(mesh, "physical_groups") and hasattr(mesh, "facet_tags"):
        tags = [mesh.cell_tags, mesh.facet_tags, mesh.ridge_tags]
        present = [tag for tag in tags if tag is not None]
        return PlateMesh.from_dolfinx(mesh.mesh, present, mesh.physical_groups)
    raise PlateError(
        "The mesh must come from rectangle, disc, polygon or read_mesh, or be a DOLFINx mesh, "
        f"not {mesh!r}.",
        code="wrong-type",
        argument="mesh",
    )


def default_comm(comm: Comm | None) -> Comm:
    return MPI.COMM_WORLD if comm is None else comm


def _check_kind(mesh: dolfinx.mesh.Mesh) -> None:
    geometry = mesh.geometry
    if mesh.topology.cell_name() != "triangle" or geometry.cmaps[0].degree != 1:
        raise PlateError(
            "The DOLFINx mesh must be made of straight-sided triangles. Create it with "
            "CellType.triangle, or use read_mesh, which converts other cells.",
            code="wrong-type",
            argument="mesh",
        )
    if geometry.dim != 2 or geometry.x.dtype != np.float64:
        raise PlateError(
            "The DOLFINx mesh must have two coordinates in double precision. Create it with "
            "gdim=2 and dtype=float64, or use read_mesh.",
            code="wrong-type",
            argument="mesh",
        )


def _check_data(data: MeshData | None) -> None:
    """Refuse what would crash DOLFINx or pass for a different plate."""
    assert data is not None
    check_cell_count(len(data.triangles), "The mesh")
    if not np.isfinite(data.points).all():
        raise PlateError(
            "The mesh has a node whose coordinates are not finite. Mesh it again.",
            code="invalid-mesh",
        )
    sides = data.triangles[:, [[1, 2], [0, 2], [0, 1]]].reshape(-1, 2)
    keys = edge_keys(sides, len(data.points))
    order = np.argsort(keys, kind="stable")
    faults = {
        "a degenerate cell, which uses one node twice,": np.flatnonzero(sides[:, 0] == sides[:, 1]),
        "an edge shared by more than two cells": order[2:][keys[order[2:]] == keys[order[:-2]]],
    }
    for fault, found in faults.items():
        if len(found):
            where = checks.point_text(data.points[sides[found[0]]].mean(axis=0))
            raise PlateError(
                f"The mesh has {fault} near {where}. Mesh the plate again.", code="invalid-mesh"
            )
