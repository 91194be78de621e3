"""Two coordinates for a flat plate that lies anywhere in space."""

from collections.abc import Sequence

import numpy as np

from rmplate.errors import Notice, PlateError

_FLAT = 1e-4  # of the extent: far below any thickness, and above the rounding of short fields


def plane_axes(points: np.ndarray, notes: list[Notice]) -> np.ndarray:
    """The matrix (3, 2) that takes points (n, 3) in one plane to the plate's x and y."""
    spans = np.ptp(points, axis=0)
    extent = float(np.linalg.norm(spans))
    centred = points - points.mean(axis=0)
    directions = np.linalg.eigh(centred.T @ centred)[1]
    rise, width, _ = np.ptp(centred @ directions, axis=0)
    if width <= 1e-12 * extent:
        raise PlateError(
            "The plate has no area: all its points lie in one line. Export it again.",
            code="invalid-geometry",
        )
    if spans[2] <= _FLAT * width:
        return np.eye(3)[:, :2]
    if rise > min(_FLAT * extent, 10 * _FLAT * width):
        raise PlateError(
            f"The surface is not flat: it rises {rise:.3g} out of its plane, over an extent of "
            f"{extent:.3g}. A curved or folded shell is not a plate; export one flat part.",
            code="not-a-plate",
        )
    if spans.min() <= _FLAT * width:
        axes = np.delete(np.eye(3), spans.argmin(), axis=1)
    else:
        normal = directions[:, 0] * (-1 if directions[2, 0] < -1e-9 else 1)
        nearest = np.eye(3)[0 if abs(normal[0]) < 0.9 else 1]
        first = nearest - (nearest @ normal) * normal
        first /= np.linalg.norm(first)
        second = np.cross(normal, first)
        upside_down = abs(normal[2]) <= 1e-9 and second[2] < 0
        axes = np.column_stack([first, -second if upside_down else second])
    notes.append(
        Notice(
            "The plate is not parallel to the xy plane. Its x is measured along "
            f"{_text(axes[:, 0])} and its y along {_text(axes[:, 1])} of the file; give positions "
            "in those coordinates.",
            code="turned-plane",
        )
    )
    return axes


def _text(direction: Sequence[float] | np.ndarray) -> str:
    return "(" + ", ".join(f"{round(part, 6) + 0:g}" for part in direction) + ")"
