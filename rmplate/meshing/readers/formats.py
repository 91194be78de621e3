"""Choose the reader for a file."""

from pathlib import Path

from rmplate.errors import PlateError
from rmplate.meshing.data import MeshData
from rmplate.meshing.readers.convert import to_mesh_data
from rmplate.meshing.readers.msh import read_msh


def read_file(path: Path, size: float | None, notes: list[str]) -> MeshData:
    """The mesh in a file. What the user should be warned of is added to `notes`."""
    if not path.is_file():
        raise PlateError("There is no such file. Check the path.")
    if size is not None:
        raise PlateError("The file is a mesh already, so size does not apply. Leave it out.")
    return to_mesh_data(read_msh(path), notes)
