"""Supports on the mesh: held edges, beds of springs, and posts."""

from collections import Counter
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from rmplate import _checks as checks
from rmplate.meshing.mesh import PlateMesh
from rmplate.meshing.samples import Samples, in_cells, on_edges
from rmplate.meshing.select import select_cells, select_edges
from rmplate.model._fields import describe
from rmplate.model.supports import Clamped, Column, ElasticEdge, Foundation, Support, Symmetry
from rmplate.problem.places import centre_of, footprints, positions


@dataclass(frozen=True, eq=False)
class Placed:
    """One reaction's worth of a support. `at` is its centre."""

    support: Support
    name: str
    at: np.ndarray
    settlement: float


@dataclass(frozen=True, eq=False)
class HeldEdges(Placed):
    """Edges on which the deflection, or the rotation along or across them, is prescribed."""

    edges: np.ndarray
    deflection: bool
    along: bool
    across: bool


@dataclass(frozen=True, eq=False)
class EdgeSprings(Placed):
    edges: np.ndarray
    stiffness: float
    rotational_stiffness: float


@dataclass(frozen=True, eq=False)
class Bed(Placed):
    cells: np.ndarray
    modulus: float


@dataclass(frozen=True, eq=False)
class Post(Placed):
    """One column. It holds the mean of the deflection over `samples`, whose weights sum to one."""

    samples: Samples
    width: float  # the root of the footprint's area; zero for a point
    flexibility: float  # zero if rigid


def place_supports(mesh: PlateMesh, supports: tuple[Support, ...], degree: int) -> list[Placed]:
    placed = [item for support in supports for item in _place(mesh, support, degree)]
    seen: Counter[str] = Counter()
    for index, item in enumerate(placed):
        seen[item.name] += 1
        if seen[item.name] > 1:
            placed[index] = replace(item, name=f"{item.name} #{seen[item.name]}")
    return placed


def _place(mesh: PlateMesh, support: Any, degree: int) -> list[Placed]:
    if isinstance(support, Column):
        return _posts(mesh, support, degree)
    settlement = float(getattr(support, "settlement", 0))
    where = "" if support.on is None else f" on {describe(support.on)}"
    name = support.name or type(support).__name__ + where
    if isinstance(support, Foundation):
        cells = select_cells(mesh, support.on)
        centre = centre_of(mesh, in_cells(mesh, cells, 1))
        return [Bed(support, name, centre, settlement, cells, support.modulus)]
    edges = select_edges(mesh, support.on)
    common = support, name, centre_of(mesh, on_edges(mesh, edges, 1)), settlement, edges
    if isinstance(support, ElasticEdge):
        return [EdgeSprings(*common, support.stiffness, support.rotational_stiffness)]
    if isinstance(support, Clamped):
        return [HeldEdges(*common, deflection=True, along=True, across=True)]
    if isinstance(support, Symmetry):
        return [HeldEdges(*common, deflection=False, along=False, across=True)]
    return [HeldEdges(*common, deflection=True, along=bool(support.hard), across=False)]


def _posts(mesh: PlateMesh, column: Column, degree: int) -> list[Placed]:
    points = positions(mesh, column.at)
    width = 0.0 if column.size is None else float(np.sqrt(np.prod(column.size)))
    flexibility = 0.0 if column.stiffness is None else 1 / column.stiffness
    posts: list[Placed] = []
    for at, samples in zip(points, footprints(mesh, points, column.size, degree, "The column")):
        name = f"{column.name or 'Column'} at {checks.point_text(at)}"
        name = column.name if column.name and len(points) == 1 else name
        posts.append(Post(column, name, at, column.settlement, samples, width, flexibility))
    return posts
