"""Reissner-Mindlin plates for FEniCSx."""

from rmplate import _environment  # noqa: F401  (must come first: it starts MPI and PETSc)
from rmplate.analysis.statics import solve
from rmplate.errors import PlateError, PlateWarning, SolverError
from rmplate.meshing.mesh import PlateMesh
from rmplate.meshing.polygon import polygon
from rmplate.meshing.readers import read_mesh
from rmplate.meshing.shapes import disc, rectangle
from rmplate.methods.crp1.method import CRP1
from rmplate.methods.tdnns.method import TDNNS
from rmplate.model.loads import EdgeMoment, LineLoad, PointLoad, Pressure, SelfWeight
from rmplate.model.plate import Plate
from rmplate.model.sections import General, Isotropic, Laminate, Orthotropic
from rmplate.model.supports import (
    Clamped,
    Column,
    ElasticEdge,
    Foundation,
    SimplySupported,
    Symmetry,
)
from rmplate.results.result import Result

__all__ = [
    "CRP1",
    "TDNNS",
    "Clamped",
    "Column",
    "EdgeMoment",
    "ElasticEdge",
    "Foundation",
    "General",
    "Isotropic",
    "Laminate",
    "LineLoad",
    "Orthotropic",
    "Plate",
    "PlateError",
    "PlateMesh",
    "PlateWarning",
    "PointLoad",
    "Pressure",
    "Result",
    "SelfWeight",
    "SimplySupported",
    "SolverError",
    "Symmetry",
    "disc",
    "polygon",
    "read_mesh",
    "rectangle",
    "solve",
]
