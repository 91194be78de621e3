"""The sums along whole cuts."""

import numpy as np

from rmplate.results.combination import Combination
from rmplate.results.cuts.gauge import gauge_of
from rmplate.results.cuts.seams import dot, summed

CUT_RESULTS = {
    "shear": "shear force",
    "moment": "bending moment",
    "torsion": "twisting moment",
    "torque": "torque",
}


class Cuts:
    """Polylines on the problem of a combination, with their `lengths` on the plate. Collective."""

    def __init__(self, on: Combination, polylines: list[np.ndarray]) -> None:
        self._gauge = gauge = gauge_of(on, polylines)
        pieces, parts, self._count = gauge.pieces, gauge.parts, len(polylines)
        self._line = pieces.line[parts.leg]
        self.lengths = summed(pieces.line, pieces.on_plate, self._count)
        moments = summed(self._line, parts.places * np.diff(parts.distances), self._count)
        self._middles = moments / np.where(self.lengths > 0, self.lengths, 1)[:, None]
        chords = np.array(
            [p[-1] - p[0] if (p[-1] != p[0]).any() else p[1] - p[0] for p in polylines]
        )
        self._chords = chords / np.hypot(*chords.T)[:, None]

    def __call__(self, combination: Combination) -> np.ndarray:
        """The `CUT_RESULTS` (4, cuts)."""
        sums = summed(self._line, self._gauge(combination), self._count)
        torque = dot(sums[:, :1] * self._middles - sums[:, 1:3], self._chords)
        return np.array([sums[:, 0], sums[:, 3], sums[:, 4], torque])
