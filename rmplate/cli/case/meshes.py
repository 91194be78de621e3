"""The [mesh] table."""

import inspect
from pathlib import Path
from typing import Any

import rmplate as rm
from rmplate import _checks as checks
from rmplate.cli.case.keys import CaseError, blame, table
from rmplate.cli.case.text import beside

_SOURCES = ("file", "rectangle", "disc", "polygon")
_OF_POLYGONS = [
    parameter.name
    for parameter in inspect.signature(rm.polygon).parameters.values()
    if parameter.kind is parameter.KEYWORD_ONLY and parameter.name != "comm"
]


def build_mesh(case: Path, given: Any) -> tuple[rm.PlateMesh, Path | None]:
    """The mesh, and its file if it has one. Collective."""
    entries = table("mesh", given, (*_SOURCES, "size", "refine", *_OF_POLYGONS))
    sources = [key for key in entries if key in _SOURCES]
    if len(sources) != 1:
        raise CaseError(
            f"mesh: Give exactly one of the keys {', '.join(_SOURCES)}.", code="missing-argument"
        )
    source, value = sources[0], entries[sources[0]]
    details = {key: entries[key] for key in _OF_POLYGONS if key in entries}
    if details and source != "polygon":
        raise CaseError(
            f"mesh.{next(iter(details))}: Only a polygon takes this key. Remove it.",
            code="conflicting-arguments",
        )
    with blame("mesh", entries):
        refine = checks.whole("refine", entries.get("refine", 0), least=0)
        size = checks.positive("size", entries["size"]) if "size" in entries else None

    path = None
    with blame("mesh", entries) if source != "file" else blame("mesh.file"):
        if source == "file":
            path = beside(case, value)
            mesh = rm.read_mesh(path, size=size)
        elif source == "rectangle":
            if not isinstance(value, list) or len(value) != 2:
                raise CaseError(
                    f"mesh.rectangle: Expected [width, height], not {value!r}.", code="wrong-type"
                )
            mesh = rm.rectangle(value[0], value[1], size)
        elif source == "disc":
            mesh = rm.disc(value, size)
        else:
            if isinstance(details.get("edges"), list):  # TOML has no None
                details["edges"] = [None if name == "" else name for name in details["edges"]]
            mesh = rm.polygon(value, size, **details)
    with blame("mesh.refine"):
        return mesh.refined(refine), path
