"""Reissner-Mindlin plates for FEniCSx."""

from rmplate import _environment  # noqa: F401  (must come first: it starts MPI and PETSc)
from rmplate.analysis.buckling import buckle
from rmplate.analysis.statics import solve
from rmplate.analysis.vibration import vibrate
from rmplate.errors import PlateError, PlateWarning, SolverError
from rmplate.meshing.mesh import PlateMesh
from rmplate.meshing.polygon import polygon
from rmplate.meshing.readers import read_mesh
from rmplate.meshing.shapes import disc, rectangle
from rmplate.methods.arnold_falk import ArnoldFalk
from rmplate.methods.crp1.method import CRP1
from rmplate.methods.lovadina import Lovadina
from rmplate.methods.p1_bubble import P1Bubble
from rmplate.methods.tdnns.method import TDNNS
from rmplate.model.loads import EdgeMoment, LineLoad, PointLoad, Pressure, SelfWeight
from rmplate.model.masses import AreaMass, PointMass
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
from rmplate.results.modes import Buckling, Mode, Vibration
from rmplate.results.result import Result

__all__ = [
    "CRP1",
    "TDNNS",
    "AreaMass",
    "ArnoldFalk",
    "Buckling",
    "Clamped",
    "Column",
    "EdgeMoment",
    "ElasticEdge",
    "Foundation",
    "General",
    "Isotropic",
    "Laminate",
    "LineLoad",
    "Lovadina",
    "Mode",
    "Orthotropic",
    "P1Bubble",
    "Plate",
    "PlateError",
    "PlateMesh",
    "PlateWarning",
    "PointLoad",
    "PointMass",
    "Pressure",
    "Result",
    "SelfWeight",
    "SimplySupported",
    "SolverError",
    "Symmetry",
    "Vibration",
    "buckle",
    "disc",
    "polygon",
    "read_mesh",
    "rectangle",
    "solve",
    "vibrate",
]
