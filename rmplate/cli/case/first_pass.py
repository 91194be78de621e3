"""Find a misspelt key in a case file before DOLFINx is loaded, which takes far longer.

Whatever this pass is unsure of, it leaves to the full reading, which checks every key again.
"""

from collections.abc import Collection
from functools import cache
from pathlib import Path
from typing import Any

from rmplate import _limits
from rmplate._exports import HOMES
from rmplate.cli.case import keys
from rmplate.cli.case.signatures import other_parameters, parameters, texts
from rmplate.cli.case.text import skim_toml

_CASE = "rmplate.cli.case"
_MESH = "file", "rectangle", "disc", "polygon", "size", "refine"


def check_keys(path: Path, only_mesh: bool = False) -> None:
    data = skim_toml(path)
    versions = [value for key, value in data.items() if key.lower() == "version"]
    if versions not in ([], [keys.VERSION]):
        return
    top = keys.table("", _plain(data), keys.TOP_KEYS)
    of_meshes = dict.fromkeys([*_MESH, *_of("polygon")[1:], *_of("read_mesh")[1:]])
    _check("mesh", top.get("mesh"), [key for key in of_meshes if key != "comm"], "meshes")
    if only_mesh:
        return
    check_counts(top)
    for name, given in top.items():
        if name == "output":
            _check(name, given, parameters(f"{_CASE}.output", "Output"), "output")
        elif name == "lines":
            for line, table in _plain(given).items():
                _check(f"lines.{line}", table, parameters(HOMES["Result"], "Result", "along"))
        elif function := {"vibration": "vibrate", "buckling": "buckle"}.get(name):
            _check(name, given, [key for key in _of(function) if key not in keys.SHARED])
            _check_items(f"{name}.masses", _plain(given).get("masses"))
        elif name in ("section", "sections", "supports", "loads"):
            _check_items(name, given, sections=name.startswith("section"))
        elif name in ("beams", "hinges"):
            kind = name[:-1].capitalize()
            for place, item in keys.listed(name, given):
                _check(
                    place, item, _of(kind), "items", ["type", *other_parameters(HOMES[kind], kind)]
                )


def check_counts(top: dict[str, Any]) -> None:
    """Refuse before the mesh and every item are made."""
    cases = {str(_plain(load).get("case")) for _, load in keys.listed("", top.get("loads"))}
    combinations = given if isinstance(given := top.get("combinations"), dict) else {}
    counts = {
        "supports": (_limits.SUPPORTS, len(keys.listed("", top.get("supports"))), "supports"),
        "loads": (_limits.LOAD_CASES, len(cases), "load cases"),
        "combinations": (_limits.COMBINATIONS, len(combinations), "combinations"),
    }
    for where, count in counts.items():
        with keys.blame(where):
            _limits.at_most(*count)


def _check_items(where: str, given: Any, sections: bool = False) -> None:
    for place, item in keys.listed(where, given):
        entries = {key: value for key, value in _plain(item).items() if key.lower() != "type"}
        if (name := _plain(item).get("type")) is not None:
            kind = _kind(str(name))
        else:
            kind = _likely_section(entries) if sections and entries == item else None
        if kind and set(entries) - set(known := _of(kind)):
            _check(place, entries, known, "items", other_parameters(HOMES[kind], kind))


@cache
def _kind(name: str) -> str | None:
    return keys.match(name, [kind for kind in HOMES if HOMES[kind].startswith("rmplate.model.")])


def _likely_section(entries: dict[str, Any]) -> str:
    """The kind that knows the most of these keys."""

    def fit(kind: str) -> tuple[int, bool]:
        return sum(bool(keys.match(key, _of(kind))) for key in entries), kind == "Isotropic"

    return max((k for k in HOMES if HOMES[k].startswith("rmplate.model.sections")), key=fit)


def _check(
    where: str, given: Any, known: list[str], reader: str = "case", others: Collection[str] = ()
) -> None:
    """A key that the table's reader mentions anywhere may have a meaning of its own there."""
    for key in _plain(given):
        suspect = known and not keys.match(key, [*known, *others])
        if suspect and not keys.match(key, texts(f"{_CASE}.{reader}")):
            keys.table(where, {key: None}, known)


def _of(export: str) -> list[str]:
    return parameters(HOMES[export], export)


def _plain(given: Any) -> dict[str, Any]:
    """A table without the keys whose spelling depends on the file's encoding."""
    return {k: v for k, v in given.items() if k.isascii()} if isinstance(given, dict) else {}
