"""Abaqus and CalculiX input files.

meshio keeps only the last *NODE block and ignores where an instance is placed, both without a
word, so the keywords are read here.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

from rmplate.errors import PlateError
from rmplate.readers.contents import (
    LINE,
    QUAD,
    TRIANGLE,
    Block,
    Contents,
    Label,
    Numbering,
    damaged,
    solid,
)
from rmplate.readers.text import with_includes

_INCLUDE = re.compile(r"^[ \t]*\*INCLUDE\s*,\s*INPUT\s*=([^,\n]*).*", re.I | re.M)
_SOLID = re.compile(r"[DAQ]?C3D|SC\d|CSS|COH3D|F3D8")
_FACE = re.compile(r"(?:D?S|STRI|CPS|CPEG?|CG?AX|M3D|R3D|SFM3D|[DA]C2D)([34689])")
_BEAM = re.compile(r"(?:B|PIPE)[23]([123])|(?:T[23]D|R2D|RB[23]D)([23])")
_NO_EXTENT = re.compile(r"MASS|ROTARYI|SPRING|DASHPOT|CONN|DCOUP|GAP")
_FACES = {3: (TRIANGLE, 1), 4: (QUAD, 1), 6: (TRIANGLE, 2), 8: (QUAD, 2), 9: (QUAD, 2)}
_GENERATORS = {"NGEN", "NFILL", "NCOPY", "NMAP", "ELGEN", "ELCOPY", "SYSTEM", "IMPORT"}


@dataclass(frozen=True)
class _Keyword:
    name: str
    options: dict[str, str]
    body: str

    @property
    def words(self) -> list[str]:
        return [word.strip('"') for word in re.findall(r'"[^"]*"|[^,\s]+', self.body)]


@dataclass
class _Sets:
    """Sets of node or element numbers. Names ignore case, and a set grows when named again."""

    names: dict[str, str] = field(default_factory=dict)
    members: dict[str, np.ndarray] = field(default_factory=dict)

    def add(self, name: str | None, numbers: np.ndarray) -> None:
        if name:
            self.names.setdefault(name.upper(), name)
            self.members[name.upper()] = np.append(self.members.get(name.upper(), []), numbers)

    def listed(self, keyword: _Keyword) -> np.ndarray:
        if "GENERATE" in keyword.options:
            spans = [[*map(int, line.replace(",", " ").split()), 1] for line in _lines(keyword)]
            return np.concatenate([np.arange(s[0], s[1] + 1, s[2]) for s in spans])
        return np.hstack([[], *map(self.named, keyword.words)])

    def named(self, word: str) -> np.ndarray | int:
        for key in (word.upper(), word.upper().partition(".")[2]):  # also as instance.name
            if key.isdigit() or key in self.members:
                return int(key) if key.isdigit() else self.members[key]
        raise PlateError(
            f"The set {word!r} is used before it is defined. Define it first.", code="damaged-file"
        )

    def among(self, numbers: np.ndarray) -> dict[Label, np.ndarray]:
        found = {key: np.isin(numbers, members) for key, members in self.members.items()}
        return {(self.names[key], None): np.flatnonzero(m) for key, m in found.items() if m.any()}


def read_abaqus(path: Path) -> Contents:
    everything = list(_keywords(with_includes(path, _INCLUDE)))
    keywords, placement = _of_the_plate(everything)
    nodes, elements, node_sets, element_sets = [], [], _Sets(), _Sets()
    for keyword in keywords:
        options = keyword.options
        if keyword.name in _GENERATORS and keyword.body.strip():
            raise _not_read(f"*{keyword.name}")
        if keyword.name in ("NODE", "ELEMENT") and "INPUT" in options:
            raise _not_read(f"*{keyword.name} with INPUT")
        if keyword.name == "NODE":
            nodes.append(_nodes(keyword))
            node_sets.add(options.get("NSET"), nodes[-1][:, 0])
        elif keyword.name == "ELEMENT":
            numbers, block = _elements(keyword)
            elements += [(numbers, block)] if block else []
            element_sets.add(options.get("ELSET"), numbers)
        elif keyword.name == "NSET" and "ELSET" in options:
            wanted = element_sets.named(options["ELSET"])
            for numbers, cells in elements:
                node_sets.add(options["NSET"], cells.nodes[np.isin(numbers, wanted)])
        elif keyword.name in ("NSET", "ELSET"):
            sets = node_sets if keyword.name == "NSET" else element_sets
            sets.add(options[keyword.name], sets.listed(keyword))
    if not nodes:
        raise PlateError(
            "This is not an Abaqus mesh: it has no *NODE. Export the mesh again.",
            code="unknown-format",
        )

    table = np.vstack(nodes)
    numbering = Numbering(table[:, 0].astype(np.int64))
    blocks = [
        Block(block.shape, numbering.indices(block.nodes), block.order, element_sets.among(numbers))
        for numbers, block in elements
    ]
    points = _placed(table[:, 1:], placement)
    open_ended = everything[-1].name == "ELEMENT"
    return Contents(points, blocks, node_sets.among(table[:, 0]), open_ended)


def _keywords(text: str) -> Iterator[_Keyword]:
    text = re.sub(r"^[ \t]*\*\*.*\n?", "", text, flags=re.M)
    for chunk in re.split(r"^[ \t]*\*", text, flags=re.M)[1:]:
        # A keyword line that ends in a comma goes on, if an option follows.
        head, _, body = re.sub(r"\A((?:.*,[ \t]*\n(?=.*=))+)", _joined, chunk).partition("\n")
        name, *pairs = (part.partition("=") for part in head.split(","))
        options = {key.strip().upper(): value.strip().strip('"') for key, _, value in pairs}
        yield _Keyword("".join(name[0].upper().split()), options, body)


def _joined(lines: re.Match[str]) -> str:
    return lines[0].replace("\n", "")


def _of_the_plate(keywords: list[_Keyword]) -> tuple[list[_Keyword], list[float]]:
    """The keywords that describe the one instance, if there is an assembly, and its placement."""
    instances = [keyword for keyword in keywords if keyword.name == "INSTANCE"]
    parts = [keyword.options["NAME"].upper() for keyword in keywords if keyword.name == "PART"]
    if len(instances or parts) > 1:
        raise _not_read("An assembly of several parts")
    if sum(keyword.name == "ENDPART" for keyword in keywords) < len(parts):
        raise damaged("*PART has no *END PART")
    if not instances:
        return keywords, []
    kept, inside = [], False
    for keyword in keywords:
        if keyword.name == "PART":
            inside = keyword.options["NAME"].upper() == instances[0].options["PART"].upper()
        elif keyword.name in ("INSTANCE", "ENDINSTANCE", "ENDPART"):
            inside = keyword.name == "INSTANCE"
        # The assembly numbers its own nodes, which are reference points, from one again.
        elif inside or "INSTANCE" in keyword.options:
            kept.append(keyword)
    return kept, [float(word) for word in instances[0].words]


def _placed(points: np.ndarray, placement: list[float]) -> np.ndarray:
    """An instance is moved, then turned about the line through two points."""
    shift, start, end = np.reshape([*placement, *[0.0] * 9][:9], (3, 3))
    if len(placement) < 10 or placement[9] == 0:
        return points + shift
    axis = (end - start) / np.linalg.norm(end - start)
    return start + Rotation.from_rotvec(placement[9] * axis, True).apply(points + shift - start)


def _lines(keyword: _Keyword) -> list[str]:
    return [line for line in keyword.body.split("\n") if line.strip(", \t")]


def _nodes(keyword: _Keyword) -> np.ndarray:
    """Rows of a number and three coordinates. What is left out is zero."""
    system = keyword.options.get("SYSTEM", "R").upper()
    if system not in ("R", "C"):
        raise _not_read(f"*NODE with SYSTEM={system}")
    lines = (line.upper().replace("D", "E") + ",,," for line in _lines(keyword))
    fields = [[word.strip() or "0" for word in line.split(",")[:4]] for line in lines]
    table = np.array(fields, dtype=np.float64).reshape(-1, 4)
    if system == "C":
        at = table[:, 1] * np.exp(1j * np.radians(table[:, 2]))
        table[:, 1], table[:, 2] = at.real, at.imag
    return table


def _elements(keyword: _Keyword) -> tuple[np.ndarray, Block | None]:
    """The elements' numbers, and the elements with the file's numbers for their nodes."""
    kind = keyword.options["TYPE"].upper()
    if _SOLID.match(kind):
        raise solid(f"{kind} elements")
    if _NO_EXTENT.match(kind):
        return np.empty(0), None
    if face := _FACE.match(kind):
        width = int(face[1])
        shape, order = _FACES[width]
    elif beam := _BEAM.match(kind):
        width = int(beam[2]) if beam[2] else 3 if beam[1] == "2" else 2
        shape, order = LINE, width - 1
    else:
        raise PlateError(
            f"Elements of the type {kind} are not read. Use shell or plane elements.",
            code="unread-feature",
        )
    values = np.array(keyword.body.replace(",", " ").split(), dtype=np.int64)
    first = re.split(r"(?<![,\s])[ \t]*\n", keyword.body.strip(), maxsplit=1)[0]
    # A beam in space may name one more node, which orients its section.
    oriented = shape == LINE and len(first.replace(",", " ").split()) == width + 2
    if len(values) % (width + 1 + oriented):
        raise damaged(f"a {kind} element does not have {width} nodes")
    table = values.reshape(-1, width + 1 + oriented)
    nodes = table[:, [1, 3, 2]] if (shape, order) == (LINE, 2) else table[:, 1 : width + 1]
    return table[:, 0], Block(shape, nodes, order)


def _not_read(what: str) -> PlateError:
    return PlateError(
        f"{what} is not read. Export the plate as one part, with every node and element listed "
        "in the file in Cartesian coordinates.",
        code="unread-feature",
    )
