"""VTK's formats, in the forms that meshio and DOLFINx do not write."""

import base64
import struct
import zlib

import meshio
import numpy as np
import pytest
from pytest import approx

import rmplate as rm
from mesh_files import POINTS, POLY_DATA, TRIANGLES, read, write
from mesh_measures import area, length

pytestmark = pytest.mark.filterwarnings("error::rmplate.PlateWarning")


def array(name, values, kind="Int64"):
    text = " ".join(map(str, np.ravel(values)))
    return f'<DataArray Name="{name}" type="{kind}" format="ascii">{text}</DataArray>'


def piece(points, cells, ghosts=None, ids=None):
    return f"""<Piece NumberOfPoints="{len(points)}" NumberOfCells="{len(cells)}">
    <Points>{array("x", points, "Float64")}</Points>
    <Cells>{array("connectivity", cells)}{array("offsets", 3 + 3 * np.arange(len(cells)))}
    {array("types", [5] * len(cells))}</Cells>
    <CellData>{array("vtkGhostType", ghosts) if ghosts else ""}</CellData>
    <PointData>{array("vtkOriginalPointIds", ids) if ids else ""}</PointData></Piece>"""


def grid(*pieces):
    inside = f"<UnstructuredGrid>{''.join(pieces)}</UnstructuredGrid>"
    return f'<VTKFile type="UnstructuredGrid">{inside}</VTKFile>'


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_legacy_poly_data(tmp_path, line_end):
    mesh = read(tmp_path / "a.vtk", POLY_DATA.replace("\n", line_end))
    assert (length(mesh, 7), area(mesh, 8), area(mesh, 9)) == approx((3, 2, 4))


@pytest.mark.parametrize("version", ["4.2", "5.1"])
@pytest.mark.parametrize("binary", [False, True])
def test_legacy_grid(tmp_path, version, binary):
    data = {"id": [np.int32([1, 2, 2, 2])], "moment": [np.ones((4, 3))]}
    source = meshio.Mesh(POINTS, {"triangle": TRIANGLES}, {"w": POINTS[:, 0]}, data)
    meshio.vtk.write(tmp_path / "a.vtk", source, fmt_version=version, binary=binary)
    assert area(rm.read_mesh(tmp_path / "a.vtk"), 2) == approx(5)


def test_legacy_strings_and_bits_are_passed_over(tmp_path):
    text = b"# vtk DataFile Version 4.2\nslab\nBINARY\nDATASET POLYDATA\nFIELD FieldData 2\n"
    text += b"note 1 2 string\n\xc2a\n\x80\x64" + 100 * b"x" + b"\nflags 1 9 bit\n\xff\x80\n"
    text += b"POINTS 6 float\n" + QUAD[0] + b"\nPOLYGONS 1 5\n" + QUAD[2] + QUAD[1]
    assert read(tmp_path / "a.vtk", text).area == approx(6)


def test_legacy_structured_grid(tmp_path):
    text = "# vtk DataFile Version 3.0\nslab\nASCII\nDATASET STRUCTURED_POINTS\n"
    text += "DIMENSIONS 4 3 1\nORIGIN 0 0 0\nSPACING 1 1 1\n"
    assert read(tmp_path / "a.vtk", text).area == approx(6)


@pytest.mark.parametrize("compression", [None, "zlib", "lzma"])
def test_compression(tmp_path, compression):
    path = tmp_path / "a.vtu"
    meshio.vtu.write(path, meshio.Mesh(POINTS, {"triangle": TRIANGLES}), compression=compression)
    assert rm.read_mesh(path).area == approx(6)


def test_lz4_is_named(tmp_path):
    text = write(tmp_path / "a.vtu").read_text().replace("vtkZLib", "vtkLZ4")
    with pytest.raises(rm.PlateError, match=r"LZ4 compression is not read.*ZLib"):
        read(tmp_path / "a.vtu", text)


def appended(arrays, encoding, packed):
    """Big-endian PolyData with one quad, from its points, nodes and offsets."""
    blocks = []
    for data in arrays:
        small = zlib.compress(data)
        sizes = (1, len(data), len(data), len(small)) if packed else (len(data),)
        parts = struct.pack(f">{len(sizes)}Q", *sizes), small if packed else data
        blocks.append(b"".join(parts if encoding == "raw" else map(base64.b64encode, parts)))
    at = [f'format="appended" offset="{len(b"".join(blocks[:n]))}"' for n in range(3)]
    compressor = 'compressor="vtkZLibDataCompressor"' if packed else ""
    head = f"""<VTKFile type="PolyData" byte_order="BigEndian" header_type="UInt64" {compressor}>
    <PolyData><Piece NumberOfPoints="6" NumberOfPolys="1">
    <Points><DataArray type="Float32" NumberOfComponents="3" {at[0]}/></Points>
    <Polys><DataArray type="Int32" Name="connectivity" {at[1]}/>
    <DataArray type="Int32" Name="offsets" {at[2]}/></Polys></Piece></PolyData>
    <AppendedData encoding="{encoding}">\n_"""
    return head.encode() + b"".join(blocks) + b"\n</AppendedData></VTKFile>"


QUAD = [POINTS.astype(">f4").tobytes(), struct.pack(">4i", 0, 2, 5, 3), struct.pack(">i", 4)]


@pytest.mark.parametrize("encoding", ["raw", "base64"])
@pytest.mark.parametrize("packed", [False, True])
def test_appended_data(tmp_path, encoding, packed):
    assert read(tmp_path / "a.vtp", appended(QUAD, encoding, packed)).area == approx(6)


def test_no_more_is_unpacked_than_the_mesh_needs(tmp_path):
    with pytest.raises(rm.PlateError, match="has 20 values, not 18"):
        read(tmp_path / "a.vtp", appended([bytes(10**6), *QUAD[1:]], "raw", True))


@pytest.mark.parametrize("ids", [None, [0, 1, 2, 3, 4, 5]], ids=["no ids", "ids of each piece"])
def test_pieces_are_joined_without_their_ghosts(tmp_path, ids):
    left = piece(POINTS, TRIANGLES[:3], [0, 0, 1], ids)
    right = piece(POINTS[::-1], 5 - np.array(TRIANGLES[1:]), [1, 0, 0], ids)
    mesh = read(tmp_path / "a.vtu", grid(left, piece([], []), right))
    assert (mesh.area, length(mesh, None)) == approx((6, 10))


def test_a_slit_between_pieces_stays_open(tmp_path):
    left = piece(POINTS, TRIANGLES[:2], ids=[0, 1, 2, 3, 4, 5])
    right = piece(POINTS, TRIANGLES[2:], ids=[0, 1, 2, 3, 6, 5])
    with pytest.warns(rm.PlateWarning, match="coincident nodes"):
        assert length(read(tmp_path / "a.vtu", grid(left, right)), None) == approx(14)


def test_one_piece_of_several(tmp_path):
    with pytest.warns(rm.PlateWarning, match=r"give a000002\.pvtu"):
        read(tmp_path / "a_p1_000002.vtu", grid(piece(POINTS, TRIANGLES[:2])))


@pytest.mark.parametrize(
    ("named", "message"), [("b.vtu", "is missing"), ("a.pvd", "more than once")]
)
def test_collection_that_names_the_wrong_file(tmp_path, named, message):
    text = (
        f'<VTKFile type="Collection"><Collection><DataSet file="{named}"/></Collection></VTKFile>'
    )
    with pytest.raises(rm.PlateError, match=message):
        read(tmp_path / "a.pvd", text)
