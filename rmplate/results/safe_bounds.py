"""Bounds of a result that is not linear, from those of linear ones. They are never too narrow."""

from collections.abc import Callable
from itertools import product

import numpy as np

from rmplate.results.quantities import Quantity

Pair = tuple[np.ndarray, np.ndarray]

# A polygon round the unit circle. Its corners are 2 % outside.
_ANGLES = np.arange(16) * np.pi / 8
_COS, _SIN = np.array([np.cos(_ANGLES), np.sin(_ANGLES)]) / np.cos(np.pi / 16)
_MOHR = np.column_stack([(1 + _COS) / 2, (1 - _COS) / 2, _SIN])
_WITH_TWIST = np.array([[[1, 0, 1], [1, 0, -1], [0, 0, 0]], [[0, 1, 1], [0, 1, -1], [0, 0, 0]]])
# Rows of weights for the components. The result is at most the greatest of those sums,
_ROOFS = {
    "M1": _MOHR,
    "Q": np.column_stack([_COS, _SIN]),
    "Mx_bottom": _WITH_TWIST[0],
    "My_bottom": _WITH_TWIST[1],
}
# or at least the least of them.
_FLOORS = {"M2": _MOHR, "Mx_top": _WITH_TWIST[0], "My_top": _WITH_TWIST[1]}
# The von Mises stress grows with the size of the stresses' mean and of their difference.
_AXES = {"von_mises": np.array([[1, 1, 0], [1, -1, 0], [0, 0, 1]])}


def is_linear(quantity: Quantity) -> bool:
    """Of the named results, only the linear ones change sign with their loads."""
    some = np.array([[3.0, -1.0, 2.0], [1.0, 4.0, -2.0]])[:, : 3 - (quantity.field != "moments")]
    return bool(np.allclose(quantity.formula(-some), -quantity.formula(some)))


def evaluated(quantity: Quantity, components: np.ndarray) -> np.ndarray:
    """From components (rows, k, points), the values (rows, points)."""
    columns = components.swapaxes(0, 1).reshape(components.shape[1], -1).T
    return quantity.formula(columns).reshape(len(components), components.shape[2])


def safe_bounds(
    quantity: Quantity, components: np.ndarray, bounds: Callable[[np.ndarray], Pair]
) -> Pair:
    """From the units' components (units, k, points), and the exact `bounds` of linear results.

    Each result rises or falls steadily with each component on either side of zero. Over a box
    of components it is therefore at its bounds where each is at one end, or nearest to zero.
    """
    axes = _AXES.get(quantity.name, np.eye(components.shape[1]))
    least, most = bounds(axes @ components)
    levels, back = np.array([least, np.clip(0, least, most), most]), np.linalg.inv(axes)
    corners = (
        np.stack([levels[level, :, axis] for axis, level in enumerate(corner)], axis=1)
        for corner in product(range(3), repeat=len(axes))
    )
    values = [evaluated(quantity, back @ corner) for corner in corners]
    low, high = np.min(values, axis=0), np.max(values, axis=0)
    if quantity.name in _ROOFS:
        high = np.minimum(high, bounds(_ROOFS[quantity.name] @ components)[1].max(axis=1))
    if quantity.name in _FLOORS:
        low = np.maximum(low, bounds(_FLOORS[quantity.name] @ components)[0].min(axis=1))
    return low, high
