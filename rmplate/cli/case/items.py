"""Sections, supports, loads, masses and methods. Their types and keys are the exported classes."""

import re
from dataclasses import replace
from functools import partial
from typing import Any

import rmplate as rm
from rmplate.assembly.method import Method
from rmplate.cli.case import keys
from rmplate.cli.case.markers import Marker, marker
from rmplate.cli.case.text import folded
from rmplate.cli.case.varying import varying
from rmplate.model.loads.base import DEFAULT_CASE, Load
from rmplate.model.masses import Mass
from rmplate.model.sections import Section
from rmplate.model.supports.base import Support

# A section without a type is of the first of these that has one of its keys.
_SECTION_SIGNS = {"laminate": {"plies"}, "general": {"bending"}, "orthotropic": {"e1", "e2"}}
# These shapes need not follow the mesh, and are integrated exactly.
_EXACT: dict[type, tuple[str, ...]] = {
    rm.Pressure: ("box", "polygon"),
    rm.AreaMass: ("box", "polygon"),
    rm.Foundation: ("box", "polygon"),
    rm.LineLoad: ("line",),
}
# Markers pick edges with a tolerance, which would only swell the areas of these.
_ON_AREAS = rm.Pressure, rm.AreaMass, rm.Foundation, rm.Temperature
# A table with one of these keys is the arguments of another way to make its kind.
_MAKERS: dict[type, tuple[set[str], Any]] = {
    rm.Column: ({"e", "height"}, rm.Column.member),
    rm.Beam: ({"width", "depth"}, rm.Beam.downstand),
}
_VARYING = "value", "thickness", "modulus", "settlement", "difference"
_BEAMS = {"beam": rm.Beam, "downstand": rm.Beam.downstand}


def kinds(base: type) -> dict[str, Any]:
    """The exported classes of a kind, by names like "simply-supported"."""
    exported = {name: getattr(rm, name) for name in dir(rm)}
    return {
        re.sub(r"(?<=[a-z\d])(?=[A-Z][a-z])", "-", name).lower(): kind
        for name, kind in exported.items()
        if isinstance(kind, type) and issubclass(kind, base) and kind is not base
    }


METHOD_NAMES: dict[str, Any] = {
    "crp1": rm.CRP1,
    "crp1-linear": partial(rm.CRP1, "linear"),
    "crp1-paper": rm.CRP1.paper,
    **{f"tdnns{order}": partial(rm.TDNNS, order) for order in (2, 3, 4)},
} | kinds(Method)


def method(where: str, given: Any) -> Method:
    """From a name like "tdnns3", or a table."""
    if not isinstance(given, dict):
        return METHOD_NAMES[keys.choice(where, given, METHOD_NAMES)]()
    kind, rest = keys.typed(where, given, METHOD_NAMES, "crp1")
    lowered = {
        key: value.lower() if isinstance(value, str) else value for key, value in rest.items()
    }
    return _made(where, kind, keys.arguments(where, lowered, kind, {}))


class Items:
    """Makes the parts of one plate, each under its place in the file."""

    def __init__(self, mesh: rm.PlateMesh) -> None:
        self._diameter = mesh.diameter
        self._cases = {DEFAULT_CASE: DEFAULT_CASE}

    def sections(self, where: str, given: Any) -> dict[str, Any]:
        found = {}
        for place, entries in keys.listed(where, given):
            present = {key.lower() for key in keys.named(place, entries)}
            default = next((n for n, signs in _SECTION_SIGNS.items() if signs & present), None)
            found[place] = self._item(place, entries, Section, default or "isotropic")
        return found

    def supports(self, where: str, given: Any) -> dict[str, Any]:
        found = self._items(where, given, Support)
        return {place: _named(support) for place, support in found.items()}

    def loads(self, where: str, given: Any) -> dict[str, Any]:
        return self._items(where, given, Load)

    def masses(self, where: str, given: Any) -> dict[str, Any]:
        return self._items(where, given, Mass)

    def beams(self, where: str, given: Any) -> dict[str, Any]:
        """Like a support, a beam without `on` runs along the whole boundary."""
        found = {}
        for place, entries in keys.listed(where, given):
            kind, rest = keys.typed(place, entries, _BEAMS, "beam")
            placed = any(key.lower() == "on" for key in rest)
            found[place] = self._of_kind(place, rest if placed else rest | {"on": None}, kind)
        return found

    def hinges(self, where: str, given: Any) -> dict[str, Any]:
        return {at: self._of_kind(at, item, rm.Hinge) for at, item in keys.listed(where, given)}

    def _items(self, where: str, given: Any, base: type) -> dict[str, Any]:
        return {place: self._item(place, item, base) for place, item in keys.listed(where, given)}

    def _item(self, where: str, given: Any, base: type, default: str | None = None) -> Any:
        kind, rest = keys.typed(where, given, kinds(base), default)
        return self._of_kind(where, rest, kind)

    def _of_kind(self, where: str, rest: Any, kind: Any) -> Any:
        converters: dict[str, keys.Converter] = {
            "on": partial(self._selector, kind),
            **dict.fromkeys(_VARYING, varying),
            "plies": lambda place, plies: list(self.sections(place, plies).values()),
            "wheels": self._wheels,
            "case": self._case,
        }
        signs, maker = _MAKERS.get(kind, (set(), kind))
        maker = maker if signs & {key.lower() for key in keys.named(where, rest)} else kind
        return _made(where, maker, keys.arguments(where, rest, maker, converters))

    def _wheels(self, where: str, given: Any) -> list[Any]:
        return [self._item(at, one, Load, "point-load") for at, one in keys.listed(where, given)]

    def _selector(self, kind: type, where: str, given: Any) -> Any:
        size = self._diameter * (1e-7 if kind in _ON_AREAS else 1)
        items: list[Any] = [
            marker(place, item, size) if isinstance(item, dict) else item
            for place, item in keys.listed(where, given)
        ]
        if len(items) == 1 and getattr(items[0], "shape", None) in _EXACT.get(kind, ()):
            return items[0].corners.tolist()
        return items if isinstance(given, list) else items[0]

    def _case(self, _: str, name: Any) -> Any:
        """Load cases that differ in letter case only are one, spelt as the first."""
        return self._cases.setdefault(folded(name), name) if isinstance(name, str) else name


def markers_of(item: Any) -> list[Marker]:
    return [part for part in _parts(item) if isinstance(part, Marker)]


def _parts(item: Any) -> tuple[Any, ...]:
    on = getattr(item, "on", None)
    return on if isinstance(on, tuple) else (on,)


def _made(where: str, kind: Any, arguments: dict[str, Any]) -> Any:
    with keys.blame(where, arguments):
        return kind(**arguments)


def _named(support: Any) -> Any:
    """Let a reaction say where its support is; the model would call it "a marker"."""
    if support.name or not markers_of(support):
        return support
    return replace(
        support, name=f"{type(support).__name__} on {', '.join(map(str, _parts(support)))}"
    )
