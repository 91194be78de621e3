"""Bounds over several load combinations."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from rmplate.results.extremes import Extremes
from rmplate.results.report import envelope_tables
from rmplate.results.tables import as_text

if TYPE_CHECKING:
    from rmplate.results.result import Result


class Envelope:
    """The least and greatest results over `combinations`, a dict of results by name."""

    def __init__(self, combinations: dict[str, "Result"]) -> None:
        self.combinations = combinations

    def bounds(self, name: str, points: Any) -> tuple[Any, Any]:
        """The least and the greatest value of a named result at points. Collective."""
        values = [result.value(name, points) for result in self.combinations.values()]
        return np.min(values, axis=0), np.max(values, axis=0)

    def extremes(self, name: str) -> Extremes:
        """The extremes over the plate, each with the combination that governs. Collective."""
        found = [
            replace(extreme, combination=label)
            for label, result in self.combinations.items()
            for extreme in result.extremes(name)
        ]
        return Extremes(*(pick(found, key=lambda extreme: extreme.value) for pick in (min, max)))

    @property
    def reactions(self) -> dict[str, tuple[float, float]]:
        """The least and the greatest force of each support, by name."""
        return {
            same[0].name: (min(r.force for r in same), max(r.force for r in same))
            for same in zip(*(result.reactions for result in self.combinations.values()))
        }

    def __str__(self) -> str:
        return as_text(envelope_tables(self))
