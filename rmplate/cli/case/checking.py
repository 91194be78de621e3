"""Hold a case against its mesh, and find the key behind an error of the analysis."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

import rmplate as rm
from rmplate._parallel import total
from rmplate.analysis.choices import choose
from rmplate.cli.case.case import Case
from rmplate.cli.case.items import markers_of
from rmplate.cli.case.keys import CaseError, blame
from rmplate.meshing.locate import locate, search
from rmplate.meshing.select import select_edges
from rmplate.model.loads import Load
from rmplate.model.sections import Section
from rmplate.model.supports import Support
from rmplate.problem.masses import Masses
from rmplate.problem.problem import Problem
from rmplate.problem.stability import require_stable


def check_probes(case: Case) -> None:
    with blame("probes"):
        locate(case.plate.mesh, case.probes, "The probe")


def check_statics(case: Case) -> None:
    """Refuse now what would otherwise fail after the solve."""
    with blame(next(reversed(case.solve), "method")):
        choose(
            case.shared["method"], case.solve.get("formulation"), case.solve.get("solver", "auto")
        )
    for name, line in case.lines.items():
        points = np.linspace(line["start"], line["end"], line.get("count", 101))
        if not search(case.plate.mesh, points)[2].any():
            raise CaseError(f"lines.{name}: It lies outside the plate. Check its coordinates.")


def warn_of_gaps(case: Case) -> None:
    """A support acts on edges of the mesh, which may follow only a part of its line."""
    mesh = case.plate.mesh
    for place, part in case.parts.items():
        for marker in markers_of(part):
            if marker.shape == "line" and marker.corners is not None:
                with blame(f"{place}.on"):
                    ends = mesh.points[mesh.owned_edges(select_edges(mesh, marker))]
                found = total(mesh.comm, np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1).sum())
                share = found / np.linalg.norm(np.diff(marker.corners, axis=0), axis=1).sum()
                if share < 0.99:
                    message = (
                        f"{place}.on: Edges of the mesh follow only {100 * share:.0f} % of "
                        f"{marker}; it does not act on the rest."
                    )
                    warnings.warn(message, rm.PlateWarning, stacklevel=1)


@contextmanager
def traced(case: Case, otherwise: str | None = None) -> Iterator[None]:
    """Start an error with the key of the part that, laid on the mesh alone, gives the same one."""
    try:
        yield
    except rm.SolverError:
        raise
    except rm.PlateError as error:
        if (where := _culprit(case, str(error)) or otherwise) is None:
            raise
        raise CaseError(f"{where}: {error}") from error


def _culprit(case: Case, message: str) -> str | None:
    mesh, sections = case.plate.mesh, case.plate.sections

    def fails(trial: Any, *arguments: Any) -> bool:
        try:
            trial(*arguments)
        except rm.PlateError as error:
            return str(error) == message
        return False

    def alone(part: Any) -> None:
        if isinstance(part, Section):
            rest = [rm.Isotropic(1, 0, 1)] * (part.on is not None)
            Problem(rm.Plate(mesh, [part, *rest]))
        elif isinstance(part, Support | Load):
            kind = "supports" if isinstance(part, Support) else "loads"
            Problem(rm.Plate(mesh, sections, **{kind: [part]}))  # type: ignore[arg-type]
        else:
            Masses(Problem(rm.Plate(mesh, sections)), [part])

    def section_fault() -> None:
        Problem(rm.Plate(mesh, sections)).sections.mass(message.partition(" needs the density")[0])

    for place, part in case.parts.items():  # the sections come first
        if not isinstance(part, Section) and fails(section_fault):
            break
        if fails(alone, part):
            return place + _key_of(part, message)
    if fails(section_fault):
        return next(iter(case.parts)).partition("[")[0]
    if fails(lambda: require_stable(Problem(case.plate, loaded=False))):
        return "supports"
    return None


def _key_of(part: Any, message: str) -> str:
    for key in ("value", "thickness"):
        if message.startswith(f"The {key} "):
            return f".{key}"
    return ".at" if hasattr(part, "at") else ".on" if getattr(part, "on", None) is not None else ""
