"""A plate in words. Nothing here communicates."""

from dataclasses import MISSING, fields, is_dataclass
from numbers import Real
from typing import Any

import ufl

from rmplate.model._fields import words
from rmplate.model.plate import Plate
from rmplate.output.tables import Table


def plate_tables(plate: Plate) -> list[Table]:
    mesh = plate.mesh
    summary = [f"{mesh.cell_count} cells, area {mesh.area:.6g}"]
    summary += unit_lines(plate)
    summary += [f"{kind}: {', '.join(names)}" for kind, names in mesh.group_names.items() if names]
    parts: dict[str, Any] = {
        "Sections": plate.sections,
        "Supports": plate.supports,
        "Loads": plate.loads,
    }
    lines = {"Beams": plate.beams, "Hinges": plate.hinges}
    parts |= {title: items for title, items in lines.items() if items}
    return [Table("Plate", rows=[(line,) for line in summary])] + [
        Table(title, rows=[_row(item) for item in items] or [("none",)])
        for title, items in parts.items()
    ]


def unit_lines(plate: Plate) -> list[str]:
    units = plate._units
    return [f"Units: {units.force} and {units.length}"] if units.force else []


def value_text(value: Any) -> str:
    if isinstance(value, ufl.core.expr.Expr):
        return "UFL"
    if callable(value):
        return str(value) if type(value).__str__ is not object.__str__ else "f(x)"
    if is_dataclass(value):
        return f"{words(value)} ({_settings(value)})"
    if isinstance(value, tuple | list):
        return f"({', '.join(map(value_text, value))})"
    return f"{value:.6g}" if isinstance(value, Real) and not isinstance(value, bool) else str(value)


def _row(item: Any) -> tuple[str, str]:
    settings = _settings(item)
    return words(item) + ":" * bool(settings), settings


def _settings(item: Any) -> str:
    """What was given and differs from its default."""
    shown = []
    for field in sorted(fields(item), key=lambda field: field.kw_only is True):
        value = getattr(item, field.name)
        if field.default is MISSING or callable(value) or value != field.default:
            shown.append(f"{field.name} = {value_text(value)}")
    return ", ".join(shown)
