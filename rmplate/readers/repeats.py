"""Cells that a file lists once for each of their groups."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from rmplate.errors import Notice
from rmplate.readers.contents import QUAD, TRIANGLE, Block, Label


def counted_once(blocks: list[Block], notes: list[Notice]) -> list[Block]:
    """Each such cell once, in all of its groups. Twice in the same groups, it stays a duplicate."""
    kept, repeats = [block for block in blocks if block.shape < TRIANGLE], 0
    for shape in (TRIANGLE, QUAD):
        if alike := [block for block in blocks if block.shape == shape]:
            first = _first_listing(alike)
            count = int((first != np.arange(len(first))).sum())
            kept += _merged(alike, first) if count else alike
            repeats += count
    if not repeats:
        return blocks
    notes.append(
        Notice(
            f"{repeats} of its cells are listed again, for another group. Each counts once, and "
            "is in all of its groups. If they stand for layers, give that region its own section.",
            code="repeated-cells",
        )
    )
    return [block for block in kept if len(block.nodes)]


def _first_listing(blocks: list[Block]) -> np.ndarray:
    """For each row of all the blocks, the first row with the same corners."""
    corners = np.sort(np.vstack([block.nodes[:, : block.shape] for block in blocks]), axis=1)
    first = np.arange(len(corners))
    order = np.lexsort(corners.T)
    again = np.append(False, ~np.diff(corners[order], axis=0).any(axis=1))
    if not again.any():
        return first
    membership = np.zeros(len(corners), dtype=np.int64)  # equal for rows in the same groups
    for rows in _members(blocks).values():
        membership[rows] = membership.max() + 1 + np.unique_inverse(membership[rows])[1]
    if len(np.unique(np.column_stack([corners, membership]), axis=0)) == len(corners):
        first[order] = order[~again][np.cumsum(~again) - 1]
    return first


def _members(blocks: list[Block]) -> dict[Label, np.ndarray]:
    members, start = defaultdict(list), 0
    for block in blocks:
        for label, rows in block.groups.items():
            members[label].append(start + rows)
        start += len(block.nodes)
    return {label: np.concatenate(parts) for label, parts in members.items()}


def _merged(blocks: list[Block], first: np.ndarray) -> list[Block]:
    members = {label: first[rows] for label, rows in _members(blocks).items()}
    merged, start = [], 0
    for block in blocks:
        rows = start + np.arange(len(block.nodes))
        kept = rows[first[rows] == rows]
        groups = {label: np.flatnonzero(np.isin(kept, own)) for label, own in members.items()}
        merged.append(replace(block, nodes=block.nodes[kept - start], groups=groups))
        start += len(block.nodes)
    return merged
