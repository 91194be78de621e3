"""Formats that meshio writes, and the faults that a mesh in any format can have."""

import meshio
import numpy as np
import pytest
from pytest import approx

import rmplate as rm
from mesh_files import POINTS, TRIANGLES, read, write
from mesh_measures import area, length
from rmplate.meshing.select import named_points

pytestmark = pytest.mark.filterwarnings("error::rmplate.PlateWarning")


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


@pytest.mark.parametrize("name", ["a.med", "a.vtu", "a.mesh"])
def test_cells_listed_again_for_another_group(tmp_path, name):
    cells = {"triangle": [*TRIANGLES[:2], (4, 1, 0)], "quad": [(1, 2, 5, 4), (2, 5, 4, 1)]}
    path = write(tmp_path / name, cells=cells, cell_data={"cell_tags": [[1, 1, 2], [1, 2]]})
    with pytest.warns(rm.PlateWarning, match="2 of its cells are listed again"):
        mesh = rm.read_mesh(path)
    assert (mesh.area, area(mesh, 1), area(mesh, 2)) == approx((6, 6, 5))


def test_obj_with_one_normal_and_indices_from_the_end(tmp_path):
    text = (
        "v 0 0 0\nv 3 0 0\nv 3 2 0\nvn 0 0 1\nf -3//1 -2//1 -1//1\nv 0 2 0\nf 1 3 \\\n-1 # last\n"
    )
    assert read(tmp_path / "a.obj", text).area == approx(6)


def test_mixed_xdmf_of_second_order(tmp_path):
    points = [*POINTS, (0.5, 0, 0), (1, 1, 0), (0.5, 1, 0), (0, 1, 0), (0.5, 2, 0)]
    cells = {
        "vertex": [(3,)],
        "line3": [(0, 3, 9)],
        "triangle6": [(0, 1, 4, 6, 7, 8), (0, 3, 4, 9, 10, 8)],
    }
    mesh = rm.read_mesh(
        write(tmp_path / "a.xdmf", points, cells, cell_data={"n": [[1], [1], [1, 2]]})
    )
    assert (mesh.area, length(mesh, 1), area(mesh, 2)) == approx((2, 2, 1))
    assert named_points(mesh, 1).tolist() == [[0, 2]]


def test_xdmf_with_references_and_separate_coordinates(tmp_path):
    text = """<Xdmf><Domain>
    <DataItem Name="x" Dimensions="3">0 3 0</DataItem>
    <Grid><Topology Type="TRIANGLE" Dimensions="1" BaseOffset="1">
    <DataItem DataType="Int" Dimensions="3">1 2 3</DataItem></Topology>
    <Geometry Type="X_Y_Z"><DataItem Reference="XML">/Xdmf/Domain/DataItem[@Name="x"]</DataItem>
    <DataItem Dimensions="3">0 0 2</DataItem><DataItem Dimensions="3">1 1 1</DataItem></Geometry>
    <Attribute Center="Cell"><DataItem ItemType="Function" Function="1"/></Attribute>
    </Grid></Domain></Xdmf>"""
    assert read(tmp_path / "a.xmf", text).area == approx(3)


@pytest.mark.parametrize(
    ("name", "text", "named"),
    [
        ("a.msh", '(0 "Grid")\n(2 2)\n', "Fluent"),
        ("a.msh", "# plate\nMESH dimension 3 ElemType Triangle Nnode 3\n", "GiD"),
        ("a.msh", "3 1 3\n0 0 1\n", "FreeFEM"),
        ("a.msh", "$NOD\n3\n", "version 1"),
        ("a.msh", "$MeshFormat\n4 0 8\n$EndMeshFormat\n", "Version 4"),
        ("a.mesh", "MFEM mesh v1.0\n", "MFEM"),
        ("a.inp", "! slab\n/PREP7\n", "ANSYS"),
        ("a.dat", 'TITLE = "slab"\nVARIABLES = "X"\n', "Tecplot"),
        ("a.vtu", "version https://git-lfs\n", "Git LFS"),
        ("a.vtu", b"\x1f\x8b\x08\0", "compressed"),
        ("a.xml", "<settings/>", "XML"),
        ("a.exo", "CDF", "Exodus"),
        ("a.IGS", "S", "IGES"),
    ],
)
def test_other_formats_are_named(tmp_path, name, text, named):
    with pytest.raises(rm.PlateError, match=rf"{named}.* not read") as caught:
        read(tmp_path / name, text)
    assert caught.value.code != "damaged-file"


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
