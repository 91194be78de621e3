"""Choose the reader for a file."""

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from rmplate.errors import Notice, PlateError
from rmplate.meshing.data import MeshData
from rmplate.meshing.drawing import Drawing
from rmplate.meshing.triangulate import triangulate
from rmplate.readers.abaqus import read_abaqus
from rmplate.readers.contents import damaged
from rmplate.readers.convert import to_mesh_data
from rmplate.readers.dxf import read_dxf
from rmplate.readers.msh import read_msh
from rmplate.readers.nastran import read_nastran
from rmplate.readers.step import read_step
from rmplate.readers.through_meshio import MESHIO_FORMATS, read_through_meshio
from rmplate.readers.xdmf import read_xdmf

_OUTLINES: dict[str, Callable[..., Drawing]] = {
    ".dxf": read_dxf,
    ".step": read_step,
    ".stp": read_step,
}
_MESHES = {
    **dict.fromkeys(MESHIO_FORMATS, read_through_meshio),
    **dict.fromkeys([".msh", ".msh2", ".msh4"], read_msh),
    **dict.fromkeys([".xdmf", ".xmf"], read_xdmf),
    **dict.fromkeys([".bdf", ".nas", ".fem", ".dat"], read_nastran),
    ".inp": read_abaqus,
}
_ADVICE = {
    ".geo": "A .geo file is a script, and is never run. Mesh it in Gmsh and save a .msh file.",
    ".dwg": "DWG is not read. Save the drawing as DXF.",
    ".h5": "This holds only arrays. Give the .xdmf file that goes with it.",
}


def read_file(
    path: Path, size: float | None, scale: float, selection: dict[str, Any], notes: list[Notice]
) -> MeshData:
    """The mesh in a file. What the user should be warned of is added to `notes`.

    `selection` holds the arguments that pick a part of a DXF drawing.
    """
    try:
        data = _read(path.expanduser(), None if size is None else size / scale, selection, notes)
        curves = [scale * curve for curve in data.curves]
        return replace(data, points=scale * data.points, curves=curves)
    except (PlateError, MemoryError):
        raise
    except OSError as error:
        raise PlateError(
            f"The file cannot be read ({error}). Check it, or copy it again.",
            code="file-unreadable",
        ) from error
    except Exception as error:  # parsers meet a broken file with whatever error comes first
        raise damaged(re.sub(r"[\s.:]+$", "", f"{type(error).__name__}: {error}"[:200])) from error


def _read(
    path: Path, size: float | None, selection: dict[str, Any], notes: list[Notice]
) -> MeshData:
    ending = path.suffix.lower()
    if not path.is_file():
        raise PlateError(
            f"There is no file at {path.absolute()}. Check the path.", code="file-not-found"
        )
    if ending not in _OUTLINES and ending not in _MESHES:
        known = ", ".join(sorted([*_OUTLINES, *_MESHES]))
        raise PlateError(
            _ADVICE.get(ending, f"The name does not end in a known format. Use one of {known}."),
            code="unknown-format",
        )
    if selection and ending != ".dxf":
        name = next(iter(selection))
        raise PlateError(
            f"Only a DXF drawing is read with {name}, and this is not one. Leave {name} out.",
            code="conflicting-arguments",
            argument=name,
        )
    if path.stat().st_size == 0:
        raise damaged("it is empty")
    if ending in _OUTLINES:
        return triangulate(_OUTLINES[ending](path, size, notes, **selection), size)
    if size is not None:
        raise PlateError(
            "The file is a mesh already, and size is for outlines (DXF, STEP). Leave size out; "
            "for smaller cells, refine the mesh.",
            code="conflicting-arguments",
            argument="size",
        )
    return to_mesh_data(_MESHES[ending](path), notes)
