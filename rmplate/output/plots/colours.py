"""The colour scale of a field."""

from dataclasses import dataclass
from typing import Any

import matplotlib
import numpy as np
from matplotlib.colors import Colormap, Normalize
from matplotlib.ticker import MaxNLocator

from rmplate import _checks as checks
from rmplate.errors import PlateError

_SLIGHT = 0.02  # a smaller share of the other sign does not earn half of the colours


@dataclass(frozen=True)
class Scale:
    levels: np.ndarray
    cmap: Colormap
    norm: Normalize
    extend: str  # the ends of the bar beyond which there are values


def colour_scale(
    values: np.ndarray, limits: Any = None, cmap: Any = None, signed: bool = False
) -> Scale:
    """Round levels; where the sign changes, or if `signed`, in a diverging map about zero."""
    least, most = float(values.min()), float(values.max())
    low, high = _range(least, most) if limits is None else _checked(limits)
    levels = np.asarray(MaxNLocator(24, steps=[1, 2, 2.5, 5, 10]).tick_values(low, high))
    if limits is not None:
        gap = 1e-6 * (high - low)
        levels = np.array([low, *levels[(levels > low + gap) & (levels < high - gap)], high])
    reach = np.abs(levels).max()
    if signed or low < 0 < high:
        default, norm = "RdBu_r", Normalize(-reach, reach)
    else:
        default, norm = "viridis" if high > 0 else "viridis_r", Normalize(levels[0], levels[-1])
    below, above = least < levels[0] - 1e-9 * reach, most > levels[-1] + 1e-9 * reach
    extend = ("neither", "min", "max", "both")[int(below) + 2 * int(above)]
    try:
        return Scale(levels, matplotlib.colormaps.get_cmap(cmap or default), norm, extend)
    except (TypeError, ValueError):
        raise PlateError(
            f"cmap must be a Matplotlib colour map like 'magma', not {cmap!r}.",
            code="wrong-type",
            argument="cmap",
        ) from None


def _range(least: float, most: float) -> tuple[float, float]:
    size = max(-least, most)
    if most - least <= 1e-6 * size:  # uniform; do not draw contours of rounding error
        return (least - 0.13 * size, most + 0.11 * size) if size else (-1.0, 1.0)
    return (
        0.0 if -_SLIGHT * size < least < 0 else least,
        0.0 if 0 < most < _SLIGHT * size else most,
    )


def _checked(limits: Any) -> tuple[float, float]:
    if isinstance(limits, list | tuple | np.ndarray) and len(limits) == 2:
        low, high = (checks.finite("Each of the limits", limit) for limit in limits)
        if low < high:
            return low, high
    raise PlateError(
        f"limits must be (least, greatest) in that order, not {limits!r}.",
        code="out-of-range",
        argument="limits",
    )
