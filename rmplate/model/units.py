"""The names of the user's units. They are labels: nothing is converted."""

from dataclasses import dataclass
from typing import Any

from rmplate.errors import PlateError

_LENGTHS = ("m", "dm", "cm", "mm", "um", "µm", "in", "ft")
_LONGEST = 12  # letters of a unit's name
_PATTERNS = {
    "length": "{L}",
    "area": "{L}²",
    "angle": "rad",
    "force": "{F}",
    "moment": "{F} {L}",
    "force per length": "{F}/{L}",
    "moment per length": "{F} {L}/{L}",
    "stress": "{F}/{L}²",
}


@dataclass(frozen=True)
class Units:
    """Without names, every unit is the empty text."""

    force: str = ""
    length: str = ""

    def of(self, dimension: str) -> str:
        return _PATTERNS[dimension].format(F=self.force, L=self.length) if self.force else ""

    def label(self, text: str, dimension: str) -> str:
        return f"{text} [{self.of(dimension)}]" if self.force else text


def read_units(text: Any) -> Units:
    """From "kN, m", in either order if the length is a usual one."""
    if text is None:
        return Units()
    names = [name.strip() for name in text.split(",")] if isinstance(text, str) else []
    if len(names) == 2 and all(0 < len(n) <= _LONGEST and n.isprintable() for n in names):
        force, length = names[::-1] if names[0] in _LENGTHS else names
        if force not in _LENGTHS:
            return Units(force, length)
    raise PlateError(
        f'units must name a force and a length, like "kN, m" or "N, mm", not {text!r}.',
        code="out-of-range" if isinstance(text, str) else "wrong-type",
        argument="units",
    )
