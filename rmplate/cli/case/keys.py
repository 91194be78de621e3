"""Tables of a case file: their keys, and errors that say where the mistake is.

Values are checked by the model's own classes, whose arguments are the keys.
"""

import difflib
import inspect
import re
import unicodedata
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any

from rmplate.errors import PlateError

Converter = Callable[[str, Any], Any]
TOP_VALUES = (
    "version",
    "probes",
    "method",
    "formulation",
    "solver",
    "tolerance",
    "max_unknowns",
    "units",
)
VERSION = 1
_TABLES = (
    "mesh",
    "section",
    "sections",
    "supports",
    "loads",
    "beams",
    "hinges",
    "combinations",
    "envelopes",
    "lines",
    "cuts",
    "strips",
    "punching",
)
TOP_KEYS = *TOP_VALUES, *_TABLES, "petsc_options", "vibration", "buckling", "output"
SHARED = "plate", "method", "petsc_options", "tolerance", "max_unknowns"  # of every analysis


class CaseError(PlateError):
    """An error that already names its key."""


@contextmanager
def about(path: Path) -> Iterator[None]:
    """Start errors with the name of the file."""
    try:
        yield
    except PlateError as error:
        raise error._prefixed(path) from error


@contextmanager
def blame(where: str, entries: Mapping[str, Any] | None = None) -> Iterator[None]:
    """Start errors with `where`, and with the one of its entries that they are about."""
    try:
        yield
    except CaseError:
        raise
    except PlateError as error:
        key = error.argument if error.argument in (entries or {}) else None
        raise at_key(where if key is None else f"{where}.{key}", error) from error


def at_key(where: str, error: PlateError) -> CaseError:
    advice = " Remove the quotes." * (error.code == "number-as-text")
    return CaseError(f"{where}: {error}{advice}", code=error.code, item=error.item)


def table(
    where: str, given: Any, keys: Collection[str], required: Collection[str] = ()
) -> dict[str, Any]:
    """The table with its keys spelt as in `keys`."""
    found: dict[str, Any] = {}
    for key, value in named(where, given).items():
        place = f"{where}.{key}" if where else key
        if (known := match(key, keys)) is None:
            if match(key, TOP_VALUES):
                raise CaseError(
                    f"{place}: Move this key to the top, above the first [table].",
                    code="conflicting-arguments",
                )
            raise CaseError(f"{place}: Unknown key.{_advice(key, keys)}", code="unknown-key")
        if known in found:
            raise CaseError(
                f"{place}: The key {known!r} is given twice. Remove one.", code="duplicate-name"
            )
        found[known] = value
    if missing := [key for key in required if key not in found]:
        raise CaseError(
            f"{where}: Add the missing key {' and the key '.join(map(repr, missing))}.",
            code="missing-argument",
        )
    return found


def check_numbers(where: str, given: Any) -> None:
    """Refuse, at any depth, what would overflow, and true or false passing for a coordinate."""
    if isinstance(given, dict):
        for key, value in given.items():
            check_numbers(f"{where}.{key}" if where else key, value)
    elif isinstance(given, list):
        for place, item in listed(where, given):
            if isinstance(item, bool):
                raise CaseError(
                    f"{place}: A list cannot hold true or false. Give a number.", code="wrong-type"
                )
            check_numbers(place, item)
    elif isinstance(given, int | float) and given and not 1e-60 <= abs(given) <= 1e60:
        raise CaseError(
            f"{where}: Give a finite number: zero, or from 1e-60 to 1e60 in size.",
            code="out-of-range",
        )


def named(where: str, given: Any) -> dict[str, Any]:
    """A table whose keys the user chooses."""
    if not isinstance(given, dict):
        raise CaseError(
            f"{where}: Expected a table of keys and values, not {given!r}.", code="wrong-type"
        )
    return given


def listed(where: str, given: Any) -> list[tuple[str, Any]]:
    """Each item of a list with its place, counted from 1. A lone item needs no list."""
    if not isinstance(given, list):
        return [(where, given)]
    return [(f"{where}[{number}]", item) for number, item in enumerate(given, start=1)]


def choice(where: str, given: Any, choices: Collection[str]) -> str:
    """One of `choices`, whatever its letter case, and with or without -, _ or spaces."""
    if isinstance(given, str) and (known := match(given, choices)):
        return known
    raise CaseError(
        f"{where}: {given!r} is not known.{_advice(str(given), choices)}", code="unknown-name"
    )


def arguments(
    where: str,
    given: Any,
    function: Callable[..., Any],
    converters: Mapping[str, Converter],
    without: Collection[str] = (),
) -> dict[str, Any]:
    """The table as arguments for a function or class."""
    known = [p for p in inspect.signature(function).parameters.values() if p.name not in without]
    required = [p.name for p in known if p.default is p.empty]
    entries = table(where, given, [p.name for p in known], required)
    for key in [key for key in entries if key in converters]:
        with blame(f"{where}.{key}"):
            entries[key] = converters[key](f"{where}.{key}", entries[key])
    return entries


def typed(
    where: str, given: Any, kinds: Mapping[str, Any], default: str | None = None
) -> tuple[Any, dict[str, Any]]:
    """What the table's `type` stands for, and the rest of the table."""
    rest = dict(named(where, given))
    key = next((key for key in rest if match(key, ["type"])), None)
    if key is None and default is None:
        raise CaseError(
            f"{where}: Add the missing key 'type'. Choose from: {', '.join(kinds)}.",
            code="missing-argument",
        )
    return kinds[choice(f"{where}.type", rest.pop(key) if key else default, kinds)], rest


def match(word: str, choices: Collection[str]) -> str | None:
    return next((known for known in choices if _bare(known) == _bare(word)), None)


@lru_cache(maxsize=4096)
def _bare(word: str) -> str:
    return re.sub(r"[-_\s]", "", unicodedata.normalize("NFKC", word).casefold())


def _advice(word: str, choices: Collection[str]) -> str:
    bare = {_bare(known): known for known in choices}
    close = difflib.get_close_matches(_bare(word), bare, n=1)
    close = close or [known for known in bare if len(word) > 2 and _bare(word) in known]
    guess = f" Did you mean {bare[close[0]]!r}?" if close else ""
    return f"{guess} Choose from: {', '.join(choices)}." if choices else " Remove it."
