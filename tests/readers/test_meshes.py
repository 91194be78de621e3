"""Formats that meshio and DOLFINx write, and the faults that a mesh in any format can have."""

import dolfinx
import meshio
import numpy as np
import pytest
from mpi4py import MPI
from pytest import approx

import rmplate as rm
from mesh_measures import area, length
from rmplate.meshing.select import named_points

pytestmark = pytest.mark.filterwarnings("error::rmplate.PlateWarning")
POINTS = np.array([(0, 0, 0), (1, 0, 0), (3, 0, 0), (0, 2, 0), (1, 2, 0), (3, 2, 0)], dtype=float)
TRIANGLES = [(0, 1, 4), (0, 3, 4), (1, 2, 5), (1, 5, 4)]  # of both orientations


def write(path, points=POINTS, cells=None, **data):
    cells = [(kind, np.int32(nodes)) for kind, nodes in (cells or {"triangle": TRIANGLES}).items()]
    meshio.write(path, meshio.Mesh(np.array(points, dtype=float), cells, **data))
    return path


@pytest.mark.parametrize(
    "ending",
    "avs bdf h5m inp mdpa med mesh meshb obj off ply stl tec vol vtk vtu xdmf xml".split(),  # noqa: SIM905
)
def test_whole_and_truncated(tmp_path, capfd, ending):
    path = write(tmp_path / f"a.{ending}")
    capfd.readouterr()
    assert rm.read_mesh(path).area == approx(6)
    whole = path.read_bytes()
    for kept in (0, 4, len(whole) // 2):
        path.write_bytes(whole[:kept])
        with pytest.raises(rm.PlateError, match=rf"a\.{ending}: "):
            rm.read_mesh(path)
    assert capfd.readouterr().out == ""


@pytest.mark.parametrize("name", ["a.vtu", "a.xdmf", "a.mesh"])
def test_mixed_cells_with_numbers(tmp_path, name):
    cells = {"line": [(0, 3)], "triangle": TRIANGLES[:2], "quad": [(1, 2, 5, 4)]}
    mesh = rm.read_mesh(write(tmp_path / name, cells=cells, cell_data={"id": [[7], [7, 7], [8]]}))
    assert (length(mesh, 7), area(mesh, 7), area(mesh, 8)) == approx((2, 2, 4))


@pytest.mark.parametrize("name", ["a.vtu", "a.xdmf"])
def test_two_arrays_of_numbers_are_kept_apart(tmp_path, name):
    data = {"soil": [[1, 1, 2, 2]], "load": [[2, 1, 1, 1]], "stress": [[0.5, 1, 2, 3]]}
    mesh = rm.read_mesh(write(tmp_path / name, cell_data=data))
    assert (area(mesh, "soil=1"), area(mesh, "load=1")) == approx((2, 5))
    assert len(mesh.group_names["regions"]) == 4


def test_med_families(tmp_path):
    source = meshio.Mesh(
        POINTS, {"triangle": TRIANGLES}, cell_data={"cell_tags": [[-1, -1, -2, 0]]}
    )
    source.cell_tags = {-1: ["bay", "both"], -2: ["both"]}
    source.write(tmp_path / "a.med")
    mesh = rm.read_mesh(tmp_path / "a.med")
    assert (area(mesh, "bay"), area(mesh, "both")) == approx((2, 4))


@pytest.mark.parametrize("encoding", ["HDF5", "ASCII"])
@pytest.mark.parametrize("cell", ["triangle", "quadrilateral"])
def test_dolfinx_xdmf_with_tags(tmp_path, encoding, cell):
    source = dolfinx.mesh.create_unit_square(MPI.COMM_WORLD, 4, 4, dolfinx.mesh.CellType[cell])
    storage = dolfinx.io.XDMFFile.Encoding[encoding]
    with dolfinx.io.XDMFFile(source.comm, tmp_path / "a.xdmf", "w", storage) as file:
        file.write_mesh(source)
        for dim, limit in enumerate([(0, 0), (0, 1), (0.25, 1)]):
            found = dolfinx.mesh.locate_entities(
                source, dim, lambda x, limit=limit: (np.add(limit, 1e-9) > x[:2].T).all(axis=1)
            )
            source.topology.create_connectivity(dim, 2)
            tags = dolfinx.mesh.meshtags(source, dim, found, np.full(len(found), 3, dtype=np.int32))
            tags.name = f"tags{dim}"
            file.write_meshtags(tags, source.geometry)
    mesh = rm.read_mesh(tmp_path / "a.xdmf")
    assert (mesh.area, length(mesh, 3), area(mesh, 3)) == approx((1, 1, 0.25))
    assert named_points(mesh, 3) == approx(np.zeros((1, 2)))


def test_xdmf_without_its_arrays(tmp_path):
    path = write(tmp_path / "a.xdmf")
    (tmp_path / "a.h5").unlink()
    with pytest.raises(rm.PlateError, match=r"'a\.h5', which is missing"):
        rm.read_mesh(path)


def test_raised_plate_with_an_unused_node(tmp_path):
    mesh = rm.read_mesh(write(tmp_path / "a.vtu", [*np.add(POINTS, (5, 0, 3)), (9, 9, 9)]))
    assert sorted(mesh.points.tolist()) == sorted((POINTS[:, :2] + (5, 0)).tolist())


@pytest.mark.parametrize(
    "axes", [[(1, 0, 0), (0, 0, 1)], [(0, 1, 0), (0, 0, 1)], [(1, 0, 0), (0, 0.6, 0.8)]]
)
def test_plate_in_another_plane(tmp_path, axes):
    with pytest.warns(rm.PlateWarning, match="not parallel to the xy plane"):
        mesh = rm.read_mesh(write(tmp_path / "a.vtu", POINTS[:, :2] @ axes))
    assert mesh.points[np.argsort(mesh.input_indices)] == approx(POINTS[:, :2])


@pytest.mark.parametrize(
    ("quad", "expected"),
    [((0, 1, 2, 3), 2), ((1, 2, 3, 0), 2), ((3, 2, 1, 0), 2), ((0, 1, 3, 3), 2.5)],
)
def test_concave_or_collapsed_quad(tmp_path, quad, expected):
    dart = [(0, 0, 0), (2.5, 0, 0), (1, 0.8, 0), (0, 2, 0)]
    assert rm.read_mesh(write(tmp_path / "a.vtu", dart, {"quad": [quad]})).area == approx(expected)


@pytest.mark.parametrize(
    ("extra", "cells", "message"),
    [
        ([], {"triangle": [*TRIANGLES, (4, 1, 0)]}, "duplicate cell"),
        ([(0.5, 0.2, 0)], {"triangle": [*TRIANGLES, (0, 1, 6)]}, "folded"),
        ([(2, 1, 0), (2.5, 1, 0), (2, 1.5, 0)], {"triangle": [*TRIANGLES, (6, 7, 8)]}, "overlap"),
        ([(2, 1, 0), (5, 1, 0), (5, 2, 0)], {"triangle": [*TRIANGLES, (6, 7, 8)]}, "overlap"),
        (POINTS, {"triangle": [*TRIANGLES, *np.add(TRIANGLES, 6)]}, "overlap"),
        ([], {"triangle": [*TRIANGLES, (0, 1, 2)]}, "degenerate"),
        ([], {"quad": [(0, 1, 3, 4)]}, "sides cross"),
        ([(0, 0, 1)], {"triangle": [*TRIANGLES, (0, 1, 6)]}, "not flat"),
        ([(np.nan, 0, 0)], {"triangle": [*TRIANGLES, (0, 1, 6)]}, "not finite"),
        ([], {"triangle": [(0, 1, 9)]}, "not defined"),
        ([], {"line": [(0, 1)]}, "no triangles or quads"),
    ],
)
def test_faulty_cells(tmp_path, extra, cells, message):
    with pytest.raises(rm.PlateError, match=message):
        rm.read_mesh(write(tmp_path / "a.vtu", [*POINTS, *extra], cells))


@pytest.mark.parametrize(
    ("extra", "right", "message"),
    [
        ([(1, 0, 0), (1 - 1e-9, 2, 0)], [(6, 2, 5), (6, 5, 7)], "coincident nodes"),
        ([(1, 1, 0)], [(1, 2, 6), (6, 2, 5), (6, 5, 4)], r"hanging nodes.*\(1, 1\)"),
    ],
)
def test_cracks(tmp_path, extra, right, message):
    path = write(tmp_path / "a.vtu", [*POINTS, *extra], {"triangle": TRIANGLES[:2] + right})
    with pytest.warns(rm.PlateWarning, match=message):
        assert rm.read_mesh(path).area == approx(6)


def test_cells_that_meshio_would_skip(tmp_path):
    path = tmp_path / "a.vtk"
    path.write_text(
        "# vtk DataFile Version 4.2\nstrip\nASCII\nDATASET UNSTRUCTURED_GRID\nPOINTS 5 float\n"
        "0 0 0 1 0 0 0 1 0 1 1 0 0 2 0\nCELLS 2 9\n3 0 1 2\n4 1 2 3 4\nCELL_TYPES 2\n5\n6\n"
    )
    with pytest.raises(rm.PlateError, match=r"a\.vtk: "):
        rm.read_mesh(path)


def test_wrong_calls(tmp_path, monkeypatch):
    path = write(tmp_path / "a.vtu")
    with pytest.raises(rm.PlateError, match="mesh already"):
        rm.read_mesh(path, size=0.1)
    with pytest.raises(rm.PlateError, match="no file at"):
        rm.read_mesh(tmp_path / "b.vtu")
    monkeypatch.setenv("RMPLATE_MAX_CELLS", "3")
    with pytest.raises(rm.PlateError, match="the limit is 3"):
        rm.read_mesh(path)
    with pytest.raises(rm.PlateError, match=r"known format.*\.vtu"):
        rm.read_mesh(path.rename(tmp_path / "a.txt"))
