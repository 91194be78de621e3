"""The tables [cuts], [strips] and [punching]."""

from dataclasses import dataclass
from typing import Any

import numpy as np

import rmplate as rm
from rmplate import _checks as checks
from rmplate.analysis.cut_lines import polyline, strip_cuts
from rmplate.cli.case import keys
from rmplate.meshing.mesh import PlateMesh
from rmplate.results.cuts.pieces import CutPieces


@dataclass(frozen=True)
class Wanted:
    """Each cut's corners and each strip's arguments by name, and the distance of the perimeters."""

    cuts: dict[str, np.ndarray]
    strips: dict[str, dict[str, Any]]
    punching: float | None


def read_design(top: dict[str, Any], mesh: PlateMesh) -> Wanted:
    """Collective."""
    cuts, strips, distance = {}, {}, None
    for name, given in keys.named("cuts", top.get("cuts", {})).items():
        entries = keys.table(f"cuts.{name}", given, ["corners"], ["corners"])
        with keys.blame(f"cuts.{name}", entries):
            cuts[name] = polyline(entries["corners"], mesh.diameter)
            _require_on_plate(mesh, [cuts[name]])
    for name, given in keys.named("strips", top.get("strips", {})).items():
        needed = ["start", "end", "width"]
        strips[name] = entries = keys.table(f"strips.{name}", given, [*needed, "count"], needed)
        with keys.blame(f"strips.{name}", entries):
            _require_on_plate(mesh, strip_cuts(size=mesh.diameter, **entries)[1])
    if "punching" in top:
        entries = keys.table("punching", top["punching"], ["distance"], ["distance"])
        with keys.blame("punching", entries):
            distance = checks.not_negative("distance", entries["distance"])
    return Wanted(cuts, strips, distance)


def _require_on_plate(mesh: PlateMesh, lines: list[np.ndarray]) -> None:
    if not CutPieces(mesh, lines).on_plate.any():
        raise rm.PlateError(
            "It lies outside the plate. Check its coordinates.", code="outside-plate"
        )
