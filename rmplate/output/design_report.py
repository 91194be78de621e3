"""Tables of cuts, strips, punching perimeters and walls, for results and envelopes alike."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from rmplate._checks import place
from rmplate.model.units import Units
from rmplate.output.report import number
from rmplate.output.tables import Table
from rmplate.results.cuts.stretches import Stretch

_NOISE = 2e-5  # of the greatest in its table: what moving a cut off the mesh's edges may change
_STANDS_OUT = 0.02  # of the greatest value away from singularities


def cut_table(cuts: Iterable[Any], units: Units, title: str = "Cuts") -> Table:
    kinds = {"length": "length", "shear": "force"}
    kinds |= dict.fromkeys(("moment", "torsion", "torque"), "moment")
    rows = [(cut.name, *(getattr(cut, name) for name in kinds)) for cut in cuts]
    return _table(title, ("cut", *map(units.label, kinds, kinds.values())), rows, [2, 3, 4, 5])


def punching_table(perimeters: Any, title: str = "Punching") -> Table:
    kinds = {"perimeter": "length", "force": "force", "moment x": "moment", "moment y": "moment"}
    kinds["greatest shear"], units = "force per length", perimeters._units
    header = "around", *map(units.label, kinds, kinds.values())
    rows = [(p.name, p.perimeter, p.force, *p.moment, p.shear) for p in perimeters]
    distance = f"{number(perimeters.distance)} {units.length}".strip()
    return _table(f"{title}, at {distance} from the face", header, rows, [2, 3, 4])


def strip_table(strips: Iterable[Any], units: Units, title: str = "Strips") -> Table:
    return _ranges(title, "strip", strips, {"moment": "moment", "shear": "force"}, units)


def wall_table(walls: Iterable[Any], units: Units, title: str = "Reactions per length") -> Table:
    kinds = {"force": "force per length", "moment": "moment per length"}
    return _ranges(title, "support", walls, kinds, units)


def concentrated_table(walls: Iterable[Any], units: Units, ending: str = "") -> Table:
    rows = []
    for wall in walls:
        size = float(np.hypot(*np.ptp(wall.points, axis=0)))
        for one in starred_stretches(wall):
            floor = _NOISE * one.length * np.abs(wall._ends("force")).max()
            cells = place(one.around, size), number(one.length), _text(one.force, floor)
            rows.append((wall.name, *cells))
    header = "support", "around", units.label("length", "length"), units.label("force", "force")
    return Table(f"Concentrated reactions{ending} (the resultant at each *)", header, rows)


def starred_stretches(wall: Any) -> list[Stretch]:
    """Those where the force per length leaves the range that it has away from singularities."""
    low, high = wall._ends("force", singular=False)
    values = np.array(list(wall._curves("force").values()))
    beyond = np.maximum(low - values, values - high).max(axis=0) > _STANDS_OUT * max(-low, high)
    return [one for one in wall._stretches if beyond[one.points].any()]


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


def _ranges(
    title: str, kind: str, diagrams: Iterable[Any], kinds: dict[str, str], units: Units
) -> Table:
    header = (units.label(f"{end} {n}", kinds[n]) for n in kinds for end in ("least", "greatest"))
    rows, marked = [], False
    for diagram in diagrams:
        whole, regular = (
            np.array([diagram._ends(name, singular=singular) for name in kinds])
            for singular in (True, False)
        )
        sizes = np.abs(regular).max(axis=1, keepdims=True)
        stands_out = (np.abs(whole - regular) > _STANDS_OUT * sizes).ravel()
        floors = np.repeat(_NOISE * sizes, 2)
        cells = map(_text, whole.ravel(), floors)
        rows.append((diagram.name, *(c + "*" * bool(out) for c, out in zip(cells, stands_out))))
        if stands_out.any():
            marked = True
            rows.append((f"{diagram.name}, away from *", *map(_text, regular.ravel(), floors)))
    return Table(title + " (* on a singularity)" * marked, (kind, *header), rows)


def _table(title: str, header: tuple[str, ...], rows: list[Any], alike: list[int]) -> Table:
    """In the columns `alike`, the first is a force, and the others are it times a length."""

    def cells(row: tuple[Any, ...]) -> tuple[str, ...]:
        sizes = [float(np.abs(value).max()) for value in row[1:]]
        floors = [0.0] * len(sizes)
        if length := sizes[0]:
            force = max(sizes[alike[0] - 1], max(sizes[i - 1] for i in alike[1:]) / length)
            for index in alike:
                floors[index - 1] = _NOISE * force * (1 if index == alike[0] else length)
        return row[0], *map(_text, row[1:], floors)

    return Table(title, header, [cells(row) for row in rows])


def _text(value: Any, floor: float) -> str:
    return " to ".join(number(float(x) if abs(x) > floor else 0.0) for x in np.atleast_1d(value))
