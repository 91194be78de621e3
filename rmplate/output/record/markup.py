"""The pieces of a record's page. Every text that goes into it is escaped here."""

import base64
import hashlib
import json
import re
from collections.abc import Iterable, Sequence
from html import escape
from importlib import resources
from typing import Any

from rmplate.output.tables import Table

_SCRIPTS = "values.js", "plan.js", "contours.js", "page.js"
_NUMBER = re.compile(r"-?\d[\d.e+-]*(\*| %| \+-\S+| to -?\d[\d.e+-]*)?|")
_SHORT = 28  # characters of a row's name that stay on one line; more could overflow the page


class Html(str):
    """Markup, as opposed to text."""


def tag(name: str, *content: str, **attributes: Any) -> Html:
    """In the names of attributes, _ stands for -."""
    given = "".join(
        f' {key.strip("_").replace("_", "-")}="{escape(str(value))}"'
        for key, value in attributes.items()
    )
    return Html(f"<{name}{given}>{joined(content)}</{name}>")


def joined(parts: Iterable[str]) -> Html:
    return Html("".join(part if isinstance(part, Html) else escape(part) for part in parts))


def tables(found: Iterable[Table]) -> Html:
    return joined(_table(table) for table in found if table.rows)


def _table(table: Table) -> Html:
    rows = [[cell.strip() for cell in row] for row in table.rows]
    numeric = [i > 0 and all(map(_NUMBER.fullmatch, cells)) for i, cells in enumerate(zip(*rows))]

    def line(cells: Sequence[str], name: str) -> Html:
        whole = bool(table.header) and name == "td" and len(cells[0]) <= _SHORT
        parts = [
            tag(name, cell.replace(" +-", " ±"), class_="n") if right else tag(name, cell)
            for cell, right in zip(cells, [*numeric, *[False] * len(cells)])
        ]
        return tag("tr", *parts, **({"class_": "named"} if whole else {}))

    head = [tag("thead", line(table.header, "th"))] if table.header else []
    body = tag("tbody", *(line(row, "td") for row in rows))
    look = ("grid" if table.header else "prose") + " short" * (len(rows) <= 16)
    return tag("table", tag("caption", table.title), *head, body, class_=look)


def document(title: str, body: Html, data: dict[str, Any], packed: str) -> str:
    """The page may run its own script and nothing else, and may fetch nothing."""
    folder = resources.files(__package__)
    script = "\n".join(folder.joinpath(name).read_text(encoding="utf-8") for name in _SCRIPTS)
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    policy = f"default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-{digest}'"
    as_json = json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
{tag("title", title)}
<style>{folder.joinpath("page.css").read_text(encoding="utf-8")}</style>
</head>
<body>
{body}
<script type="application/json" id="data">{as_json}</script>
<script type="text/plain" id="packed">{packed}</script>
<script>{script}</script>
</body>
</html>
"""
