"""Plates, meshes and launchers that many tests share."""

import os
import shutil
import subprocess
import sys
from dataclasses import replace
from functools import cache
from pathlib import Path

import basix.ufl
import numpy as np
from dolfinx.graph import adjacencylist
from dolfinx.mesh import create_mesh
from mpi4py import MPI

import rmplate as rm
from rmplate.meshing.data import LINES, Group
from rmplate.verification import closed_forms

ROOT = Path(__file__).resolve().parents[1]
COMM = MPI.COMM_WORLD
SIDES = ["bottom", "right", "top", "left"]
CENTRE = (0.5, 0.5)
WIDTH = 0.125  # of `strip`


def run_python(*arguments, ranks=1, cwd=ROOT, timeout=600, **variables):
    """Run Python on this checkout, under mpirun for several ranks, and return the ended process."""
    launcher = shutil.which("mpirun", path=Path(sys.executable).parent) or "mpirun"
    command = [launcher, "-n", str(ranks)] * (ranks > 1) + [sys.executable, *map(str, arguments)]
    options = {"capture_output": True, "text": True, "timeout": timeout}
    return subprocess.run(command, cwd=cwd, env=environment(**variables), **options)


def environment(**variables):
    """The variables of a process that is to use this checkout."""
    return {
        **os.environ,
        "PYTHONPATH": os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")])),
        # Open MPI otherwise refuses more ranks than cores.
        "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
        "OMPI_MCA_rmaps_base_oversubscribe": "1",
        **variables,
    }


def unit_section(thickness, nu=0.3, **more):
    """An isotropic section with D = 1."""
    return replace(closed_forms.unit_section(thickness, nu), **more)


def rebuilt(mesh, change, comm=COMM):
    """A mesh whose points, triangles and groups have been through `change`."""
    data = mesh.gather()
    return rm.PlateMesh.distribute(data and change(data), comm)


def perturbed(mesh, amount=0.25, seed=0):
    """Interior vertices moved at random by up to `amount` of a cell; lines keep theirs."""

    def move(data):
        size = np.sqrt(2 * mesh.area / mesh.cell_count)
        order = np.lexsort(np.round(data.points / size, 6).T)  # the same on any number of ranks
        shifts = np.empty_like(data.points)
        shifts[order] = np.random.default_rng(seed).uniform(-1, 1, data.points.shape)
        for group in data.groups:
            if group.dim < 2:
                shifts[group.members.ravel()] = 0
        return replace(data, points=data.points + amount * size * shifts)

    return rebuilt(mesh, move)


@cache
def rectangle(width, height, n, kind="structured"):
    """n cells a unit, "structured", "perturbed" or "gmsh". One of width 2 has a middle "wall"."""
    if kind == "gmsh":
        corners = [(0, 0), (width, 0), (width, height), (0, height)]
        lines = {"wall": [(1, 0), (1, height)]} if width == 2 else None
        return rm.polygon(corners, 1 / n, edges=SIDES, lines=lines, fine_size=1 / n)
    mesh = rm.rectangle(width, height, 1 / n)
    if width == 2:
        wall = np.isclose(mesh.points[mesh.edges, 0], 1).all(axis=1)
        mesh.groups.append(Group(LINES, wall, "wall"))
    return perturbed(mesh) if kind == "perturbed" else mesh


def square(n, kind="structured"):
    return rectangle(1, 1, n, kind)


def on_rank_zero(mesh):
    """A rectangle that each rank has made for itself, as one mesh whose cells are all on rank 0."""

    def to_rank_zero(comm, parts, types, cells):
        return adjacencylist(np.zeros((len(cells[0]) // 3, 1), dtype=np.int32))._cpp_object

    data, count = mesh.gather(), None if COMM.rank == 0 else 0
    element = basix.ufl.element("Lagrange", "triangle", 1, shape=(2,))
    made = create_mesh(COMM, data.triangles[:count], element, data.points[:count], to_rank_zero)
    lopsided = rm.PlateMesh(made)
    for group in data.groups:
        on_side = np.isin(lopsided.input_indices[lopsided.edges], group.members).all(axis=1)
        lopsided.groups.append(replace(group, members=on_side))
    return lopsided


def strip(supports, loads, section=None, **options):
    """Solve a strip of length one that bends like a beam, by default with D = 1."""
    section = section or unit_section(0.001, nu=0)
    return rm.solve(rm.Plate(rectangle(1, WIDTH, 64), section, supports, loads), **options)
