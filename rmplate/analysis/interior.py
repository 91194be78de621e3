"""Mehrotra's interior-point steps for springs that cannot pull. Collective.

Each spring has a force and a gap, which stay positive while their product is driven to zero. A
step solves the plate on springs that are the softer the wider their gap. Unlike switching springs
on and off, that moves the edge of the contact by any number of cells at once.
"""

from collections.abc import Callable

import numpy as np

from rmplate._parallel import Comm, largest, total

_SHORT_OF_ZERO = 0.97  # a step goes at most so far towards a force or gap of zero
_CORRECTORS = 3  # at most; each reuses the factors


class InteriorPoint:
    """For springs of `full` stiffness, whose `shares` sum to one, from a rough `load` and `gap`."""

    def __init__(
        self, comm: Comm, full: np.ndarray, shares: np.ndarray, load: float, gap: float
    ) -> None:
        self._comm, self._full, self._shares = comm, full, shares
        self.forces, self.gaps = load * shares, np.full(len(shares), gap)

    @property
    def stiffness(self) -> np.ndarray:
        """Of the springs that the next step needs the plate solved on."""
        return self.forces / (self.gaps + self.forces / self._full)

    def step(self, compression: Callable[[np.ndarray], np.ndarray]) -> None:
        """`compression` solves the loaded plate, on those springs with given forces added."""
        forces, gaps, stiffness = self.forces, self.gaps, self.stiffness

        def towards(products: np.ndarray | float) -> tuple[np.ndarray, np.ndarray, float]:
            added = stiffness * (gaps + products / forces)
            compressed = compression(added)
            new = stiffness * compressed + added
            gain, opening = new - forces, new / self._full - compressed - gaps
            steepest = largest(self._comm, np.append(-gain / forces, -opening / gaps))
            return gain, opening, _SHORT_OF_ZERO / max(steepest, _SHORT_OF_ZERO)

        gain, opening, length = towards(0.0)
        reached = (forces + length * gain) @ (gaps + length * opening)
        now, then = total(self._comm, [forces @ gaps, reached])
        aim = now * min(then / now, 1) ** 3 * self._shares
        wanted = aim - gain * opening
        gain, opening, length = towards(wanted)
        for _ in range(_CORRECTORS):
            if length > 0.9:
                break
            # Gondzio's corrector: pull in the products that keep a longer step from being taken.
            longer = min(1.5 * length + 0.2, 1)
            products = (forces + longer * gain) * (gaps + longer * opening)
            mended = wanted + np.maximum(products.clip(aim / 10, 10 * aim) - products, -10 * aim)
            if (other := towards(mended))[2] < 1.02 * length:
                break
            wanted, (gain, opening, length) = mended, other
        self.forces, self.gaps = forces + length * gain, gaps + length * opening
