"""Valid files, damaged at random: the outcome is the right mesh or a PlateError, in
little memory.
"""

import random
import re
import tracemalloc
import warnings

import gmsh
import meshio
import numpy as np
import pytest
from dolfinx.io import vtkhdf
from dolfinx.mesh import create_rectangle
from mpi4py import MPI
from pytest import approx

from mesh_files import ASSEMBLY, BULK, POINTS, POLY_DATA, TRIANGLES, write
from rmplate.errors import PlateError
from rmplate.readers.formats import read_file

TRIALS = 25
OFF = "OFF 6 2 0\n0 0 0\n1 0 0\n3 0 0\n0 2 0\n1 2 0\n3 2 0\n4 0 1 4 3\n4 1 2 5 4\n"
TEXTS = {"a.inp": ASSEMBLY, "a.bdf": BULK, "poly.vtk": POLY_DATA, "a.off": OFF}
GMSH = {  # the version, and whether binary
    **{"2.msh": (2.2, 0), "4.msh": (4.1, 0), "binary2.msh": (2.2, 1), "binary4.msh": (4.1, 1)},
    **{"a.unv": (4.1, 0), "a.vtk": (4.1, 0), "binary.vtk": (4.1, 1)},
}
MESHIO = {
    "a.vtu": {"binary": False},
    "binary.vtu": {},
    "a.xdmf": {"data_format": "XML"},
    "a.obj": {},
    "a.mesh": {},
}
NAMES = [*TEXTS, *GMSH, *MESHIO]
NUMBER = rb"(?<![\w.+-])\d[\d.]*"


@pytest.fixture(params=NAMES)
def path(request, tmp_path):
    path = tmp_path / request.param
    if path.name in TEXTS:
        path.write_text(TEXTS[path.name])
    elif path.name in MESHIO:
        cells = {"triangle": np.array(TRIANGLES[:2]), "quad": np.array([(1, 2, 5, 4)])}
        meshio.write(path, meshio.Mesh(POINTS, cells), **MESHIO[path.name])
    else:
        gmsh.initialize(interruptible=False)
        gmsh.option.setNumber("General.Terminal", 0)
        gmsh.model.occ.addRectangle(0, 0, 0, 3, 2)
        gmsh.model.occ.synchronize()
        gmsh.model.addPhysicalGroup(1, [1], name="south")
        gmsh.model.addPhysicalGroup(2, [1], name="slab")
        for name, value in zip(["MshFileVersion", "Binary", "MeshSizeMin"], [*GMSH[path.name], 2]):
            gmsh.option.setNumber(f"Mesh.{name}", value)
        gmsh.model.mesh.generate(2)
        gmsh.write(str(path))
        gmsh.finalize()
    assert outcome(path, path.read_bytes()) == approx(6)
    return path


def outcome(path, raw):
    """The area that is read without a word, or None."""
    path.write_bytes(raw)
    notes = []
    tracemalloc.start()
    try:
        with warnings.catch_warnings(action="error"):
            data = read_file(path, None, 1.0, {}, notes)
    except PlateError as error:
        assert not isinstance(error.__cause__, Warning | MemoryError), raw
        assert len(str(error)) < 600, raw
        return None
    finally:
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert peak < 30e6, raw
    corners = data.points[data.triangles]
    return None if notes else np.abs(np.linalg.det(corners[:, 1:] - corners[:, :1])).sum() / 2


def span_of_a_number(raw, rng):
    return rng.choice([match.span() for match in re.finditer(NUMBER, raw)])


def test_cut_short(path):
    raw, rng = path.read_bytes(), random.Random(1)
    for _ in range(TRIALS):
        cut = raw[: rng.randrange(len(raw))]
        assert outcome(path, cut) in (None, approx(6)), cut


@pytest.mark.parametrize("path", [name for name in NAMES if "binary" not in name], indirect=True)
def test_a_word_in_place_of_a_number(path):
    raw, rng = path.read_bytes(), random.Random(2)
    for _ in range(TRIALS):
        start, end = span_of_a_number(raw, rng)
        changed = raw[:start] + b"?" * (end - start) + raw[end:]
        assert outcome(path, changed) in (None, approx(6)), changed


def any_damage(raw, rng):
    lines, place = raw.splitlines(keepends=True), rng.randrange(len(raw))
    row, (start, end) = rng.randrange(len(lines)), span_of_a_number(raw, rng)
    extremes = [b"0", b"-1", b"999999999", b"9" * 30, b"1e308", b"nan", b"inf", b"0.5", b""]
    return rng.choice(
        [
            raw[:start] + rng.choice(extremes) + raw[end:],
            raw[:place] + rng.choice([b"\xff\xff\xff\x7f", rng.randbytes(4)]) + raw[place + 4 :],
            b"".join(lines[:row] + lines[row + 1 :]),
            b"".join(lines[: row + 1] + lines[row:]),
        ]
    )


@pytest.mark.slow
def test_any_damage_gives_a_sound_mesh_or_an_error(path):
    """Another number or a lost line may leave a valid file, of another plate."""
    raw, rng = path.read_bytes(), random.Random(3)
    for _ in range(2 * TRIALS):
        changed = any_damage(raw, rng)
        assert (found := outcome(path, changed)) is None or 0 < found < np.inf, changed


@pytest.mark.parametrize("name", ["a.med", "a.vtkhdf"])
def test_damaged_hdf5(tmp_path, name):
    path = tmp_path / name
    if name == "a.med":
        write(path)
    else:
        vtkhdf.write_mesh(path, create_rectangle(MPI.COMM_SELF, [(0, 0), (3, 2)], (2, 1)))
    raw, rng = path.read_bytes(), random.Random(4)
    assert outcome(path, raw) == approx(6)
    for place in rng.sample(np.flatnonzero(list(raw)).tolist(), TRIALS):
        assert outcome(path, raw[:place]) in (None, approx(6))
        found = outcome(path, raw[:place] + rng.randbytes(2) + raw[place + 2 :])
        assert found is None or 0 < found < np.inf
