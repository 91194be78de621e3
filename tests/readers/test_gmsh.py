"""Files that Gmsh writes: .msh in each version, its exports, and STEP."""

import sys

import gmsh
import numpy as np
import pytest
from pytest import approx

import rmplate as rm
from mesh_measures import area, length
from rmplate.meshing.select import named_points

pytestmark = pytest.mark.filterwarnings("error::rmplate.PlateWarning")
VERSIONS = [(2.2, 0), (2.2, 1), (4.1, 0), (4.1, 1)]


@pytest.fixture
def occ():
    gmsh.initialize(interruptible=False)
    gmsh.option.setNumber("General.Terminal", 0)
    yield gmsh.model.occ
    gmsh.finalize()


def save(path, **options):
    for name, value in options.items():
        gmsh.option.setNumber(f"Mesh.{name}", value)
    gmsh.model.occ.synchronize()
    if path.suffix != ".step" and not len(gmsh.model.mesh.getNodes()[0]):
        gmsh.model.mesh.generate(3)
    gmsh.write(str(path))
    return path


def two_bays(occ):
    """A 3 by 2 plate of triangles and quads, its groups overlapping and sharing numbers."""
    occ.fragment([(2, occ.addRectangle(0, 0, 0, 1, 2))], [(2, occ.addRectangle(1, 0, 0, 2, 2))])
    occ.synchronize()

    def within(dim, x, y):
        return [t for _, t in gmsh.model.getEntitiesInBoundingBox(-1, -1, -1, x, y, 1, dim)]

    gmsh.model.addPhysicalGroup(0, within(0, 0.1, 0.1), 1, "corner")
    gmsh.model.addPhysicalGroup(1, within(1, 0.1, 3), 1, "côté gauche")
    gmsh.model.addPhysicalGroup(1, within(1, 0.1, 3) + within(1, 4, 0.1), 5)
    gmsh.model.addPhysicalGroup(2, [1], 1, "bay")
    gmsh.model.addPhysicalGroup(2, [1, 2], 2, "all")
    gmsh.model.mesh.setRecombine(2, 2)
    gmsh.model.mesh.setReverse(2, 1)


def assert_two_bays(mesh):
    assert (mesh.area, area(mesh, "bay"), area(mesh, 1), area(mesh, "all")) == approx((6, 2, 2, 6))
    assert (length(mesh, "côté gauche"), length(mesh, 1), length(mesh, 5)) == approx((2, 2, 5))
    assert named_points(mesh, "corner").tolist() == [[0, 0]]


@pytest.mark.parametrize(("version", "binary"), VERSIONS)
@pytest.mark.parametrize("order", [1, 2])
def test_versions(occ, tmp_path, monkeypatch, version, binary, order):
    two_bays(occ)
    path = save(tmp_path / "a.msh", MshFileVersion=version, Binary=binary, ElementOrder=order)
    monkeypatch.setitem(sys.modules, "gmsh", None)  # reading must not need it
    assert_two_bays(rm.read_mesh(path))


@pytest.mark.parametrize("option", ["SaveAll", "SaveParametric"])
def test_save_options(occ, tmp_path, option):
    two_bays(occ)
    assert_two_bays(rm.read_mesh(save(tmp_path / "a.msh", **{option: 1})))


@pytest.mark.parametrize(("version", "binary"), VERSIONS)
def test_partitioned(occ, tmp_path, version, binary):
    two_bays(occ)
    gmsh.model.mesh.generate(2)
    gmsh.model.mesh.partition(3)
    assert_two_bays(rm.read_mesh(save(tmp_path / "a.msh", MshFileVersion=version, Binary=binary)))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_saved_by_a_windows_editor(occ, tmp_path, encoding):
    two_bays(occ)
    path = save(tmp_path / "a.msh")
    copy = tmp_path / "COPY.MSH"
    copy.write_text(path.read_text("utf-8"), encoding, newline="\r\n")
    assert_two_bays(rm.read_mesh(copy))


