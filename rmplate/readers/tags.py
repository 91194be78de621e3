"""Cells by meshio's names for them, and groups from arrays of numbers on cells."""

import re
from collections.abc import Mapping

import numpy as np

from rmplate.errors import PlateError
from rmplate.readers.contents import (
    LINE,
    QUAD,
    TRIANGLE,
    VERTEX,
    Block,
    Label,
    rows_by_value,
    solid,
)

_SHAPES = {"vertex": VERTEX, "line": LINE, "curve": LINE, "tri": TRIANGLE, "quad": QUAD}
_ORDERS = {  # by the number of nodes
    VERTEX: {1: 1},
    LINE: {count: count - 1 for count in range(2, 7)},
    TRIANGLE: {3: 1, 6: 2, 7: 2, 10: 3, 15: 4, 21: 5},
    QUAD: {4: 1, 8: 2, 9: 2, 16: 3, 25: 4, 36: 5},
}
_NOT_TAGS = re.compile(r"geometrical|ghost|original|global|partition|group_ids", re.I)
_MOST_GROUPS = 1000  # an array with more values numbers the cells


def block_of(kind: str, nodes: np.ndarray) -> Block:
    """Cells of a kind like "triangle6" or "Quadrilateral", their nodes in VTK's order."""
    if re.search("tet|hex|wedge|pyramid|polyhedron|prism", kind, re.I):
        raise solid(f"{kind} cells")
    width = nodes.shape[1]
    shapes = [shape for word, shape in _SHAPES.items() if word in kind.lower()]
    if kind.lower() == "polygon" and width in (TRIANGLE, QUAD):
        shapes = [width]
    if not shapes or width not in _ORDERS[shapes[0]]:
        raise PlateError(
            f"Cells of the kind {kind!r}, with {width} nodes, are not read. Use triangles or "
            "quads.",
            code="unread-feature",
        )
    return Block(shapes[0], nodes.astype(np.int64), _ORDERS[shapes[0]][width])


def tag_groups(
    arrays: Mapping[str, np.ndarray], names: Mapping[int, str]
) -> dict[Label, np.ndarray]:
    """The rows of each value. With several arrays a number is ambiguous: names are array=value."""
    tags = {key: values.ravel() for key, values in arrays.items() if _is_tag(key, values)}
    if "gmsh:physical" in tags:
        found = rows_by_value(tags["gmsh:physical"])
        return {(names.get(value), value): rows for value, rows in found.items() if value}
    groups: dict[Label, np.ndarray] = {}
    for key, values in tags.items():
        if len(found := rows_by_value(values)) <= _MOST_GROUPS:
            for value, rows in found.items():
                label = (names.get(value), value) if len(tags) == 1 else (f"{key}={value}", None)
                groups[label] = rows
    return groups


def _is_tag(key: str, values: np.ndarray) -> bool:
    return values.dtype.kind in "iu" and values.size == len(values) and not _NOT_TAGS.search(key)
