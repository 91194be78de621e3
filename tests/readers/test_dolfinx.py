"""The files that DOLFINx writes."""

import basix.ufl
import dolfinx
import numpy as np
import pytest
from dolfinx.io import vtkhdf
from mpi4py import MPI
from pytest import approx

import rmplate as rm
from mesh_measures import area, length
from rmplate.meshing.select import named_points

pytestmark = pytest.mark.filterwarnings("error::rmplate.PlateWarning")
CELLS = ["triangle", "quadrilateral"]


def square(cell, order=1, comm=MPI.COMM_SELF):
    """The unit square in 4 by 4; of a higher order, its top bulges to y = 1 + x (1 - x)."""
    mesh = dolfinx.mesh.create_unit_square(comm, 4, 4, dolfinx.mesh.CellType[cell])
    if order == 1:
        return mesh
    variant = basix.LagrangeVariant.equispaced
    element = basix.ufl.element("Lagrange", cell, order, variant, shape=(2,))
    space = dolfinx.fem.functionspace(mesh, element)
    x, y, _ = space.tabulate_dof_coordinates().T
    points = np.column_stack([x, y * (1 + x * (1 - x))])
    return dolfinx.mesh.create_mesh(comm, space.dofmap.list.astype(np.int64), element, points)


def area_of(order):
    return 1 if order == 1 else 1 + (1 - 1 / 8**2) / 6  # the trapezoidal rule, in 8 parts


def tags(mesh, dim, name, limit):
    found = dolfinx.mesh.locate_entities(
        mesh, dim, lambda x: (np.add(limit, 1e-9) > x[:2].T).all(axis=1)
    )
    mesh.topology.create_connectivity(dim, 2)
    made = dolfinx.mesh.meshtags(mesh, dim, found, np.full(len(found), 3, dtype=np.int32))
    made.name = name
    return made


@pytest.mark.parametrize("encoding", ["HDF5", "ASCII"])
@pytest.mark.parametrize("cell", CELLS)
def test_xdmf_with_tags_and_a_time_series(tmp_path, encoding, cell):
    source, storage = square(cell), dolfinx.io.XDMFFile.Encoding[encoding]
    with dolfinx.io.XDMFFile(source.comm, tmp_path / "a.xdmf", "w", storage) as file:
        file.write_mesh(source)
        for dim, limit in enumerate([(0, 0), (0, 1), (0.25, 1)]):
            file.write_meshtags(tags(source, dim, f"tags{dim}", limit), source.geometry)
        for time in (0, 1):
            field = dolfinx.fem.Function(dolfinx.fem.functionspace(source, ("DG", 0)))
            file.write_function(field, time)
    mesh = rm.read_mesh(tmp_path / "a.xdmf")
    assert (mesh.area, length(mesh, 3), area(mesh, 3)) == approx((1, 1, 0.25))
    assert named_points(mesh, 3) == approx(np.zeros((1, 2)))


@pytest.mark.parametrize("cell", CELLS)
def test_xdmf_of_second_order_with_two_sets_of_tags(tmp_path, cell):
    source = square(cell, 2)
    with dolfinx.io.XDMFFile(source.comm, tmp_path / "a.xdmf", "w") as file:
        file.write_mesh(source)
        file.write_meshtags(tags(source, 1, "west", (0, 1)), source.geometry)
        file.write_meshtags(tags(source, 1, "south", (0.5, 0)), source.geometry)
        file.write_meshtags(tags(source, 2, "all", (2, 2)), source.geometry)
    mesh = rm.read_mesh(tmp_path / "a.xdmf")
    found = area(mesh, 3), length(mesh, "west=3"), length(mesh, "south=3")
    assert found == approx((area_of(2), 1, 0.5))


@pytest.mark.parametrize("order", [1, 2, 3])
@pytest.mark.parametrize("cell", CELLS)
def test_vtk(tmp_path, cell, order):
    source = square(cell, order)
    with dolfinx.io.VTKFile(source.comm, tmp_path / "a.pvd", "w") as file:
        file.write_mesh(source, 0)
        file.write_mesh(source, 1)
    vtkhdf.write_mesh(tmp_path / "a.vtkhdf", source)
    for name in ("a.pvd", "a000001.pvtu", "a_p0_000000.vtu", "a.vtkhdf"):
        assert rm.read_mesh(tmp_path / name).area == approx(area_of(order))
    if order > 1:  # the chords alone would keep an error of 2e-3
        assert rm.read_mesh(tmp_path / "a.pvd").refined(2).area == approx(7 / 6, rel=3e-4)


@pytest.mark.parallel
@pytest.mark.parametrize("element", [("Lagrange", 2), ("DG", 0), ("DG", 1)])
def test_fields_from_any_number_of_ranks(tmp_path, element):
    source = square("triangle", comm=MPI.COMM_WORLD)
    folder = source.comm.bcast(tmp_path)
    field = dolfinx.fem.Function(dolfinx.fem.functionspace(source, element))
    with dolfinx.io.VTKFile(source.comm, folder / "a.pvd", "w") as file:
        file.write_function(field)
        file.write_mesh(source)
    vtkhdf.write_mesh(folder / "a.vtkhdf", source)
    source.comm.barrier()
    for name in ("a.pvd", "a000001.pvtu", "a.vtkhdf"):
        assert rm.read_mesh(folder / name).area == approx(1)  # and no warning of a crack


def test_adios2_folder_is_named(tmp_path):
    (tmp_path / "a.bp").mkdir()
    with pytest.raises(rm.PlateError, match=r"ADIOS2.*XDMFFile"):
        rm.read_mesh(tmp_path / "a.bp")
