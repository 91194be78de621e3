"""What all supports share."""

from dataclasses import dataclass

from rmplate import _checks as checks
from rmplate.model import _fields as fields
from rmplate.model.terms import SupportTerm


@dataclass(frozen=True, kw_only=True)
class Support:
    """Base of the supports.

    Args:
        name: Labels the reaction.

    Example:
        >>> isinstance(rm.Clamped("left", name="Wall"), rm.Support)
        True
    """

    name: str | None = None

    def __post_init__(self) -> None:
        fields.text("name", self.name)
        if hasattr(self, "on"):
            fields.settle(self, on=fields.selector(self.on))
        checks.finite("The settlement", getattr(self, "settlement", 0), "settlement")

    def _term(self) -> SupportTerm:
        """What it is on a mesh."""
        raise fields.unknown_kind(self, "support", "Clamped or Column")
