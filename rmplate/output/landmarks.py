"""The places that locate a diagram on the plan: where its runs start, and where they turn."""

from dataclasses import dataclass

import numpy as np

from rmplate._checks import place

_SHARP = np.radians(40)  # the edges along a curve turn by less
_APART = 1 / 40  # of the axis: the room for one label, which is written upwards


@dataclass(frozen=True)
class Landmark:
    distance: float
    starts: bool  # a run, as opposed to a corner within one
    text: str  # empty where there is no room


def landmarks(points: np.ndarray, distance: np.ndarray) -> list[Landmark]:
    """Empty for one straight or smooth run. Between runs the point jumps, and the distance not."""
    moves, size = np.diff(points @ [1, 1j]), float(np.hypot(*np.ptp(points, axis=0)))
    moving = np.flatnonzero(np.abs(moves) > 1e-7 * size)  # a point may come twice
    jumps = np.diff(distance)[moving] < np.abs(moves[moving]) / 2
    turns = np.abs(np.angle(moves[moving[1:]] / moves[moving[:-1]])) > _SHARP
    starts, corners = moving[jumps] + 1, moving[1:][turns & ~jumps[1:] & ~jumps[:-1]]
    if len(starts) + len(corners) == 0:
        return []
    found: list[Landmark] = []
    room = _APART * distance[-1]
    for index in [0, *starts, *corners]:  # starts have the first claim to the room
        at, is_start = float(distance[index]), index not in corners
        fits = all(abs(at - other.distance) >= room for other in found if other.text)
        text = ("from " if is_start else "corner ") + place(points[index], 10 * size)
        found.append(Landmark(at, is_start, text * fits))
    return found
