"""A load on an area."""

from dataclasses import dataclass

from rmplate.meshing.select import Selector
from rmplate.model import _fields as fields
from rmplate.model._fields import Path, Value
from rmplate.model.loads.base import Load
from rmplate.model.terms import OverArea


@dataclass(frozen=True)
class Pressure(Load):
    """A load on the whole plate, on regions, or on a patch that need not follow the mesh.

    Args:
        value: Force per area: a number, a function of x with shape (3, n), or scalar UFL.
        on: A region's name or number, a marker function of x, a list of those, or the corners of
            a patch. Left out, the whole plate.
        case: The name of its load case.

    Example:
        >>> load = rm.Pressure(5e3, on=[(1, 1), (2, 1), (2, 3), (1, 3)], case="live")
    """

    value: Value
    on: Selector | Path = None

    def __post_init__(self) -> None:
        super().__post_init__()
        fields.settle(self, on=fields.selector_or_path(self.on, 3))

    def _term(self) -> OverArea:
        return OverArea(self.value, self.on)
