"""What a mesh file holds, before it is made into a flat mesh of triangles."""

import re
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from rmplate.errors import Notice, PlateError

Label = tuple[str | None, int | None]  # a group's name and number

# A cell's shape is told by its number of corners.
VERTEX, LINE, TRIANGLE, QUAD = 1, 2, 3, 4


@dataclass(frozen=True)
class Block:
    """Cells of one shape and order, and the rows that belong to each group.

    A row of `nodes` has indices of points: the corners, then the `order` - 1 nodes of each side.
    """

    shape: int
    nodes: np.ndarray
    order: int = 1
    groups: dict[Label, np.ndarray] = field(default_factory=dict)


@dataclass(frozen=True)
class Contents:
    """Points (n, 2) or (n, 3), cells, and sets of nodes, which may stand for points or lines."""

    points: np.ndarray
    blocks: list[Block]
    node_sets: dict[Label, np.ndarray] = field(default_factory=dict)
    open_ended: bool = False  # nothing in the file shows that its list of cells is complete
    notes: list[Notice] = field(default_factory=list)


class Numbering:
    """Turns the numbers that a file gives its nodes into indices."""

    def __init__(self, numbers: np.ndarray, points: np.ndarray) -> None:
        self._order = np.argsort(numbers, kind="stable")
        self._sorted = numbers[self._order]
        moved = (np.diff(points[self._order], axis=0) != 0).any(axis=1)
        if len(repeated := self._sorted[1:][(np.diff(self._sorted) == 0) & moved]):
            raise PlateError(
                f"Node {repeated[0]} is defined twice, at different places. Renumber the nodes.",
                code="invalid-mesh",
            )

    def indices(self, numbers: np.ndarray) -> np.ndarray:
        places = np.searchsorted(self._sorted, numbers)
        missing = (places == len(self._sorted)) | (np.append(self._sorted, 0)[places] != numbers)
        if missing.any():
            raise damaged(f"node {numbers[missing][0]} is used but not defined")
        return self._order[places]


def rows_by_value(values: np.ndarray) -> dict[int, np.ndarray]:
    order = np.argsort(values, kind="stable")
    distinct, starts = np.unique(values[order], return_index=True)
    return {int(value): rows for value, rows in zip(distinct, np.split(order, starts[1:]))}


def damaged(cause: str) -> PlateError:
    return PlateError(
        f"The file is truncated or damaged: {cause}. Export or copy it again.", code="damaged-file"
    )


def unreadable(error: BaseException) -> PlateError:
    """For a parser's own failure, which does not tell whether the file is at fault."""
    cause = re.sub(r"[\s.:]+$", "", " ".join(f"{type(error).__name__}: {error}".split())[:200])
    return PlateError(
        f"The file cannot be understood ({cause}). It is incomplete, or uses a part of its format "
        "that is not read. Export it again, if possible as Gmsh's .msh.",
        code="damaged-file",
    )


def not_read(what: str, remedy: str) -> PlateError:
    return PlateError(f"{what} is not read. {remedy}", code="unread-feature")


def several_meshes() -> PlateError:
    return not_read("A file of several meshes", "Write the plate to a file of its own.")


def companion(path: Path, name: str) -> Path:
    """The file that `path` names as holding its data, also if both have been moved."""
    name = name.strip().replace("\\", "/")
    for target in (path.parent / name, path.parent / Path(name).name):
        if target.is_file():
            return target
    raise PlateError(
        f"Its data are in {name!r}, which is missing. Keep the files together.",
        code="file-not-found",
    )


def solid(kind: str) -> PlateError:
    return PlateError(
        f"The file holds a solid ({kind}), not a plate. Export the plate's mid-surface alone.",
        code="not-a-plate",
    )