@pytest.mark.parametrize(("version", "binary"), VERSIONS)
def test_truncated(occ, tmp_path, version, binary):
    two_bays(occ)
    path = save(tmp_path / "a.msh", MshFileVersion=version, Binary=binary)
    whole = path.read_bytes()
    for kept in (30, len(whole) // 2, len(whole) - 40):
        path.write_bytes(whole[:kept])
        with pytest.raises(rm.PlateError, match=r"a\.msh: The file is truncated"):
            rm.read_mesh(path)


@pytest.mark.parametrize(
    ("name", "order", "quads"),
    [
        *[("a.msh", order, quads) for order in (2, 3, 4) for quads in (0, 1)],
        *[(name, 2, 0) for name in ("a.inp", "a.bdf", "a.vtk", "a.unv", "a.med", "a.mesh")],
        *[(name, 2, 1) for name in ("a.inp", "a.bdf", "a.vtk", "a.med", "a.mesh")],
    ],
)
def test_higher_order_cells_follow_the_curve(occ, tmp_path, name, order, quads):
    occ.addDisk(0, 0, 0, 1, 1)
    occ.synchronize()
    gmsh.model.mesh.setTransfiniteCurve(1, 17)
    mesh = rm.read_mesh(save(tmp_path / name, ElementOrder=order, RecombineAll=quads))
    assert mesh.area == approx(16 * np.sin(np.pi / 16), rel=1e-4)  # 32 sides, not 16
    finer = mesh.refined(2)
    radii = np.linalg.norm(finer.points[finer.edges[finer.boundary]], axis=2)
    assert radii == approx(np.ones((128, 2)), rel=1e-4)  # on the chords, 5e-3 less


@pytest.mark.parametrize("order", [2, 3])
def test_thin_curved_quads(occ, tmp_path, order):
    """Each side bulges by more than the ring is wide."""
    ends = [occ.addPoint(radius, 0, 0) for radius in (1, 1.02)]
    occ.revolve([(1, occ.addLine(*ends))], 0, 0, 0, 0, 0, 1, np.pi / 2, [3], recombine=True)
    occ.synchronize()
    gmsh.model.mesh.setTransfiniteCurve(1, 2)
    mesh = rm.read_mesh(save(tmp_path / "a.msh", ElementOrder=order))
    assert mesh.area == approx(3 * np.sin(np.pi / 12) * (1.02**2 - 1), rel=1e-3)


@pytest.mark.parametrize("fields", [0, 1, 2], ids=["free", "small", "large"])
def test_nastran_export(occ, tmp_path, fields):
    two_bays(occ)
    mesh = rm.read_mesh(save(tmp_path / "a.bdf", BdfFieldFormat=fields))
    assert (area(mesh, 1), area(mesh, 2)) == approx((2, 4))


@pytest.mark.parametrize("name", ["a.unv", "a.med"])
@pytest.mark.parametrize("order", [1, 2])
def test_exports_with_names(occ, tmp_path, name, order):
    two_bays(occ)
    mesh = rm.read_mesh(save(tmp_path / name, ElementOrder=order, SecondOrderIncomplete=1))
    side = "côté_gauche" if name == "a.unv" else "côté gauche"
    assert (area(mesh, "all"), area(mesh, "bay"), length(mesh, side)) == approx((6, 2, 2))


@pytest.mark.parametrize("order", [1, 2])
def test_abaqus_export(occ, tmp_path, order):
    two_bays(occ)
    mesh = rm.read_mesh(save(tmp_path / "a.inp", SaveGroupsOfNodes=1, ElementOrder=order))
    assert (mesh.area, area(mesh, "bay"), length(mesh, "PhysicalLine5")) == approx((6, 2, 5))


@pytest.mark.parametrize("name", ["a.mesh", "a.su2", "a.stl", "a.vtk", "a.off", "a.obj"])
def test_other_exports(occ, tmp_path, name):
    occ.addRectangle(0, 0, 0, 3, 2)
    assert rm.read_mesh(save(tmp_path / name, RecombineAll=1)).area == approx(6)


def test_line_that_is_not_embedded(occ, tmp_path):
    occ.addRectangle(0, 0, 0, 3, 2)
    wall = occ.addLine(occ.addPoint(1, 0.5, 0), occ.addPoint(1, 1.5, 0))
    occ.synchronize()
    gmsh.model.addPhysicalGroup(1, [wall], name="wall")
    gmsh.model.addPhysicalGroup(2, [1])
    with pytest.warns(rm.PlateWarning, match="'wall' are no part of the plate"):
        assert rm.read_mesh(save(tmp_path / "a.msh")).area == approx(6)


@pytest.mark.parametrize("name", ["a.msh", "a.inp", "a.bdf", "a.vtk", "a.unv", "a.med", "a.step"])
def test_solid(occ, tmp_path, name):
    occ.addBox(0, 0, 0, 3, 2, 0.2)
    with pytest.raises(rm.PlateError, match="holds a solid"):
        rm.read_mesh(save(tmp_path / name))


@pytest.mark.parametrize("name", ["a.msh", "a.step"])
def test_dome(occ, tmp_path, name):
    occ.remove([(3, occ.addSphere(0, 0, 0, 1, angle1=1.2))])
    occ.remove([(2, 2)])
    with pytest.raises(rm.PlateError, match="not flat"):
        rm.read_mesh(save(tmp_path / name))


@pytest.mark.parametrize("name", ["a.msh", "a.geo", "a.step"])
def test_a_script_is_never_run(tmp_path, name):
    (tmp_path / name).write_text(f'Printf("ran") > "{tmp_path / "ran"}";\n')
    with pytest.raises(rm.PlateError, match=r"Gmsh|STEP"):
        rm.read_mesh(tmp_path / name)
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize("unit", ["SI_UNIT(.MILLI.,.METRE.)", "SI_UNIT($,.METRE.)", "inch"])
def test_step_faces_in_their_own_unit(occ, tmp_path, capfd, unit):
    occ.cut([(2, occ.addRectangle(0, 0, 5, 3, 2))], [(2, occ.addDisk(1, 1, 5, 0.5, 0.5))])
    occ.addRectangle(3, 0.5, 5, 1, 1)
    path = save(tmp_path / "a.step")
    text = path.read_text()
    assert "SI_UNIT(.MILLI.,.METRE.)" in text
    if unit == "inch":
        unit = "CONVERSION_BASED_UNIT('INCH',#9001)"
        inch = (
            "#9001 = LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(25.4),#9002);\n"
            "#9002 = ( LENGTH_UNIT() NAMED_UNIT(*) SI_UNIT( .MILLI.,.METRE.) );\n"
            "#9003 = DIMENSIONAL_EXPONENTS(1.,0.,0.,0.,0.,0.,0.);\n"
        )
        text = text.replace("DATA;\n", "DATA;\n" + inch).replace(
            "LENGTH_UNIT() NAMED_UNIT(*) SI_UNIT(.MILLI.,.METRE.)",
            f"{unit} LENGTH_UNIT() NAMED_UNIT(#9003)",
        )
    path.write_text(text.replace("SI_UNIT(.MILLI.,.METRE.)", unit))
    capfd.readouterr()
    mesh = rm.read_mesh(path, size=0.3)
    assert (mesh.area, area(mesh, "face2")) == approx((7 - np.pi / 4, 1), rel=3e-4)
    assert (length(mesh, "outline"), length(mesh, "holes")) == approx((12, np.pi), rel=1e-3)
    assert capfd.readouterr().out == ""


def test_damaged_step_is_refused_in_silence(occ, tmp_path, capfd):
    occ.addRectangle(0, 0, 0, 3, 2)
    path = save(tmp_path / "a.step")
    path.write_text(path.read_text().replace("EDGE_LOOP(", "EDGE_LOOP"))
    capfd.readouterr()
    with pytest.raises(rm.PlateError, match=r"damaged|no faces"):
        rm.read_mesh(path)
    assert capfd.readouterr().out == ""
