"""The [output] table."""

from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from rmplate.cli.case import keys
from rmplate.cli.case.text import beside
from rmplate.model._fields import flag
from rmplate.output.field_files import FIELD_SUFFIXES
from rmplate.output.saving import PICTURE_SUFFIXES
from rmplate.results.quantities import QUANTITIES

_PLOTS = ("model", "deformed", "deflection", *QUANTITIES)


@dataclass(frozen=True)
class Output:
    """`fields` and `pictures` are formats, or None for no such files."""

    folder: Path
    fields: str | None = "vtu"
    pictures: str | None = "png"
    plots: tuple[str, ...] | None = None  # None for those that suit the analysis
    tables: bool = True
    wall_reactions: bool = False
    record: bool = True
    title: str = ""  # of the record

    @property
    def results(self) -> list[str]:
        """The named results among the plots that were asked for."""
        return [name for name in self.plots or () if name in QUANTITIES]


def read_output(case: Path, given: Any) -> Output:
    entries = keys.table("output", given, [field.name for field in fields(Output)])
    with keys.blame("output.folder"):
        entries["folder"] = beside(case, entries.get("folder", f"{case.stem}-results"))
    with keys.blame("output.tables"):
        flag("tables", entries.get("tables", True))
    with keys.blame("output.wall_reactions"):
        flag("wall_reactions", entries.get("wall_reactions", False))
    for key, suffixes in ("fields", FIELD_SUFFIXES), ("pictures", PICTURE_SUFFIXES):
        if (value := entries.pop(key, True)) is False:
            entries[key] = None
        elif value is not True:
            entries[key] = keys.choice(f"output.{key}", value, [s[1:] for s in suffixes])
    # A case that asks for no other file gets no record either.
    wanted = any(entries.get(key, True) for key in ("fields", "pictures", "tables"))
    with keys.blame("output.record"):
        flag("record", entries.setdefault("record", wanted))
    if not isinstance(entries.setdefault("title", case.stem), str):
        raise keys.CaseError("output.title: Give text in quotes.", code="wrong-type")
    if "plots" in entries:
        names = (
            keys.choice(*item, _PLOTS) for item in keys.listed("output.plots", entries["plots"])
        )
        entries["plots"] = tuple("w" if name == "deflection" else name for name in names)
    return Output(**entries)
