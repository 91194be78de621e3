"""What all loads share. They are positive along the deflection."""

from dataclasses import dataclass

from rmplate.model import _fields as fields
from rmplate.model.terms import LoadTerm, Stop

DEFAULT_CASE = "default"


@dataclass(frozen=True, kw_only=True)
class Load:
    """Base of the loads.

    Args:
        case: Loads with the same name here form one load case.

    Example:
        >>> isinstance(rm.Pressure(5e3, case="live"), rm.Load)
        True
    """

    case: str = DEFAULT_CASE

    def __post_init__(self) -> None:
        self._check_case()
        if hasattr(self, "value"):
            name = f"The value of a {type(self).__name__}"
            fields.settle(self, value=fields.value(name, self.value))

    def _check_case(self) -> None:
        fields.text("case", "" if self.case is None else self.case)

    def _term(self) -> LoadTerm:
        """What it is on a mesh."""
        raise fields.unknown_kind(self, "load", "Pressure or PointLoad")

    def _stops(self) -> list[Stop]:
        """If it moves, its positions. They take the place of its term."""
        return []
