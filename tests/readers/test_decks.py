"""Abaqus and Nastran input decks."""

import numpy as np
import pytest
from pytest import approx

import rmplate as rm
from mesh_measures import area, length
from rmplate.meshing.select import named_points

pytestmark = pytest.mark.filterwarnings("error::rmplate.PlateWarning")

PART = """\
*Node, nset=Low
10, 0., 0.
20, 1., 0.
** a comment within the data
30, 3.D0
*NODE
40, 0., 2.
50, 1., 2., 0.
60, 3., 2.
*Element, type=S3,
  elset="left bay"
1, 10, 20, 40
2, 20, 50, 40
*element, TYPE=s4r
7, 20, 30,
   60, 50
*Elset, elset=Some, generate
2, 7, 5
*Nset, nset=Bend
low, 40
*Nset, nset=Posts
10, 60,
"""
ASSEMBLY = f"""\
*Part, name=Slab
{PART}*End Part
*Assembly, name=Assembly
*Instance, name=Slab-1, part=Slab
10., 0., 0.
10., 0., 0., 10., 0., 1., 90.
*End Instance
*Node
10, 5., 5., 5.
*Nset, nset=Far, instance=Slab-1
30
*End Assembly
"""
BULK = """\
SOL 101
CEND
BEGIN BULK
$ small, large and free fields; system 2 is cylindrical about (1, 0) and is given in system 1
GRID           1              0.      0.      0.
GRID           2       2      0.      0.      0.
GRID*                  3                           .3D+1              0.
*                     0.
GRID,4,,,20.-1
grid\t5\t2\t2.\t90.
GRID           6       1     -7.      2.
CTRIA3         1      11       1       2       5
CTRIA3,2,11,1,5,4
CQUAD4         3      12       2       3       6       5     30.              +A
+A                     1      .1      .1      .1      .1
CBAR           4      13       1       4      0.      0.      1.
CORD2R,1,,10.,0.,0.,10.,0.,1.,+
+,11.,0.,0.
CORD2C         2       1     -9.      0.      0.     -9.      0.      1.
              0.      0.      0.
ENDDATA
"""


def read(path, text):
    path.write_text(text)
    return rm.read_mesh(path)


def test_abaqus_sets(tmp_path):
    mesh = read(tmp_path / "a.inp", PART)
    assert (mesh.area, area(mesh, "left bay"), area(mesh, "Some")) == approx((6, 2, 5))
    assert length(mesh, "Low") == approx(3)
    assert length(mesh, "Bend") == approx(5)  # without the side that cuts the corner
    assert named_points(mesh, "Posts").tolist() == [[0, 0], [3, 2]]
    assert "Posts" not in mesh.group_names["lines"]


def test_abaqus_instance_is_placed(tmp_path):
    assert named_points(read(tmp_path / "a.inp", ASSEMBLY), "Far") == approx(np.array([[10, 3]]))


def test_abaqus_cut_off_among_its_elements(tmp_path):
    with pytest.warns(rm.PlateWarning, match="may be truncated"):
        read(tmp_path / "a.inp", PART.partition("*element")[0].replace(", nset=Low", ""))


def test_nastran_fields_systems_and_properties(tmp_path):
    mesh = read(tmp_path / "a.bdf", BULK)
    expected = np.array([(0, 0), (1, 0), (3, 0), (0, 2), (1, 2), (3, 2)])
    assert mesh.points[np.argsort(mesh.input_indices)] == approx(expected)
    assert (area(mesh, 11), area(mesh, 12), length(mesh, 13)) == approx((2, 4, 2))


def test_nastran_default_spherical_system(tmp_path):
    text = "GRDSET,,5\nCORD2S,5,,0.,0.,0.,0.,0.,1.\n,1.,0.,0.\nCTRIA3,1,1,1,2,3\n"
    text += "GRID,1,0,0.,0.,0.\nGRID,2,,2.,90.,0.\nGRID,3,,3.,90.,30.\n"
    assert read(tmp_path / "a.nas", text).area == approx(1.5)


@pytest.mark.parametrize(
    ("name", "text", "included"),
    [
        ("a.inp", "*Heading\n*Include, input=part.txt\n", PART),
        ("a.bdf", "include 'part.txt'\n", BULK),
    ],
)
def test_includes(tmp_path, name, text, included):
    with pytest.raises(rm.PlateError, match=r"includes 'part\.txt', which is not at"):
        read(tmp_path / name, text)
    (tmp_path / "part.txt").write_text(included)
    assert read(tmp_path / name, text).area == approx(6)
    (tmp_path / "part.txt").write_text(text)
    with pytest.raises(rm.PlateError, match="includes itself"):
        read(tmp_path / name, text)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.inp", ASSEMBLY + "*Instance, name=B, part=Slab\n", "several parts"),
        ("a.inp", PART + "*NGEN\n10, 30, 5\n", r"\*NGEN is not read"),
        ("a.inp", "*SYSTEM\n1., 0., 0.\n" + PART, r"\*SYSTEM is not read"),
        ("a.inp", PART.replace("s4r", "U1"), "type U1"),
        ("a.inp", PART.replace("60, 3.", "50, 3."), "Node 50 is defined twice"),
        ("a.inp", PART.replace("60, 50", "60"), "does not have 4 nodes"),
        ("a.inp", PART.replace("50, 1., 2., 0.", "50, 1,5, 2,0"), "not flat"),
        ("a.bdf", BULK.replace("CORD2R", "CORD1R"), "coordinate system 1"),
        ("a.bdf", BULK.replace("ENDDATA", ""), "no ENDDATA"),
        ("a.bdf", BULK.replace("CTRIA3,2,11,1,5,4", "CTRIA3 2 11 1 5 4"), "8 columns"),
        ("a.bdf", BULK.replace("1,5,4", "1,5,9"), "node 9 is used but not defined"),
    ],
)
def test_refused(tmp_path, name, text, message):
    with pytest.raises(rm.PlateError, match=message):
        read(tmp_path / name, text)
