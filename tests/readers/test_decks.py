"""Abaqus and Nastran input decks."""

import numpy as np
import pytest
from pytest import approx

import rmplate as rm
from command import SECTION, command  # noqa: F401
from mesh_files import ASSEMBLY, BULK, PART, POINTS, read
from mesh_measures import area, length
from rmplate.meshing.select import named_points

pytestmark = pytest.mark.filterwarnings("error::rmplate.PlateWarning")


def test_abaqus_sets(tmp_path):
    mesh = read(tmp_path / "a.inp", PART)
    assert (mesh.area, area(mesh, "left bay"), area(mesh, "Some")) == approx((6, 2, 5))
    assert length(mesh, "Low") == approx(3)
    assert length(mesh, "Bend") == approx(5)  # without the side that cuts the corner
    assert named_points(mesh, "Posts").tolist() == [[0, 0], [3, 2]]
    assert "Posts" not in mesh.group_names["lines"]


def test_abaqus_instance_is_placed(tmp_path):
    assert named_points(read(tmp_path / "a.inp", ASSEMBLY), "Far") == approx(np.array([[10, 3]]))


def in_assembly(text):
    return ASSEMBLY.replace("*End Assembly", text + "*End Assembly")


def test_abaqus_names_are_local_to_the_part_or_the_assembly(tmp_path):
    sets = "*Nset, nset=LOW, instance=Slab-1\n10, 40\n*Elset, elset=Some, instance=Slab-1\n1\n"
    mesh = read(tmp_path / "a.inp", in_assembly(sets))
    assert (length(mesh, "LOW"), length(mesh, "Slab-1.Low")) == approx((2, 3))
    assert (area(mesh, "Some"), area(mesh, "Slab-1.Some")) == approx((1, 5))


@pytest.mark.parametrize(
    "sets",
    [
        "*Nset, nset=A\nSlab-1.10, slab-1.20, SLAB-1.30\n",
        "*Nset, nset=A\nSlab-1.Low\n",
        '*Nset, nset=A\n"Slab-1"."Low", 40\n',  # 40 would be a node of the assembly itself
        "*Nset, nset=B, inst=Slab-1\nLow\n*Nset, nset=A\nB\n",
        "*Nse, ns=A, instance=Slab-1,\n GEN\n1, 30\n",
        "*Instance, name=Punch, part=Rigid\n*End Instance\n*Nset, nset=A, instance=Punch\n40\n"
        "*Nset, nset=A\nPunch.50, Slab-1.Low\n",
    ],
)
def test_abaqus_members_of_an_assembly_set(tmp_path, sets):
    assert length(read(tmp_path / "a.inp", in_assembly(sets)), "A") == approx(3)


def test_abaqus_abbreviations_and_a_vast_range(tmp_path):
    text = PART.replace("*element, TYPE", "*elem, TY").replace(
        "generate\n2, 7,", "gene\n2, 9999999999997,"
    )
    assert area(read(tmp_path / "a.inp", text), "Some") == approx(5)


def test_abaqus_data_in_another_file(tmp_path):
    (tmp_path / "nodes, all.txt").write_text("** nodes\n1, 0, 0\n2, 3, 0\n3, 0, 2")
    text = '*NODE, INP="nodes, all.txt"\n*ELEMENT, TYPE=S3\n1, 1, 2, 3\n'
    assert read(tmp_path / "a.inp", text).area == approx(3)


def test_abaqus_line_elements_outrank_a_node_set_of_their_name(tmp_path):
    text = (
        PART
        + "*Element, type=B31, elset=Legs\n8, 10, 40\n9, 20, 50\n*Nset, nset=Legs, elset=Legs\n"
    )
    assert length(read(tmp_path / "a.inp", text), "Legs") == approx(4)


@pytest.mark.parametrize("inner", ["sub/part.txt", "part.txt"])
@pytest.mark.parametrize(
    ("name", "line", "text"),
    [("a.inp", "*INCL, INP={}\n", PART), ("a.fem", "INCLUDE '{}'\n", BULK)],
)
def test_nested_includes_from_either_folder(tmp_path, name, line, text, inner):
    (tmp_path / "sub").mkdir()
    (tmp_path / "sub/part.txt").write_text(text)
    (tmp_path / "sub/outer.txt").write_text(line.format(inner))
    assert read(tmp_path / name, line.format("sub\\outer.txt")).area == approx(6)


