"""Read a plate from a mesh file, or from a drawing that is then meshed."""

import os
import warnings
from pathlib import Path

from rmplate import _checks as checks
from rmplate._parallel import Comm, on_root
from rmplate.errors import PlateError, PlateWarning
from rmplate.meshing.mesh import PlateMesh, default_comm


def read_mesh(
    path: str | os.PathLike[str], *, size: float | None = None, comm: Comm | None = None
) -> PlateMesh:
    """The plate in a file, in the file's own length unit and with its groups. Collective.

    The ending of the name tells the format: .msh, .xdmf, .inp, .bdf, .vtu and others for a mesh,
    .dxf or .step for an outline. An outline is meshed with cells about `size` across: by default,
    the root of its area over 32. Only rank 0 opens the file.
    """
    from rmplate.meshing.readers.formats import read_file

    if not isinstance(path, str | os.PathLike):
        raise PlateError(f"read_mesh needs the path of a file, not {path!r}.")
    size = None if size is None else checks.positive("size", size)
    comm = default_comm(comm)
    notes: list[str] = []
    try:
        mesh = PlateMesh.distribute(on_root(comm, lambda: read_file(Path(path), size, notes)), comm)
    except PlateError as error:
        raise PlateError(f"{os.fspath(path)}: {error}") from error.__cause__
    # Every rank warns, so that all stop together where warnings are errors.
    for note in comm.bcast(notes):
        warnings.warn(f"{os.fspath(path)}: {note}", PlateWarning, stacklevel=2)
    return mesh
