"""Reissner-Mindlin plates for FEniCSx."""

from rmplate import _environment  # noqa: F401  (must come first: it starts MPI and PETSc)
from rmplate.analysis.buckling import buckle
from rmplate.analysis.envelope import Envelope
from rmplate.analysis.modes import Buckling, Mode, Vibration
from rmplate.analysis.operators import Operators
from rmplate.analysis.probes import Probes, SectionLine
from rmplate.analysis.reactions import Reactions
from rmplate.analysis.result import Result
from rmplate.analysis.solution import Solution
from rmplate.analysis.statics import solve
from rmplate.analysis.vibration import vibrate
from rmplate.assembly.method import Method
from rmplate.errors import PlateError, PlateWarning, SolverError
from rmplate.meshing.mesh import PlateMesh
from rmplate.meshing.polygon import polygon
from rmplate.meshing.shapes import disc, rectangle
from rmplate.methods.arnold_falk import ArnoldFalk
from rmplate.methods.crp1.method import CRP1
from rmplate.methods.lovadina import Lovadina
from rmplate.methods.p1_bubble import P1Bubble
from rmplate.methods.tdnns.method import TDNNS
from rmplate.model.loads.base import Load
from rmplate.model.loads.edge_moment import EdgeMoment
from rmplate.model.loads.line_load import LineLoad
from rmplate.model.loads.point_load import PointLoad
from rmplate.model.loads.pressure import Pressure
from rmplate.model.loads.self_weight import SelfWeight
from rmplate.model.masses import AreaMass, Mass, PointMass
from rmplate.model.plate import Plate
from rmplate.model.sections import General, Isotropic, Laminate, Orthotropic, Section
from rmplate.model.supports.base import Support
from rmplate.model.supports.clamped import Clamped
from rmplate.model.supports.column import Column
from rmplate.model.supports.elastic_edge import ElasticEdge
from rmplate.model.supports.foundation import Foundation
from rmplate.model.supports.simply_supported import SimplySupported
from rmplate.model.supports.symmetry import Symmetry
from rmplate.readers import read_mesh
from rmplate.results.extremes import Extreme, Extremes
from rmplate.results.reactions import Balance, Reaction
from rmplate.results.solved import Info

__all__ = [
    "CRP1",
    "TDNNS",
    "AreaMass",
    "ArnoldFalk",
    "Balance",
    "Buckling",
    "Clamped",
    "Column",
    "EdgeMoment",
    "ElasticEdge",
    "Envelope",
    "Extreme",
    "Extremes",
    "Foundation",
    "General",
    "Info",
    "Isotropic",
    "Laminate",
    "LineLoad",
    "Load",
    "Lovadina",
    "Mass",
    "Method",
    "Mode",
    "Operators",
    "Orthotropic",
    "P1Bubble",
    "Plate",
    "PlateError",
    "PlateMesh",
    "PlateWarning",
    "PointLoad",
    "PointMass",
    "Pressure",
    "Probes",
    "Reaction",
    "Reactions",
    "Result",
    "Section",
    "SectionLine",
    "SelfWeight",
    "SimplySupported",
    "Solution",
    "SolverError",
    "Support",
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
