"""The cuts, strips, perimeters and wall reactions that a case asks for. All of it is collective."""

from collections.abc import Callable
from functools import partial
from typing import Any

from rmplate.analysis.design import Design
from rmplate.cli.case.case import Case
from rmplate.cli.case.keys import blame
from rmplate.output import design_report as report
from rmplate.output.csv_files import write_csv
from rmplate.output.tables import Table

_OF_CUTS = "name", "length", "shear", "moment", "torsion", "torque"
_OF_PERIMETERS = "name", "at", "perimeter", "force", "moment", "shear"
_OF_STRETCHES = "around", "length", "force"


class DesignValues:
    """Those of one result or envelope."""

    def __init__(self, case: Case, source: Design) -> None:
        wanted, self._comm = case.design, case.plate.mesh.comm
        self._units = case.plate._units
        self.cuts = source._cuts(wanted.cuts)
        self.strips = [source.strip(**given, name=name) for name, given in wanted.strips.items()]
        self.walls = source._walls() if case.output.wall_reactions else []
        with blame("punching.distance"):
            self.punching = None if wanted.punching is None else source.punching(wanted.punching)

    def data(self) -> dict[str, Any]:
        """For the JSON."""
        return {
            "cuts": {cut.name: _entries(cut, _OF_CUTS[1:]) for cut in self.cuts},
            "strips": {strip.name: strip._columns() for strip in self.strips},
            "punching": [_entries(one, _OF_PERIMETERS) for one in self.punching or ()],
            "wall_reactions": {wall.name: wall._columns() for wall in self.walls},
            "concentrated_reactions": {
                wall.name: [_entries(one, _OF_STRETCHES) for one in report.starred_stretches(wall)]
                for wall in self.walls
            },
        }

    def tables(self, ending: str = "") -> list[Table]:
        found = [
            report.cut_table(self.cuts, self._units, f"Cuts{ending}"),
            report.strip_table(self.strips, self._units, f"Strips{ending}"),
            report.wall_table(self.walls, self._units, f"Reactions per length{ending}"),
            report.concentrated_table(self.walls, self._units, ending),
        ]
        if self.punching:
            found.append(report.punching_table(self.punching, f"Punching{ending}"))
        return [table for table in found if table.rows]

    def writers(self) -> dict[str, Callable[..., None]]:
        """Of the CSV files that are no diagram's."""
        found: dict[str, Callable[..., None]] = {}
        if self.cuts:
            rows = [tuple(_entries(cut, _OF_CUTS).values()) for cut in self.cuts]
            found["cuts"] = partial(
                write_csv, self._comm, columns=report.split_bounds(_OF_CUTS, rows)
            )
        return found | ({"punching": self.punching.write} if self.punching else {})


def _entries(item: Any, names: tuple[str, ...]) -> dict[str, Any]:
    return {name: getattr(item, name) for name in names}
