"""Abaqus's sets of nodes and elements. A part and the assembly each have names of their own."""

import numpy as np

from rmplate.errors import PlateError
from rmplate.readers.abaqus_keywords import Keyword
from rmplate.readers.contents import Label, damaged


class Sets:
    """Sets of the plate's nodes, or of its elements, as rows of `numbers`.

    Names ignore case, and a set grows when named again. `instance` is the name of the plate in
    the assembly, and `others` those of the remaining instances.
    """

    def __init__(self, numbers: np.ndarray, instance: str, others: list[str]) -> None:
        self._order = np.argsort(numbers, kind="stable")
        self._sorted = numbers[self._order]
        self._instance, self._others = instance, tuple(f"{name.upper()}." for name in others)
        self._names: dict[tuple[bool, str], str] = {}  # by whether it is the part's, and name
        self._rows: dict[tuple[bool, str], np.ndarray] = {}

    def add(self, name: str | None, rows: np.ndarray, in_part: bool) -> None:
        if name:
            key = in_part, name.upper()
            self._names.setdefault(key, name)
            self._rows[key] = np.union1d(self._rows.get(key, rows), rows)

    def listed(self, keyword: Keyword, in_part: bool) -> np.ndarray:
        """The rows that the data lines of a *NSET or *ELSET name."""
        if "GENERATE" not in keyword.options:
            return self.named(keyword.words, keyword, in_part)
        spans = [self._span(line) for line in keyword.lines if self._on_plate(keyword, in_part)]
        return np.concatenate([self._order[:0], *spans])

    def named(self, words: list[str], keyword: Keyword, in_part: bool) -> np.ndarray:
        """The rows of numbers and names of sets, each of which may follow `instance.`."""
        on_plate, prefix = self._on_plate(keyword, in_part), f"{self._instance.upper()}."
        numbers, rows = [], [self._order[:0]]
        if not on_plate and "INSTANCE" in keyword.options:
            return rows[0]
        for word in dict.fromkeys(words):
            key = word.upper().removeprefix("ASSEMBLY.")
            local = key.removeprefix(prefix)
            of_part = on_plate or local != key
            if local.isdecimal():
                # The assembly numbers its own nodes, which are reference points, from one again.
                numbers += [int(local)] if of_part else []
            elif of_part and (True, local) in self._rows:
                rows.append(self._rows[True, local])
            elif (False, key) in self._rows:
                rows.append(self._rows[False, key])
            elif not key.startswith(self._others):
                raise PlateError(
                    f"The set {word!r} is used before it is defined. Define it first.",
                    code="damaged-file",
                )
        rows.append(self._order[np.isin(self._sorted, np.array(numbers, dtype=np.int64))])
        return np.concatenate(rows)

    def assembly_names(self) -> set[str]:
        return {name for in_part, name in self._names if not in_part}

    def labelled(self, taken: set[str]) -> dict[Label, np.ndarray]:
        """A set of the part goes by `instance.name` if the assembly has `taken` its name."""
        return {
            (f"{self._instance}.{name}" if key[0] and key[1] in taken else name, None): rows
            for key, name in self._names.items()
            if len(rows := self._rows[key])
        }

    def _on_plate(self, keyword: Keyword, in_part: bool) -> bool:
        return in_part or keyword.options.get("INSTANCE", "").upper() == self._instance.upper()

    def _span(self, line: str) -> np.ndarray:
        """Only numbers that exist are taken, so that a vast range costs nothing."""
        entries = [int(word) for word in line.replace(",", " ").split()]
        if not 2 <= len(entries) <= 3 or entries[1] < entries[0] or min(entries) < 0:
            raise damaged(f"{line.strip()[:80]!r} is not a first number, a last one and a step")
        first, last, step = [*entries, 1][:3]
        within = slice(*np.searchsorted(self._sorted, [first, last + 1]))
        return self._order[within][(self._sorted[within] - first) % (step or 1) == 0]
