"""Small tables, and their layout as text."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Table:
    """Rows of text under a title. Without a header, each row is a line of prose."""

    title: str
    header: tuple[str, ...] = ()
    rows: Sequence[tuple[str, ...]] = ()


def as_text(tables: list[Table]) -> str:
    return "\n\n".join("\n".join([table.title, *_lines(table)]) for table in tables if table.rows)


def _lines(table: Table) -> list[str]:
    if not table.header:
        return [
            textwrap.fill(" ".join(row), 100, initial_indent="  ", subsequent_indent="    ")
            for row in table.rows
        ]
    rows = [table.header, *table.rows]
    first, *widths = (max(map(len, column)) for column in zip(*rows))
    return [
        "  ".join(["", name.ljust(first), *map(str.rjust, cells, widths)]).rstrip()
        for name, *cells in rows
    ]
