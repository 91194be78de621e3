"""What a mesh file holds, before it is made into a flat mesh of triangles."""

from dataclasses import dataclass, field

import numpy as np

from rmplate.errors import PlateError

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


class Numbering:
    """Turns the numbers that a file gives its nodes into indices."""

    def __init__(self, numbers: np.ndarray) -> None:
        self._order = np.argsort(numbers)
        self._sorted = numbers[self._order]
        if len(repeated := self._sorted[1:][np.diff(self._sorted) == 0]):
            raise PlateError(
                f"Node {repeated[0]} is defined twice. Renumber the nodes.", code="invalid-mesh"
            )

    def indices(self, numbers: np.ndarray) -> np.ndarray:
        places = np.searchsorted(self._sorted, numbers)
        if (missing := np.append(self._sorted, -1)[places] != numbers).any():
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


def solid(kind: str) -> PlateError:
    return PlateError(
        f"The file holds a solid ({kind}), not a plate. Export the plate's mid-surface alone.",
        code="not-a-plate",
    )