def test_includes_that_multiply(tmp_path):
    (tmp_path / "40").write_text("** nothing\n" * 2000)
    for level in range(40):
        (tmp_path / str(level)).write_text(f"*INCLUDE, INPUT={level + 1}\n" * 2)
    with pytest.raises(rm.PlateError, match="over and over"):
        read(tmp_path / "a.inp", "*INCLUDE, INPUT=0\n")


@pytest.mark.parametrize(
    ("name", "encoding"), [("Опора", "cp1251"), ("Płyta", "cp1250"), ("支座", "gbk")]
)
def test_names_in_an_unknown_code_page(tmp_path, name, encoding):
    text = PART.replace("Some", name)
    assert area(read(tmp_path / "a.inp", text.encode() + b"** caf\xe9\n"), name) == approx(5)
    with pytest.warns(rm.PlateWarning, match="not UTF-8"):
        read(tmp_path / "a.inp", text.encode(encoding))


def test_the_command_says_why_such_a_name_is_not_found(rmplate, tmp_path):
    (tmp_path / "a.inp").write_text(PART.replace("Bend", "Опора"), "cp1251")
    case = f'[mesh]\nfile = "a.inp"\n{SECTION}[[supports]]\ntype = "clamped"\non = "Опора"\n'
    line = rmplate.refusal(f'version = 1\n{case}[[loads]]\ntype = "pressure"\nvalue = 1\n')
    assert "no line group 'Опора'" in line
    assert "not UTF-8" in line


@pytest.mark.parametrize(
    "changes",
    [
        {
            "*                     0.\n": "# a remark, with a comma\n// another\n"
            "*                     0.\n"
        },
        {"1.,+\n+,11.,0.,0.\n": "1.,+R1\n", "ENDDATA": "+R1,11.,0.,0.\nENDDATA"},
        {"1.,+\n+,11.,0.,0.\n": "1.,+R1\n", "BULK\n": "BULK\n*R1,11.,0.,0.\n"},
        {"1.,+\n+,11.,0.,0.\n": "1.,+R*\n+R*     11.     0.      0.\n"},
        {"1.,+\n+,11.,0.,0.\n": "1.,+A\n+A,11.,0.,0.\n"},
        {"1.,+\n+,11.,0.,0.\n": "1.,+,+,11.,0.,0.\n"},
        {"GRID,4,,,20.-1\n": "GRID,4,,,20.-1\nGRID*,4,,0.,2.\n*,0.\n"},
    ],
)
def test_nastran_comments_and_continuations(tmp_path, changes):
    text = BULK
    for old, new in changes.items():
        assert old in text
        text = text.replace(old, new)
    mesh = read(tmp_path / "a.fem", text)
    assert mesh.points[np.argsort(mesh.input_indices)] == approx(POINTS[:, :2])


def test_nastran_cell_with_a_node_on_one_side_only(tmp_path):
    text = "GRID,1,,0.,0.\nGRID,2,,2.,0.\nGRID,3,,0.,2.\nGRID,4,,1.,-.25\nCTRIA6,1,1,1,2,3,4\n"
    assert read(tmp_path / "a.bdf", text).area == approx(2.25)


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
        ("a.bdf", BULK.replace("GRID,4,,,", "GRID,*1,=,,"), "Replication"),
        ("a.inp", PART.replace("3.D0", "<span>"), "PARAMETER is not read"),
        ("a.bdf", BULK.replace("ENDDATA", ""), "no ENDDATA"),
        ("a.bdf", BULK.replace("CTRIA3,2,11,1,5,4", "CTRIA3 2 11 1 5 4"), "8 columns"),
        ("a.bdf", BULK.replace("1,5,4", "1,5,9"), "node 9 is used but not defined"),
    ],
)
def test_refused(tmp_path, name, text, message):
    with pytest.raises(rm.PlateError, match=message):
        read(tmp_path / name, text)
