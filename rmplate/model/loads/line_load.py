"""A load along a line."""

from dataclasses import dataclass

from rmplate.meshing.select import Selector
from rmplate.model import _fields as fields
from rmplate.model._fields import Path, Value
from rmplate.model.loads.base import Load
from rmplate.model.terms import AlongLines


@dataclass(frozen=True)
class LineLoad(Load):
    """A load along groups of lines, or along a polyline that need not follow the mesh.

    Args:
        value: Force per length: a number, a function of x with shape (3, n), or scalar UFL.
        on: A line group's name or number, a marker function of x, a list of those, or the corners
            of a polyline. Left out, the whole boundary.
        case: The name of its load case.

    Example:
        >>> load = rm.LineLoad(3e3, on=[(2, 0), (2, 4)])
    """

    value: Value
    on: Selector | Path = None

    def __post_init__(self) -> None:
        super().__post_init__()
        fields.settle(self, on=fields.selector_or_path(self.on, 2))

    def _term(self) -> AlongLines:
        return AlongLines(self.value, self.on)
