"""A whole case file."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from mpi4py import MPI

import rmplate as rm
from rmplate import _checks as checks
from rmplate._parallel import on_root
from rmplate.analysis.adaptivity.goal import checked_goal
from rmplate.cli.case import items, keys
from rmplate.cli.case.combinations import read_combinations, read_envelopes
from rmplate.cli.case.design import Wanted, read_design
from rmplate.cli.case.first_pass import check_counts
from rmplate.cli.case.keys import VERSION, CaseError, blame
from rmplate.cli.case.meshes import build_mesh
from rmplate.cli.case.output import Output, read_output
from rmplate.cli.case.petsc import petsc_options
from rmplate.cli.case.text import read_toml
from rmplate.cli.case.varying import varying
from rmplate.model.units import read_units
from rmplate.solvers.linear import FORMULATIONS, SOLVERS

_MOST_POINTS = 1_000_000  # on one section line


@dataclass(frozen=True)
class Case:
    """What a file says. `solve`, `vibration` and `buckling` are arguments of the analyses."""

    inputs: list[Path]  # the case file, then its mesh file
    plate: rm.Plate
    parts: dict[str, Any]  # every section, support, load, beam and so on, by its place in the file
    shared: dict[str, Any]
    solve: dict[str, Any]
    vibration: dict[str, Any]
    buckling: dict[str, Any]
    combinations: dict[str, dict[str, Any]]
    envelopes: dict[str, list[str]]  # the combinations of each; "" is that of all
    probes: np.ndarray
    lines: dict[str, dict[str, Any]]
    output: Output
    design: Wanted


def read_top(path: Path) -> dict[str, Any]:
    """The file's tables. Only rank 0 opens it. Collective."""
    data = MPI.COMM_WORLD.bcast(on_root(MPI.COMM_WORLD, lambda: read_toml(path)))
    # Before the other keys, since a newer file may have keys that are unknown here.
    version = next((value for key, value in data.items() if key.lower() == "version"), VERSION)
    with blame("version"):
        if checks.whole("version", version, least=1) > VERSION:
            raise rm.PlateError(
                f"The file is of version {version}, and this rmplate reads up to version "
                f"{VERSION}. Upgrade rmplate.",
                code="newer-version",
            )
    top = keys.table("", data, keys.TOP_KEYS)
    keys.check_numbers("", top)
    if "mesh" not in top:
        raise CaseError(
            'mesh: Add a [mesh] table, such as one with file = "slab.msh".', code="missing-argument"
        )
    return top


def read_case(path: Path) -> Case:
    """Collective."""
    top = read_top(path)
    check_counts(top)
    spelling = [key for key in ("section", "sections") if key in top]
    if len(spelling) != 1:
        raise CaseError(
            "section: Give one [section] table, or several as [[sections]].",
            code="missing-argument",
        )
    shared: dict[str, Any] = {
        "method": items.method("method", top["method"]) if "method" in top else None,
        "petsc_options": petsc_options("petsc_options", top.get("petsc_options", {})),
    }
    for key in ("tolerance", "max_unknowns"):
        if key in top:
            shared[key] = top[key]
            with blame(key):  # the command line may yet give the tolerance
                checked_goal(shared.get("tolerance", 0.5), shared.get("max_unknowns"))
    choices = {"formulation": FORMULATIONS, "solver": SOLVERS}
    solve = {key: keys.choice(key, top[key], choices[key]) for key in choices if key in top}
    with blame("units"):
        read_units(top.get("units"))
    output = read_output(path, top.get("output", {}))
    lines = {
        n: _line(f"lines.{n}", v) for n, v in keys.named("lines", top.get("lines", {})).items()
    }
    with blame("probes"):
        given = top.get("probes", [])
        probes = np.empty((0, 2)) if given == [] else checks.points("Each probe", given)

    mesh, mesh_file = build_mesh(path, top["mesh"])
    make = items.Items(mesh)
    sections = make.sections(spelling[0], top[spelling[0]])
    supports = make.supports("supports", top.get("supports", []))
    loads = make.loads("loads", top.get("loads", []))
    beams = make.beams("beams", top.get("beams", []))
    hinges = make.hinges("hinges", top.get("hinges", []))
    tables = sections, supports, loads, beams, hinges
    with blame(spelling[0]):
        plate = rm.Plate(mesh, *(table.values() for table in tables), units=top.get("units"))

    vibration = _analysis("vibration", top, rm.vibrate, {"masses": make.masses})
    masses = vibration.get("masses", {})
    combinations = read_combinations(top.get("combinations", {}), plate)
    return Case(
        inputs=[path, mesh_file] if mesh_file else [path],
        plate=plate,
        parts=sections | supports | loads | beams | hinges | masses,
        shared=shared,
        solve=solve,
        vibration=vibration | {"masses": list(masses.values())},
        buckling=_analysis("buckling", top, rm.buckle, dict.fromkeys(("Nx", "Ny", "Nxy"), _force)),
        combinations=combinations,
        envelopes=read_envelopes(top.get("envelopes", {}), combinations, plate),
        probes=probes,
        lines=lines,
        output=output,
        design=read_design(top, mesh),
    )


def _analysis(name: str, top: dict[str, Any], function: Any, converters: Any) -> dict[str, Any]:
    count = {"count": lambda _, value: checks.whole("count", value, least=1)}
    return keys.arguments(name, top.get(name, {}), function, converters | count, keys.SHARED)


def _force(where: str, given: Any) -> Any:
    value = varying(where, given)
    return value if callable(value) else checks.finite("A membrane force", value)


def _line(where: str, given: Any) -> dict[str, Any]:
    line = keys.arguments(where, given, rm.Result.along, {}, without=["self"])
    with blame(where, line):
        line |= {end: checks.point(end, line[end]) for end in ("start", "end")}
        if line["start"] == line["end"]:
            raise rm.PlateError(
                "Its start and end are the same point. Move one of them.", code="invalid-point"
            )
        if checks.whole("count", line.get("count", 2), least=2) > _MOST_POINTS:
            raise rm.PlateError(
                f"count must be at most {_MOST_POINTS:,}.", code="out-of-range", argument="count"
            )
    return line
