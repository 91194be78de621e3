"""From the bytes of a case file to plain data, and from its file names to files."""

import re
import tomllib
import unicodedata
from pathlib import Path
from typing import Any

from rmplate.errors import PlateError
from rmplate.readers.text import as_bytes, decoded

_STRING = r'"""[\s\S]*?"""|' + r"'''[\s\S]*?'''|" + r'"(?:\\.|[^"\\\n])*"|' + r"'[^'\n]*'"
# What TOML refuses, though it has one meaning only: True, FALSE, and the spaces of web pages.
_TOKEN = re.compile(
    rf"{_STRING}|#.*|(?P<flag>\b(?:true|false)\b(?![\w-]|\s*=))|(?P<space>[^\S\n]|\ufeff)", re.I
)
_HINTS = {
    r"^```": "Remove the Markdown fences.",
    r"^(import|from) |lambda": "A case file holds data, not code.",
    r'"[^"]*\\': "Write paths with /, or in 'single quotes'.",
    r"[\u201c\u201d\u2018\u2019]": "Use straight quotes.",
    r"=\s*[-+]?\d+,\d": "Write numbers with a decimal point, like 0.2.",
    r"[=\[,\s][-+]?(\.\d|\d+\.(?!\d))": "A decimal point needs a digit on each side, like 0.5.",
    r"=\s*\(": "Write lists in square brackets, like [3.0, 2.0].",
    r"=\s*[-+]?[\d.]+(e[-+]?\d+)?\s*[*/^a-df-z]": "Write a plain number, without unit or formula.",
    r"=\s*(?!true|false)[a-z]": 'Put text in quotes, like "left".',
}


def read_toml(path: Path) -> dict[str, Any]:
    try:
        # Line by line, so that one stray byte does not garble the accents of the others.
        text = "\n".join(map(decoded, as_bytes(path.read_bytes()).splitlines()))
    except FileNotFoundError:
        raise PlateError(
            "There is no such file. `rmplate init` writes one.", code="file-not-found"
        ) from None
    except (OSError, UnicodeError) as error:
        cause = getattr(error, "strerror", "its encoding is damaged; save it as UTF-8")
        raise PlateError(f"It cannot be read: {cause}.", code="file-unreadable") from None
    text = _TOKEN.sub(_plain, text.rstrip("\x1a"))
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise PlateError(_explained(path, text, str(error)), code="invalid-toml") from None


def beside(case: Path, name: Any) -> Path:
    """What a case file means by a name, also if it was written where letter case is ignored."""
    if not isinstance(name, str) or not name.strip() or re.search(r"[\x00-\x1f]", name):
        raise PlateError(
            f"Expected a path in quotes, with / between folders, not {name!r}.", code="wrong-type"
        )
    path = case.parent
    for part in Path(name.replace("\\", "/")).parts:
        try:
            alike = [entry for entry in path.iterdir() if folded(entry.name) == folded(part)]
        except OSError:
            alike = []
        path = alike[0] if len(alike) == 1 else path / part
    return path


def folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


def _plain(token: re.Match[str]) -> str:
    return token[0].lower() if token["flag"] else " " if token["space"] else token[0]


def _explained(path: Path, text: str, cause: str) -> str:
    if path.suffix.lower() != ".toml":
        return f"This is not a case file. If it is a mesh, `rmplate init {path}` writes a case."
    found = re.search(r"at line (\d+)", cause)
    line = (text.split("\n")[int(found[1]) - 1] if found else text.split("\n")[-1]).strip()[:100]
    hints = (hint for sign, hint in _HINTS.items() if re.search(sign, line, re.I))
    if re.match("Cannot (overwrite|declare)", cause):
        hint = "Give a key once only; start each of several supports or loads with [[...]]."
    else:
        hint = next(hints, "Check the quotes, commas and brackets up to there.")
    return f"This is not valid TOML: {cause}" + f" in `{line}`" * bool(line) + f". {hint}"
