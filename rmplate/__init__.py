"""Reissner-Mindlin plates for FEniCSx."""

from rmplate import _environment  # noqa: F401  (must come first: it starts MPI and PETSc)
from rmplate.errors import PlateError, PlateWarning, SolverError
from rmplate.meshing.mesh import PlateMesh
from rmplate.meshing.polygon import polygon
from rmplate.meshing.readers import read_mesh
from rmplate.meshing.shapes import disc, rectangle

__all__ = [
    "PlateError",
    "PlateMesh",
    "PlateWarning",
    "SolverError",
    "disc",
    "polygon",
    "read_mesh",
    "rectangle",
]
