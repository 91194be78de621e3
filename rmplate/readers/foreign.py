"""Name the formats that are not read, and say what to give in their place."""

import codecs
import re
from pathlib import Path

from rmplate.errors import PlateError

_EXPORT = "Export the mesh as .msh, .inp, .bdf, .med, .unv or .vtu."
_OUTLINE = "Export the plate's outline as DXF, or its mid-surface as STEP."
_GRID = "Save it as an unstructured grid, .vtu."
_UNPACK = "Unpack it first."
_BY_ENDING = {
    ".geo .geo_unrolled": ("a Gmsh script, which is never run", "Mesh it in Gmsh; save a .msh."),
    ".dwg": ("a DWG drawing", "Save the drawing as DXF."),
    ".h5 .hdf5": ("HDF5, which holds only arrays", "Give the .xdmf file that goes with it."),
    ".bp": ("ADIOS2 output", "Write the mesh with DOLFINx's XDMFFile or VTKFile."),
    ".vts .vtr .vti .pvts .pvtr .pvti": ("a structured grid of VTK", _GRID),
    ".vtm .vtmb .vtpc": ("a VTK file of several blocks", f"Merge the blocks. {_GRID}"),
    ".e .exo .ex2 .g": ("an Exodus file", _EXPORT),
    ".cgns": ("a CGNS file", _EXPORT),
    ".cdb .rst .db": ("an ANSYS file", _EXPORT),
    ".k .key .dyn": ("an LS-DYNA deck", _EXPORT),
    ".odb .cae": ("an Abaqus database", "Write the input file, .inp."),
    ".op2 .f06 .xdb": ("Nastran output", "Give the bulk data, .bdf."),
    ".frd": ("CalculiX output", "Give the input file, .inp."),
    ".mphtxt .mphbin .mph": ("a COMSOL file", "Export the mesh as Nastran bulk data."),
    ".neu": ("a neutral file of Gambit or Femap", _EXPORT),
    ".node .ele .poly": ("a file of Triangle or TetGen", _EXPORT),
    ".mail": ("a Code_Aster mesh", "Export it as MED."),
    ".iges .igs": ("an IGES model", _OUTLINE),
    ".ifc": ("an IFC model", _OUTLINE),
    ".brep .sat .x_t .3dm .fcstd .rvt .skp .sldprt .dgn": ("a CAD program's own file", _OUTLINE),
    ".pdf .svg": ("a picture", _OUTLINE),
    ".gz .zip .bz2 .xz .7z": ("a compressed archive", _UNPACK),
}
# Other formats that use the endings of ours: those endings, and how such a file starts.
_BY_START = [
    ("", rb"\x1f\x8b\x08|PK\x03\x04", "a compressed archive", _UNPACK),
    ("", rb"version https://git-lfs", "a Git LFS pointer", "Fetch the file with git lfs pull."),
    ("", rb"\s*<(!doctype )?html", "a web page", "Download the raw file."),
    (".msh", rb"\s*\(\d+ ", "an ANSYS Fluent mesh", _EXPORT),
    (".msh", rb"\s*(#.*+\s++)*+mesh\b.*dimension", "a GiD mesh", _EXPORT),
    (".msh", rb"\s*\d+ +\d+ +\d+\s*\n", "a FreeFEM mesh", "Save it as .mesh."),
    (".msh", rb"\s*\$NOD\s", "version 1 of Gmsh's format", "Save it as version 4.1 or 2.2."),
    (".mesh", rb"\s*MFEM ", "an MFEM mesh", "Save it as .vtk or .vtu."),
    (".inp", rb"\s*(#.*+\s++)*+(\d+ +){4}\d+\s*\n", "an AVS file", "Let its name end in .avs."),
    (".inp .dat", rb"(?s:.*\n)? */(prep7|batch)\b", "an ANSYS script", _EXPORT),
    (".xml", rb"(?!(?s:.*)<dolfin)[^\0]*\Z", "XML, but no DOLFIN mesh", _EXPORT),
    (".dat", rb"(?s:.*\n)? *variables *=", "a Tecplot file", "Let its name end in .tec."),
]


def refuse_by_ending(path: Path) -> None:
    for endings, (what, remedy) in _BY_ENDING.items():
        if path.suffix.lower() in endings.split():
            raise _refusal(what, remedy)


def refuse_by_start(path: Path) -> None:
    with path.open("rb") as file:
        start = file.read(2048).removeprefix(codecs.BOM_UTF8)
    for endings, pattern, what, remedy in _BY_START:
        if (not endings or path.suffix.lower() in endings.split()) and re.match(
            pattern, start, re.I
        ):
            raise _refusal(what, remedy)


def _refusal(what: str, remedy: str) -> PlateError:
    return PlateError(f"This is {what}. That format is not read. {remedy}", code="unknown-format")
