"""The arrays of a VTK XML file: text or base64, inline or appended, compressed or not."""

import base64
import lzma
import re
import zlib
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np

from rmplate.readers.contents import damaged, not_read
from rmplate.readers.text import as_bytes, numbers_in, xml_root

_UNPACKERS: dict[str, Any] = {
    "vtkZLibDataCompressor": zlib.decompressobj,
    "vtkLZMADataCompressor": lzma.LZMADecompressor,
}


class VtkFile:
    def __init__(self, raw: bytes) -> None:
        raw, self._appended = as_bytes(raw), b""
        # Raw appended data are not XML.
        if start := re.search(rb"(<AppendedData[^>]*>)\s*_", raw):
            if (end := raw.rfind(b"</AppendedData>")) < start.end():
                raise damaged("its appended data have no end")
            raw, self._appended = raw[: start.end(1)] + raw[end:], raw[start.end() : end]
        self.root = xml_root(raw)
        self._big_endian = self.root.get("byte_order") == "BigEndian"
        self._header = self._dtype(self.root.get("header_type", "UInt32"))
        self._compressor = self.root.get("compressor", "")
        self._offsets = sorted(
            int(array.get("offset", 0))
            for array in self.root.iter()
            if array.get("format") == "appended"
        )

    def values(self, array: Element, count: int) -> np.ndarray:
        """An array that must have `count` values."""
        kind, name = self._dtype(array.attrib["type"]), array.get("Name", "Points")
        if count == 0:
            return np.empty(0, kind)
        if array.get("format", "ascii") == "ascii":
            # VTK writes notes on an array after its values, other programs before.
            text = " ".join([array.text or "", *(child.tail or "" for child in array)])
            values = numbers_in(text.encode(), f"the array {name}", whole=kind.kind != "f")
        else:
            values = np.frombuffer(self._unpacked(self._bytes(array), count * kind.itemsize), kind)
        if len(values) != count:
            raise damaged(f"the array {name} has {len(values)} values, not {count}")
        return values

    def _dtype(self, name: str) -> np.dtype:
        return np.dtype(name.lower()).newbyteorder(">" if self._big_endian else "<")

    def _bytes(self, array: Element) -> bytes:
        if array.get("format") != "appended":
            return _from_base64((array.text or "").encode())
        start = int(array.attrib["offset"])
        end = next((offset for offset in self._offsets if offset > start), None)
        raw = self.root.find("AppendedData[@encoding='raw']") is not None
        return self._appended[start:end] if raw else _from_base64(self._appended[start:end])

    def _unpacked(self, data: bytes, expected: int) -> bytes:
        """The data after their header. No more is unpacked than shows that there is too much."""
        width = self._header.itemsize
        first = int(np.frombuffer(data, self._header, 1)[0])
        if not self._compressor:
            return data[width : width + first]
        if self._compressor not in _UNPACKERS:
            raise not_read(
                f"{re.sub('^vtk|DataCompressor$', '', self._compressor)} compression",
                "Save the file with the compressor ZLib, LZMA or None.",
            )
        place, unpacked = (3 + first) * width, bytearray()
        for size in np.frombuffer(data, self._header, first, 3 * width).tolist():
            if (room := expected - len(unpacked)) < 0:
                break
            unpacker = _UNPACKERS[self._compressor]()
            unpacked += unpacker.decompress(data[place : place + size], room + 8)
            place += size
        return bytes(unpacked)


def _from_base64(text: bytes) -> bytes:
    """The header may be encoded apart from the data, which leaves padding in the middle."""
    return b"".join(map(base64.b64decode, re.findall(rb"[^=]+=*", b"".join(text.split()))))
