"""Decode text as editors and exporters save it."""

import codecs
import re
import unicodedata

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
