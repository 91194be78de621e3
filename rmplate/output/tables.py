"""Small tables, and their layout as text and as HTML."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape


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


def as_html(tables: list[Table]) -> str:
    # The classes keep MathJax from reading dollar signs in names as formulas.
    body = "".join(_html(table) for table in tables if table.rows)
    return f'<div class="tex2jax_ignore mathjax_ignore">{body}</div>'


def _html(table: Table) -> str:
    def row(cells: tuple[str, ...], tag: str) -> str:
        sides = ["left", *["right" if table.header else "left"] * len(cells)]
        parts = (f'<{tag} style="text-align:{s}">{escape(c)}</{tag}>' for s, c in zip(sides, cells))
        return f"<tr>{''.join(parts)}</tr>"

    head = f"<thead>{row(table.header, 'th')}</thead>" if table.header else ""
    body = "".join(row(cells, "td") for cells in table.rows)
    title = f"<p><strong>{escape(table.title)}</strong></p>"
    return f'{title}<table style="margin-left:0">{head}<tbody>{body}</tbody></table>'
