"""Read a plate from a mesh file, or from a drawing that is then meshed."""

import os
from pathlib import Path

from rmplate import _checks as checks
from rmplate._parallel import Comm, on_root
from rmplate.errors import Notice, PlateError, warn_all
from rmplate.meshing.mesh import PlateMesh, default_comm


def read_mesh(
    path: str | os.PathLike[str], *, size: float | None = None, comm: Comm | None = None
) -> PlateMesh:
    """The plate in a file, in the file's own length unit and with its groups. Collective.

    The ending of the name tells the format: .msh, .xdmf, .inp, .bdf, .vtu and others for a mesh,
    .dxf or .step for an outline. An outline is meshed with cells about `size` across: by default,
    the root of its area over 32. Only rank 0 opens the file.
    """
    from rmplate.readers.formats import read_file

    if not isinstance(path, str | os.PathLike):
        raise PlateError(
            f"read_mesh needs the path of a file, not {path!r}.", code="wrong-type", argument="path"
        )
    size = None if size is None else checks.positive("size", size)
    comm = default_comm(comm)
    notes: list[Notice] = []
    try:
        mesh = PlateMesh.distribute(on_root(comm, lambda: read_file(Path(path), size, notes)), comm)
    except PlateError as error:
        raise error._prefixed(os.fspath(path)) from error.__cause__
    # Every rank warns, so that all stop together where warnings are errors.
    warn_all(note._prefixed(os.fspath(path)) for note in comm.bcast(notes))
    return mesh
