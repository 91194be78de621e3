"""The least and greatest values over several load combinations."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from rmplate.meshing.samples import Samples
from rmplate.results.beams import BEAM_RESULTS, BeamValues
from rmplate.results.extremes import Extremes
from rmplate.results.plies import PlyExtreme
from rmplate.results.quantities import Quantity
from rmplate.results.response import Response

_PICKS = {"min": np.minimum, "max": np.maximum}


class Bounds:
    def __init__(self, combinations: Mapping[str, Response]) -> None:
        self.combinations: Mapping[str, Any] = combinations
        self._first = next(iter(combinations.values()))

    def bounds(self, name: str, points: Any) -> tuple[Any, Any]:
        """The least and the greatest value of a named result at points. Collective.

        Args:
            name: The name of a result, such as "w" or "Mx".
            points: One point (x, y), or an (n, 2) array of them.
        """
        values = [result.value(name, points) for result in self.combinations.values()]
        return np.min(values, axis=0), np.max(values, axis=0)

    def extremes(self, name: str) -> Extremes:
        """The extremes over the plate, each with the combination that governs. Collective.

        Args:
            name: The name of a result, such as "w" or "Mx".
        """
        return self._governing(lambda result: result.extremes(name))

    @property
    def reactions(self) -> dict[str, tuple[float, float]]:
        """The least and the greatest force of each support, by name."""
        return {
            same[0].name: (min(r.force for r in same), max(r.force for r in same))
            for same in zip(*(result.reactions for result in self.combinations.values()))
        }

    @property
    def governing_plies(self) -> tuple[PlyExtreme, ...]:
        """As for a result, each with the combination that governs."""
        found = [
            [replace(extreme, combination=label) for extreme in result.governing_plies]
            for label, result in self.combinations.items()
        ]
        return tuple(max(same, key=lambda extreme: abs(extreme.value)) for same in zip(*found))

    @cached_property
    def _beam_values(self) -> dict[str, BeamValues]:
        results = [result._beam_values for result in self.combinations.values()]

        def bounds(beam: str) -> dict[str, np.ndarray]:
            return {
                f"{name}_{bound}": pick.reduce([beams[beam][name] for beams in results])
                for name in BEAM_RESULTS
                for bound, pick in _PICKS.items()
            }

        return {beam: replace(line, values=bounds(beam)) for beam, line in results[0].items()}

    def _beam_extremes(self, beam: str, name: str) -> Extremes:
        return self._governing(lambda result: result._beam_values[beam].extremes(name))

    def _governing(self, extremes: Callable[[Response], Extremes]) -> Extremes:
        found = [
            replace(extreme, combination=label)
            for label, result in self.combinations.items()
            for extreme in extremes(result)
        ]
        return Extremes(*(pick(found, key=lambda extreme: extreme.value) for pick in (min, max)))

    def _sample(self, quantities: Collection[Quantity], at: Samples) -> dict[str, np.ndarray]:
        bounds: dict[str, np.ndarray] = {}
        for result in self.combinations.values():
            for name, values in result._sample_all(quantities, at).items():
                for bound, pick in _PICKS.items():
                    key = f"{name}_{bound}"
                    bounds[key] = pick(bounds.get(key, values), values)
        return bounds
