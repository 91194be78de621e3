"""The limit on the size of a mesh, checked before memory is taken."""

import os

from rmplate.errors import PlateError

_VARIABLE = "RMPLATE_MAX_CELLS"
_DEFAULT = 20_000_000


def check_cell_count(cells: float, cause: str, argument: str | None = None) -> None:
    """Refuse a mesh of about `cells` cells; `cause` names the input that asks for them."""
    setting = os.environ.get(_VARIABLE, _DEFAULT)
    try:
        limit = int(float(setting))
    except (ValueError, OverflowError):
        raise PlateError(
            f"{_VARIABLE} must be a number of cells, not {setting!r}.", code="out-of-range"
        ) from None
    if cells > limit:
        raise PlateError(
            f"{cause} asks for about {cells:.3g} cells; the limit is {limit:,}. Use larger "
            f"cells, or raise the limit with the environment variable {_VARIABLE}.",
            code="too-large",
            argument=argument,
        )
