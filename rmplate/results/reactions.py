"""Reactions, and their balance with the loads."""

from dataclasses import dataclass

import numpy as np

from rmplate.model.supports.base import Support
from rmplate.problem.problem import Problem


@dataclass(frozen=True)
class Reaction:
    """What one support takes from the plate.

    Attributes:
        name: The support's name, or one that says what and where it is.
        support: The support, as it was given to the plate.
        at: The support's centre (x, y).
        force: The force, positive against the load.
        moment: The first moments in x and in y about `at`, as force times length. The
            resultant acts at at + moment / force.

    Example:
        >>> round(result.reactions[0].force)
        120000
    """

    name: str
    support: Support
    at: tuple[float, float]
    force: float
    moment: tuple[float, float]


def reactions_of(problem: Problem, resultants: np.ndarray) -> list[Reaction]:
    """From each support's force and first moments about the plate's centre."""
    found = []
    for placed, (force, *moments) in zip(problem.supports, resultants):
        moment = moments - force * (placed.at - problem.mesh.centre)
        found.append(
            Reaction(placed.name, placed.support, _pair(placed.at), float(force), _pair(moment))
        )
    return found


@dataclass(frozen=True)
class Balance:
    """Total load and reaction, each as (force, first moment in x, first moment in y).

    Moments are about the plate's centre. `error` is the largest mismatch, relative to the sum of
    the sizes of all loads and reactions, with moments divided by the plate's radius.

    Example:
        >>> round(result.balance.load[0]), round(result.balance.reaction[0])
        (120000, 120000)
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
