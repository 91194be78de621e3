"""Tables of cuts, strips, punching perimeters and walls, for results and envelopes alike."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from rmplate.output.report import number
from rmplate.output.tables import Table

_NOISE = 2e-5  # of the greatest in its table: what moving a cut off the mesh's edges may change


def cut_table(cuts: Iterable[Any], title: str = "Cuts") -> Table:
    rows = [(c.name, c.length, c.shear, c.moment, c.torsion, c.torque) for c in cuts]
    return _table(
        title, ("cut", "length", "shear", "moment", "torsion", "torque"), rows, [2, 3, 4, 5]
    )


def punching_table(perimeters: Any, title: str = "Punching") -> Table:
    header = "around", "perimeter", "force", "moment x", "moment y", "greatest shear"
    rows = [(p.name, p.perimeter, p.force, *p.moment, p.shear) for p in perimeters]
    return _table(
        f"{title}, at {number(perimeters.distance)} from the face", header, rows, [2, 3, 4]
    )


def strip_table(strips: Iterable[Any], title: str = "Strips") -> Table:
    return _ranges(title, "strip", strips, ("moment", "shear"))


def wall_table(walls: Iterable[Any], title: str = "Reactions per length") -> Table:
    return _ranges(title, "support", walls, ("force", "moment"))


def split_bounds(names: Sequence[str], rows: list[tuple[Any, ...]]) -> dict[str, Any]:
    """Rows as the columns of a file, with two for a value that is a pair of bounds."""
    columns: dict[str, Any] = {}
    for index, name in enumerate(names):
        values = [row[index] for row in rows]
        if values and isinstance(values[0], tuple):
            columns[f"{name}_min"], columns[f"{name}_max"] = zip(*values)
        else:
            columns[name] = values
    return columns


def _ranges(title: str, kind: str, diagrams: Iterable[Any], names: tuple[str, str]) -> Table:
    def ends(diagram: Any, name: str) -> tuple[float, float]:
        values = [row for key, row in diagram.values.items() if key.partition("_")[0] == name]
        return float(np.min(values)), float(np.max(values))

    header = kind, *(f"{end} {name}" for name in names for end in ("least", "greatest"))
    rows = [(d.name, *ends(d, names[0]), *ends(d, names[1])) for d in diagrams]
    return _table(title, header, rows, [])


def _table(title: str, header: tuple[str, ...], rows: list[Any], alike: list[int]) -> Table:
    """In the columns `alike`, the first is a force, and the others are it times a length."""

    def cells(row: tuple[Any, ...]) -> tuple[str, ...]:
        sizes = [float(np.abs(value).max()) for value in row[1:]]
        floors = [0.0] * len(sizes)
        if not alike:
            floors = [_NOISE * max(sizes[i - i % 2 : i - i % 2 + 2]) for i in range(len(sizes))]
        elif length := sizes[0]:
            force = max(sizes[alike[0] - 1], max(sizes[i - 1] for i in alike[1:]) / length)
            for index in alike:
                floors[index - 1] = _NOISE * force * (1 if index == alike[0] else length)
        return row[0], *map(_text, row[1:], floors)

    return Table(title, header, [cells(row) for row in rows])


def _text(value: Any, floor: float) -> str:
    return " to ".join(number(float(x) if abs(x) > floor else 0.0) for x in np.atleast_1d(value))
