"""Reactions, and their balance with the loads."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from rmplate.errors import PlateError
from rmplate.model.supports import Support
from rmplate.problem.problem import Problem
from rmplate.results.csv_files import write_csv
from rmplate.results.saving import FilePath


@dataclass(frozen=True)
class Reaction:
    """The force of one support against the load, and its moment about the support's centre `at`.

    `moment` holds the first moments in x and in y, so the resultant acts at at + moment / force.
    """

    name: str
    support: Support
    at: tuple[float, float]
    force: float
    moment: tuple[float, float]


class Reactions(Sequence[Reaction]):
    """One reaction a support or column, in their order; index by position, name or support."""

    def __init__(self, problem: Problem, resultants: np.ndarray) -> None:
        self._comm = problem.mesh.comm
        self._items: list[Reaction] = []
        for placed, (force, *moments) in zip(problem.supports, resultants):
            moment = moments - force * (placed.at - problem.mesh.centre)
            self._items.append(
                Reaction(placed.name, placed.support, _pair(placed.at), float(force), _pair(moment))
            )

    def write(self, path: FilePath) -> None:
        """Write a .csv file with a row for each reaction. Collective."""
        write_csv(self._comm, path, self._columns())

    def _columns(self) -> dict[str, Any]:
        rows = [(r.name, *r.at, r.force, *r.moment) for r in self]
        return dict(zip(("support", "x", "y", "force", "moment_x", "moment_y"), zip(*rows)))

    def __getitem__(self, key: Any) -> Any:
        if not isinstance(key, str | Support):
            return self._items[key]
        found = [item for item in self._items if key in (item.name, item.support)]
        if len(found) != 1:
            names = ", ".join(repr(item.name) for item in self._items)
            raise PlateError(f"{key!r} does not pick one reaction. They are: {names}.")
        return found[0]

    def __iter__(self) -> Iterator[Reaction]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __repr__(self) -> str:
        return repr(self._items)


@dataclass(frozen=True)
class Balance:
    """Total load and reaction, each as (force, first moment in x, first moment in y).

    Moments are about the plate's centre. `error` is the largest mismatch, relative to the sum of
    the sizes of all loads and reactions, with moments divided by the plate's radius.
    """

    load: tuple[float, float, float]
    reaction: tuple[float, float, float]
    error: float


def balance(loads: np.ndarray, reactions: np.ndarray, radius: float) -> Balance:
    """From the loads' force, first moments and size, and a row for each reaction."""
    units = np.array([1, radius, radius])
    reaction = reactions.sum(axis=0)
    size = max(loads[3], np.abs(reactions / units).max(axis=1).sum())
    error = np.abs((loads[:3] - reaction) / units).max() / size if size else 0.0
    return Balance(tuple(loads[:3].tolist()), tuple(reaction.tolist()), float(error))


def _pair(values: np.ndarray) -> tuple[float, float]:
    return float(values[0]), float(values[1])
