"""Decode text as editors and exporters save it."""

import codecs
import re
import unicodedata
from pathlib import Path

from rmplate.errors import PlateError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def as_bytes(raw: bytes) -> bytes:
    """The file without a byte-order mark, and in UTF-8 if it was in a wider encoding."""
    for mark, encoding in _MARKS.items():
        if raw.startswith(mark):
            return raw.decode(encoding).encode()
    for start, encoding in ((rb"([\t-~]\0){8}", "utf-16-le"), (rb"(\0[\t-~]){8}", "utf-16-be")):
        if re.match(start, raw):
            return raw.decode(encoding).encode()
    return raw.removeprefix(codecs.BOM_UTF8)


def decoded(raw: bytes) -> str:
    """Text with plain line ends. What is not UTF-8 is taken as Western; only names can suffer."""
    raw = as_bytes(raw)
    try:
        text = raw.decode()
    except UnicodeDecodeError:
        text = raw.decode("cp1252", errors="replace")
    return unicodedata.normalize("NFC", text).replace("\r\n", "\n").replace("\r", "\n")


def with_includes(path: Path, include: re.Pattern[str], within: tuple[Path, ...] = ()) -> str:
    """The file's text, each match of `include` replaced by the file that its group 1 names."""

    def included(match: re.Match[str]) -> str:
        name = re.sub(r"\s*\n\s*", "", match[1]).strip("'\" \t").replace("\\", "/")
        target = (path.parent / name).resolve()
        if not target.is_file():
            raise PlateError(
                f"It includes {name!r}, which is not at {target}. Put that file there.",
                code="file-not-found",
            )
        if target in within:
            raise PlateError(
                f"The file {name!r} includes itself. Remove that line.", code="damaged-file"
            )
        return with_includes(target, include, (*within, target))

    return include.sub(included, decoded(path.read_bytes()))
