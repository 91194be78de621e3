"""Files that all ranks write, and sets of files that are replaced together."""

import os
import resource
import signal
from pathlib import Path
from xml.etree import ElementTree

import meshio
import numpy as np
import pytest
from mpi4py import MPI

import rmplate as rm
from helpers import COMM, on_rank_zero
from rmplate.output.field_files import companion, write_fields
from rmplate.output.saving import replacing
from rmplate.output.vtu import write_vtu


@pytest.mark.parallel
@pytest.mark.parametrize("suffix", [".vtu", ".xdmf"])
@pytest.mark.parametrize("lopsided", [False, True])
def test_each_point_is_written_once_whoever_holds_it(shared_path, suffix, lopsided):
    mesh = rm.rectangle(3, 2, 0.5, comm=MPI.COMM_SELF if lopsided else COMM)
    mesh = on_rank_zero(mesh) if lopsided else mesh

    def sample(at):
        x, y = np.einsum("nk,nkd->dn", at.barycentric, mesh.corners[at.cells])
        return {"w": x + 10 * y, "<side>": 1.0 * (mesh.corners[at.cells, :, 0].mean(axis=1) > 1)}

    write_fields(shared_path / f"plate{suffix}", mesh, 2, sample)
    found = meshio.read(shared_path / f"plate{suffix}")
    triangles = found.cells_dict["triangle"]
    assert (len(found.points), len(triangles)) == (13 * 9 + 9, 4 * 48)
    assert found.point_data["w"] == pytest.approx(found.points @ [1, 10, 0])
    right = found.points[triangles, 0].mean(axis=1, keepdims=True) > 1
    assert (found.point_data["<side>"][triangles] == right).all()
    ElementTree.parse(shared_path / f"plate{suffix}")


@pytest.mark.parallel
@pytest.mark.parametrize("seed", range(8))
def test_the_ranks_parts_may_end_at_any_byte(shared_path, seed):
    random = np.random.default_rng(seed)
    points, triangles = random.normal(size=(7, 3)), random.integers(7, size=(1 + seed, 3))

    def own(rows):
        return np.split(rows, np.sort(random.integers(len(rows) + 1, size=COMM.size - 1)))[
            COMM.rank
        ]

    fields = {"w": own(points[:, 0])}
    write_vtu(COMM, shared_path / "parts.vtu", own(points), own(triangles), fields)
    found = meshio.read(shared_path / "parts.vtu")
    assert np.array_equal(found.points, points)
    assert np.array_equal(found.point_data["w"], points[:, 0])
    assert np.array_equal(found.cells_dict["triangle"], triangles)


@pytest.mark.parallel
@pytest.mark.parametrize("name", ["plate.vtu", "plate.xdmf"])
def test_a_full_disk_keeps_the_earlier_file(shared_path, name):
    def write(size):
        write_fields(shared_path / name, rm.rectangle(1, 1, size), 1, lambda at: {"w": at.weights})

    write(0.5)
    before = {path: path.read_bytes() for path in shared_path.iterdir()}
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    COMM.Barrier()
    resource.setrlimit(resource.RLIMIT_FSIZE, (200_000, limits[1]))
    try:
        with pytest.raises(rm.PlateError, match=f"Cannot write {shared_path}/plate"):
            write(1 / 64)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    COMM.Barrier()
    assert {path: path.read_bytes() for path in shared_path.iterdir()} == before


def test_the_arrays_of_an_xdmf_file_get_a_name_that_vtk_can_follow():
    names = ["étage", "ètage", "плита", "стена", " first", "a:b", "etage", "slab 2.v1"]
    found = [companion(Path("é", f"{name}.xdmf")) for name in names]
    assert len(set(found)) == len(names) and {path.parent.name for path in found} == {"é"}
    assert all(p.name.isascii() and p.name == p.name.strip() and ":" not in p.name for p in found)
    assert [path.name for path in found[-2:]] == ["etage.h5", "slab 2.v1.h5"]


@pytest.mark.parametrize("moment", range(4))
def test_ctrl_c_waits_until_all_files_are_replaced(tmp_path, monkeypatch, moment):
    paths = [tmp_path / "a.txt", tmp_path / "b.txt"]
    for path in paths:
        path.write_text("old")
    calls, replace = iter(range(9)), Path.replace

    def interrupted(path, target):
        replace(path, target)
        if next(calls) == moment:
            os.kill(os.getpid(), signal.SIGINT)

    monkeypatch.setattr(Path, "replace", interrupted)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt), replacing(*paths) as drafts:
            for draft in drafts:
                draft.write_text("new")
    finally:
        signal.signal(signal.SIGINT, before)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["new", "new"]
