"""Decode text as editors and exporters save it."""

import codecs
import re
import unicodedata
import warnings
from xml.etree.ElementTree import Element, ParseError, fromstring

import numpy as np

from rmplate.readers.contents import damaged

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
        return _plain(raw.decode())
    except UnicodeDecodeError:
        return _plain(raw.decode("cp1252", errors="replace"))


def escaped(raw: bytes) -> str:
    """Text with plain line ends, which keeps the bytes that are not UTF-8 for `western`."""
    return _plain(as_bytes(raw).decode(errors="surrogateescape"))


def western(name: str) -> str:
    """A name from `escaped` text, taken as Western if it is not UTF-8."""
    if not re.search("[\udc80-\udcff]", name):
        return name
    return name.encode(errors="surrogateescape").decode("cp1252", errors="replace")


def _plain(text: str) -> str:
    text = text.removesuffix("\x1a")  # the end of a file under DOS
    return unicodedata.normalize("NFC", text).replace("\r\n", "\n").replace("\r", "\n")


def xml_root(raw: bytes) -> Element:
    """Parse XML in the encoding that it declares, unless an editor has saved it in another."""
    raw = as_bytes(raw)
    declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"'](?!(?i:utf))([\w-]+)", raw)
    text = decoded(raw)
    if declared and text != escaped(raw):
        text = raw.decode(declared[1].decode(), errors="replace")
    try:
        return fromstring(re.sub(r"<\?xml[^>]*>", "", text).strip())
    except ParseError as error:
        raise damaged(f"it is not well-formed XML ({error})") from None


def numbers_in(text: bytes, where: str, *, whole: bool = False) -> np.ndarray:
    """The numbers in a text that holds nothing else."""
    try:
        with warnings.catch_warnings(action="error", category=DeprecationWarning):
            values = np.fromstring(text.strip(), sep=" ")
    except (ValueError, DeprecationWarning):
        raise damaged(f"{where} holds something that is not a number") from None
    if whole and not ((values == np.round(values)) & (np.abs(values) < 2.0**64)).all():
        raise damaged(f"{where} has a fraction in place of a whole number")
    return values.clip(max=2.0**62).astype(np.int64) if whole else values
