"""The sections of a .msh file, and the numbers in them, whether text or binary."""

import re

import numpy as np

from rmplate.errors import PlateError
from rmplate.readers.contents import damaged
from rmplate.readers.text import as_bytes, numbers_in

_START = re.compile(rb"\$(\w+)[ \t]*(?:\r\n|\r|\n)")


class Numbers:
    """Reads a section from start to end. `byte_order` is "<" or ">", or None for text."""

    def __init__(self, name: str, body: bytes, byte_order: str | None, size_bytes: int) -> None:
        self.binary = byte_order is not None
        self._name, self._byte_order, self._size_bytes = name, byte_order, size_bytes
        self._body, self._place = body, 0
        self._words = np.empty(0) if self.binary else numbers_in(body, f"${name}")

    def floats(self, count: int) -> np.ndarray:
        return self._take(count, "f8").astype(np.float64)

    def ints(self, count: int) -> np.ndarray:
        return self._whole(self._take(count, "i4"))

    def sizes(self, count: int) -> np.ndarray:
        return self._whole(self._take(count, f"u{self._size_bytes}"))

    def count_line(self) -> int:
        """The count that opens a section of version 2, which is text in binary files too."""
        if not self.binary:
            return int(self.ints(1)[0])
        self._place = self._body.index(b"\n") + 1
        return int(self._body[: self._place])

    def numbered_points(self, count: int) -> tuple[np.ndarray, np.ndarray]:
        if not self.binary:
            rows = self.floats(4 * count).reshape(count, 4)
            return self._whole(rows[:, 0]), rows[:, 1:]
        records = self._take(count, f"i4,{self._byte_order}3f8")
        return self._whole(records["f0"]), records["f1"].astype(np.float64)

    def remaining_ints(self) -> np.ndarray:
        if self.binary:
            return self.ints((len(self._body) - self._place) // 4)
        return self.ints(len(self._words) - self._place)

    def finish(self) -> None:
        if len(self._body[self._place :].strip() if self.binary else self._words[self._place :]):
            raise damaged(f"${self._name} holds more than it says")

    def _take(self, count: int, code: str) -> np.ndarray:
        kind = np.dtype(f"{self._byte_order}{code}") if self.binary else None
        start = self._place
        self._place += int(count) * (1 if kind is None else kind.itemsize)
        if not start <= self._place <= len(self._body if self.binary else self._words):
            raise damaged(f"${self._name} holds less than it says")
        if kind is None:
            return self._words[start : self._place]
        return np.frombuffer(self._body, kind, count, start)

    def _whole(self, values: np.ndarray) -> np.ndarray:
        if not self.binary and (values != values.astype(np.int64)).any():
            raise damaged(
                f"${self._name} has a fraction or a vast number where a count or a tag belongs"
            )
        return values.astype(np.int64)


class Sections:
    """A file split at its $Name and $EndName lines."""

    def __init__(self, raw: bytes) -> None:
        raw = as_bytes(raw)
        if b"$MeshFormat" not in raw:
            raise PlateError(
                "This is not a Gmsh mesh: it has no $MeshFormat. Save the mesh from Gmsh in "
                "version 4.1 or 2.2; a .geo script must be meshed there first.",
                code="unknown-format",
            )
        self._bodies: dict[str, bytes] = {}
        place = 0
        while start := _START.search(raw, place):
            name, end = start[1].decode(), raw.find(b"$End" + start[1], start.end())
            if end < 0:
                raise damaged(f"${name} has no $End{name}")
            if name in self._bodies and name in ("Nodes", "Elements"):
                raise PlateError(
                    f"The file has ${name} twice. Save it as one mesh.", code="damaged-file"
                )
            self._bodies[name], place = raw[start.end() : end], end + len("$End")

        header = re.match(
            rb"\s*([\d.]{1,8})\s+([01])\s+([48])\s*(.*)", self.body("MeshFormat"), re.S
        )
        if header is None:
            raise damaged("$MeshFormat is not readable")
        self.version, self._size_bytes = header[1].decode(), int(header[3])
        # A binary file shows its byte order by the number one.
        self._byte_order = None if header[2] == b"0" else "<" if header[4][:1] == b"\1" else ">"

    def __contains__(self, name: str) -> bool:
        return name in self._bodies

    def body(self, name: str) -> bytes:
        return self._bodies.get(name, b"")

    def numbers(self, name: str) -> Numbers:
        if name not in self:
            raise damaged(f"it has no ${name}")
        return Numbers(name, self.body(name), self._byte_order, self._size_bytes)
