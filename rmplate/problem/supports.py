"""Supports on the mesh: held edges, springs, and columns."""

from collections import Counter
from dataclasses import dataclass, replace
from functools import singledispatch
from typing import Any

import numpy as np

from rmplate import _checks as checks
from rmplate.errors import about
from rmplate.meshing.mesh import PlateMesh
from rmplate.meshing.samples import Samples, in_cells, on_edges
from rmplate.meshing.select import select_cells, select_edges
from rmplate.model._fields import describe, unknown_kind, words
from rmplate.model.supports.base import Support
from rmplate.model.terms import AreaSprings, HeldLines, LineSprings, PointConstraints
from rmplate.problem.places import centre_of, drawn_outlines, mean_rules, positions, width_within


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
class PlacedFoundation(Placed):
    cells: np.ndarray
    modulus: float


@dataclass(frozen=True, eq=False)
class PlacedColumn(Placed):
    """One column. It holds the mean of the deflection over `samples`, whose weights sum to one."""

    samples: Samples
    outline: np.ndarray | None  # the corners (n, 2) of its footprint, in the plate's coordinates
    width: float  # the root of that footprint's area; zero for a point
    flexibility: float  # zero if rigid
    rotational_stiffness: np.ndarray  # 2 x 2, against the mean of the rotation


def place_supports(mesh: PlateMesh, supports: tuple[Support, ...], degree: int) -> list[Placed]:
    placed: list[Placed] = []
    for support in supports:
        with about(support):
            placed += _place(support._term(), support, mesh, degree)
    seen: Counter[str] = Counter()
    for index, item in enumerate(placed):
        seen[item.name] += 1
        if seen[item.name] > 1:
            placed[index] = replace(item, name=f"{item.name} #{seen[item.name]}")
    return placed


@singledispatch
def _place(term: Any, support: Support, mesh: PlateMesh, degree: int) -> list[Placed]:
    raise unknown_kind(support, "support", "Clamped or Column")


@_place.register
def _held(term: HeldLines, support: Support, mesh: PlateMesh, degree: int) -> list[Placed]:
    return [HeldEdges(*_on_lines(term, support, mesh), term.deflection, term.along, term.across)]


@_place.register
def _sprung(term: LineSprings, support: Support, mesh: PlateMesh, degree: int) -> list[Placed]:
    return [EdgeSprings(*_on_lines(term, support, mesh), term.stiffness, term.rotational_stiffness)]


@_place.register
def _on_soil(term: AreaSprings, support: Support, mesh: PlateMesh, degree: int) -> list[Placed]:
    with about(argument="on"):
        cells = select_cells(mesh, term.on)
    centre = centre_of(mesh, in_cells(mesh, cells, 1))
    name, settlement = _name(support, term.on), float(term.settlement)
    return [PlacedFoundation(support, name, centre, settlement, cells, term.modulus)]


@_place.register
def _columns(
    term: PointConstraints, support: Support, mesh: PlateMesh, degree: int
) -> list[Placed]:
    with about(argument="at"):
        points = positions(mesh, term.at)
        if term.outline is not None:
            outlines: list[Any] = list(points[:, None] + term.outline)
        else:
            outlines = [None] if isinstance(term.at, tuple) else drawn_outlines(mesh, points)
        rules = mean_rules(mesh, points, outlines, degree, f"The {words(support)}")
    columns: list[Placed] = []
    for at, samples, outline in zip(points, rules, outlines):
        name = f"{support.name or type(support).__name__} at {checks.point_text(at)}"
        columns.append(
            PlacedColumn(
                support,
                support.name if support.name and len(points) == 1 else name,
                at,
                term.settlement,
                samples,
                outline,
                width_within(outline if term.outline is None else term.outline),
                term.flexibility,
                term.rotational_stiffness,
            )
        )
    return columns


def _on_lines(
    term: HeldLines | LineSprings, support: Support, mesh: PlateMesh
) -> tuple[Support, str, np.ndarray, float, np.ndarray]:
    with about(argument="on"):
        edges = select_edges(mesh, term.on)
    centre = centre_of(mesh, on_edges(mesh, edges, 1))
    return support, _name(support, term.on), centre, float(term.settlement), edges


def _name(support: Support, on: Any) -> str:
    return support.name or type(support).__name__ + ("" if on is None else f" on {describe(on)}")
