"""Reissner-Mindlin plates for FEniCSx."""

from rmplate import _environment  # noqa: F401  (must come first: it starts MPI and PETSc)
from rmplate.errors import PlateError, PlateWarning, SolverError
from rmplate.meshing.mesh import PlateMesh
from rmplate.meshing.shapes import disc, rectangle

__all__ = [
    "PlateError",
    "PlateMesh",
    "PlateWarning",
    "SolverError",
    "disc",
    "rectangle",
]
