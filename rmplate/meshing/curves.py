"""The true curves that a mesh's straight edges stand for."""

from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree

from rmplate.meshing.data import edge_keys

_STRAIGHT = 1e-4  # a curve that strays less than this share of its length from its chord is a line
_NEAR = 2e-5  # a vertex within this share of the plate's extent lies on a curve
_LONGEST_ARC = 1.3  # over its chord; a longer one is a part of the curve that no edge follows
_LEAST_AREA = 0.25  # the share of its area that a cell keeps when its vertices move


class Curves:
    """Smooth curves through sampled points, with one parameter that runs along them all in turn.

    The parameter is about the arc length. A closed curve is gone round twice, so that any part
    of it is one span of the parameter.
    """

    def __init__(self, curves: Sequence[np.ndarray] = ()) -> None:
        pieces = [piece for curve in curves if len(piece := _prepared(curve))]
        counts = np.array([len(piece) for piece in pieces], dtype=int)
        self._samples = np.concatenate([np.empty(0, dtype=complex), *pieces])
        self._curve = np.repeat(np.arange(len(counts)), counts)
        self._last = np.cumsum(counts) - 1
        self._first = self._last - counts + 1
        steps = np.abs(np.diff(self._samples, prepend=self._samples[:1]))
        steps[self._first] = steps[self._first + 1]  # a gap between one curve and the next
        self._along = np.cumsum(steps)

    def at(self, parameters: np.ndarray) -> np.ndarray:
        """The points (..., 2) at these parameters."""
        return _as_pairs(self._evaluate(parameters)[0])

    def tangents(self, parameters: np.ndarray) -> np.ndarray:
        """The unit tangents (..., 2), in the direction in which the parameter grows."""
        slopes = self._evaluate(parameters)[1]
        return _as_pairs(slopes / np.abs(slopes))

    def spans(self, points: np.ndarray, edges: np.ndarray) -> np.ndarray:
        """The parameters (k, 2) at the ends of each edge that follows a curve; NaN for others."""
        spans = np.full(edges.shape, np.nan)
        if len(self._samples) == 0:
            return spans
        vertex, along = self._vertices_on(points)
        pairs, ends = (np.column_stack([row[:-1], row[1:]]) for row in (vertex, along))
        chords = np.linalg.norm(points[pairs[:, 1]] - points[pairs[:, 0]], axis=1)
        curve = self._curve[self._sample_at(ends)]
        real = (curve[:, 0] == curve[:, 1]) & (ends[:, 1] - ends[:, 0] < _LONGEST_ARC * chords)
        pairs, ends = pairs[real], ends[real]
        _, edge, pair = np.intersect1d(
            edge_keys(edges, len(points)), edge_keys(pairs, len(points)), return_indices=True
        )
        spans[edge] = np.where(edges[edge, :1] == pairs[pair, :1], ends[pair], ends[pair, ::-1])
        return spans

    def _vertices_on(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The points that lie on the curves and their parameters, in the order of these."""
        tolerance = _NEAR * np.ptp(points, axis=0).max()
        start = np.flatnonzero(self._curve[:-1] == self._curve[1:])
        low, high = self._along[start], self._along[start + 1]
        middles = _as_pairs((self._samples[start] + self._samples[start + 1]) / 2)
        tree, reach = KDTree(points), 0.6 * (high - low) + tolerance
        counts = tree.query_ball_point(middles, reach, return_length=True)
        found = tree.query_ball_point(middles[counts > 0], reach[counts > 0])
        vertex = np.concatenate([[], *found]).astype(int)
        low, high = np.repeat(low, counts), np.repeat(high, counts)
        along, targets = (low + high) / 2, points[vertex] @ np.array([1, 1j])
        for _ in range(4):
            at, slope = self._evaluate(along)
            along = np.clip(along + ((targets - at) / slope).real, low, high)
        gaps = np.abs(self._evaluate(along)[0] - targets)
        order = np.flatnonzero(gaps < tolerance)
        order = order[np.lexsort((along[order], vertex[order]))]
        # A point is found from several samples. The nearest counts, once for each pass of a curve.
        new = np.diff(vertex[order], prepend=-1) != 0
        new |= np.diff(self._curve[self._sample_at(along[order])], prepend=-1) != 0
        new |= np.diff(along[order], prepend=0) > 4 * tolerance
        best = order[np.lexsort((gaps[order], np.cumsum(new)))][new]
        best = best[np.argsort(along[best], kind="stable")]
        return vertex[best], along[best]

    def _sample_at(self, parameters: np.ndarray) -> np.ndarray:
        return np.searchsorted((self._along[:-1] + self._along[1:]) / 2, parameters)

    def _evaluate(self, parameters: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The cubic through the four samples around each parameter, and its slope."""
        curve = self._curve[self._sample_at(parameters)]
        start = np.searchsorted(self._along, parameters) - 2
        stencil = np.clip(start, self._first[curve], self._last[curve] - 3)[..., None] + range(4)
        knots, terms = self._along[stencil], self._samples[stencil]
        for order in (1, 2, 3):  # Newton's divided differences
            widths = knots[..., order:] - knots[..., :-order]
            terms[..., order:] = np.diff(terms[..., order - 1 :]) / widths
        value, slope = terms[..., 3], np.zeros_like(terms[..., 3])
        for order in (2, 1, 0):
            offset = parameters - knots[..., order]
            value, slope = value * offset + terms[..., order], slope * offset + value
        return value, slope


def signed_areas(corners: np.ndarray) -> np.ndarray:
    """Of triangles (n, 3, 2); positive where the corners run anticlockwise."""
    first, second = corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]
    return (first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0]) / 2


def crushed(corners: np.ndarray, shifts: np.ndarray) -> np.ndarray:
    """The mask of the triangles (n, 3, 2) that these shifts would flatten or turn over."""
    return signed_areas(corners + shifts) / signed_areas(corners) < _LEAST_AREA


def _as_pairs(numbers: np.ndarray) -> np.ndarray:
    return np.stack([numbers.real, numbers.imag], axis=-1)


def _prepared(curve: np.ndarray) -> np.ndarray:
    """At least four distinct samples as complex numbers, or none if the curve is straight."""
    samples = np.asarray(curve, dtype=float) @ np.array([1, 1j])
    steps = np.abs(np.diff(samples))
    length = steps.sum()
    samples = samples[np.append(True, steps > 1e-10 * length)]
    arms = samples - samples[0]
    if len(samples) > 3 and abs(arms[-1]) < 1e-9 * length:
        return np.append(samples[:-1], samples)
    if np.abs((arms * arms[-1].conj()).imag).max() <= _STRAIGHT * length * abs(arms[-1]):
        return samples[:0]
    if len(samples) > 3:
        return samples
    # Three points stand for an arc, which this rational function passes along.
    share = np.linspace(0, 1, 17)
    before, after = (1 - share) * (arms[2] - arms[1]), share * arms[1]
    return samples[0] + arms[2] * after / (before + after)
