"""A bending moment on the boundary."""

from dataclasses import dataclass

from rmplate.meshing.select import Selector
from rmplate.model import _fields as fields
from rmplate.model._fields import Value
from rmplate.model.loads.base import Load
from rmplate.model.terms import MomentAlongEdges


@dataclass(frozen=True)
class EdgeMoment(Load):
    """A bending moment on boundary edges, positive if it makes the plate sag.

    Args:
        value: Moment per length: a number, a function of x with shape (3, n), or scalar UFL.
        on: A line group's name or number, a marker function of x, or a list of those. Left
            out, the whole boundary.
        case: The name of its load case.

    Example:
        >>> load = rm.EdgeMoment(-2e3, on="right")
    """

    value: Value
    on: Selector = None

    def __post_init__(self) -> None:
        super().__post_init__()
        fields.settle(self, on=fields.selector(self.on))

    def _term(self) -> MomentAlongEdges:
        return MomentAlongEdges(self.value, self.on)
