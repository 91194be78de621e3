"""From the bytes of a case file to plain data, and from its file names to files."""

import codecs
import re
import tomllib
import unicodedata
from pathlib import Path
from typing import Any

from rmplate._limits import CASE_FILE_BYTES, CASE_FILE_DEPTH
from rmplate.errors import PlateError

_STRING = r'"""[\s\S]*?"""|' + r"'''[\s\S]*?'''|" + r'"(?:\\.|[^"\\\n])*+"?|' + r"'[^'\n]*'"
# What TOML refuses, though it has one meaning only: True, FALSE, and the spaces of web pages.
_TOKEN = re.compile(
    rf"{_STRING}|#.*|(?P<flag>\b(?:true|false)\b(?![\w-]|\s*=))|(?P<space>[^\S\n ]|\ufeff)", re.I
)
_LONG_KEY = re.compile(r"(?:\.[^.,=\[\]{}\n]*+)" + f"{{{CASE_FILE_DEPTH}}}")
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
    from rmplate.readers.text import as_bytes, decoded  # which `skim_toml` must not wait for

    try:
        # Line by line, so that one stray byte does not garble the accents of the others.
        text = "\n".join(map(decoded, as_bytes(_contents(path)).splitlines()))
    except UnicodeError:
        raise _unreadable("its encoding is damaged; save it as UTF-8") from None
    return _parsed(path, text)


def skim_toml(path: Path) -> dict[str, Any]:
    """The same at once, but accents may be wrong, and it is empty where there is any doubt."""
    try:
        raw = _contents(path) if path.is_file() else b""  # a pipe can be read only once
        wide = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        text = raw.decode("utf-16" if wide else "utf-8-sig", errors="replace")
        return _parsed(path, re.sub("\r\n?", "\n", text))
    except (OSError, PlateError) as error:
        if getattr(error, "code", None) == "too-large":
            raise
        return {}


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


def _contents(path: Path) -> bytes:
    try:
        with path.open("rb") as stream:
            raw = stream.read(CASE_FILE_BYTES + 1)
    except FileNotFoundError:
        raise PlateError(
            "There is no such file. `rmplate init` writes one.", code="file-not-found"
        ) from None
    except OSError as error:
        raise _unreadable(error.strerror) from None
    if len(raw) > CASE_FILE_BYTES:
        raise PlateError(
            f"It is larger than {CASE_FILE_BYTES // 10**6} MB, the limit for a case file. If it is "
            f"a mesh, `rmplate init {path}` writes a case; else build the plate in Python.",
            code="too-large",
        )
    return raw


def _unreadable(cause: str | None) -> PlateError:
    return PlateError(f"It cannot be read: {cause}.", code="file-unreadable")


def _parsed(path: Path, text: str) -> dict[str, Any]:
    text = _TOKEN.sub(_plain, text.rstrip("\x1a"))
    # The time and memory that a dotted key takes grow with the square of its length.
    long_key = _LONG_KEY.search(re.sub(f"{_STRING}|#.*", "", text))
    try:
        data = None if long_key else tomllib.loads(text)
    except RecursionError:
        data = None
    except ValueError as error:
        raise PlateError(_explained(path, text, str(error)), code="invalid-toml") from None
    if data is not None and not _too_deep(data):
        return data
    if path.suffix.lower() != ".toml":  # a row of numbers in a mesh looks like a long key
        raise PlateError(_explained(path, text, ""), code="invalid-toml")
    raise PlateError(
        f"Keys, tables or lists lie more than {CASE_FILE_DEPTH} deep within each other. Look for "
        "stray dots or brackets, and for missing commas.",
        code="too-large",
    )


def _too_deep(data: dict[str, Any]) -> bool:
    level: list[Any] = [data]
    for _ in range(CASE_FILE_DEPTH):
        members = (part.values() if isinstance(part, dict) else part for part in level)
        level = [item for items in members for item in items if isinstance(item, dict | list)]
    return bool(level)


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
