"""Where the resultants of a design strip peak or jump. Collective."""

import numpy as np

from rmplate._parallel import joined
from rmplate.problem.features import features
from rmplate.problem.problem import Problem

_BESIDE = 2e-5  # of the plate's size: the distance of the two cuts from a jump
_IN_FOOTPRINT = 5  # cuts, from face to face


def turning_points(problem: Problem, ends: np.ndarray, width: float) -> np.ndarray:
    """As distances from the first of the `ends` (2, 2) of the strip's centre line."""
    mesh, (start, end) = problem.mesh, ends @ np.array([1, 1j])
    length, beside = abs(end - start), _BESIDE * mesh.diameter

    def local(points: np.ndarray) -> np.ndarray:
        """The strip runs along the real axis."""
        return (points @ np.array([1, 1j]) - start) * length / (end - start)

    edges = mesh.owned_edges(problem.barriers | mesh.boundary)
    segments, jumps, peaks = [joined(mesh.comm, local(mesh.points[edges]))], [], []
    for feature in features(problem):
        at = local(feature.corners)
        if at.imag.min() > width / 2 + beside or at.imag.max() < -width / 2 - beside:
            continue
        if feature.kind == "line":
            segments.append(np.column_stack([at[:-1], at[1:]]))
        elif feature.kind == "point":
            jumps.append(at.real)
        else:
            peaks.append(np.linspace(at.real.min(), at.real.max(), _IN_FOOTPRINT))
    middles = _distinct([*jumps, _crossings(np.vstack(segments), width, beside)], beside)
    found = np.concatenate([middles - beside, middles + beside, _distinct(peaks, beside)])
    return found[(found > 2 * beside) & (found < length - 2 * beside)]


def _crossings(segments: np.ndarray, width: float, beside: float) -> np.ndarray:
    """Where lines cross the strip's sides or its middle, or run square to it within it."""
    first, last = segments.T
    low, high, steps = *np.sort(segments.imag, axis=1).T, last - first
    found = [first.real[(np.abs(steps.real) < beside) & (low < width / 2) & (high > -width / 2)]]
    for level in (-width / 2, 0, width / 2):
        cross = (low <= level) & (level <= high) & (high - low > beside)
        found.append(
            (first + steps * (level - first.imag) / np.where(cross, steps.imag, 1))[cross].real
        )
    return np.concatenate(found)


def _distinct(distances: list[np.ndarray], beside: float) -> np.ndarray:
    ordered = np.sort(np.concatenate([np.empty(0), *distances]))
    return ordered[np.diff(ordered, prepend=-np.inf) > beside]
