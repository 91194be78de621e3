"""Resultants against a distance: those of a design strip, or a wall's reaction."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from rmplate import _checks as checks
from rmplate._parallel import Comm
from rmplate.model.units import Units
from rmplate.output.csv_files import write_csv
from rmplate.output.saving import FilePath
from rmplate.results.cuts.stretches import Stretch

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_NOISE = 1e-5


@dataclass(frozen=True)
class Diagram:
    """Values at `points` (n, 2), against the `distance` along a strip or a wall.

    A strip has "shear", "moment", "torsion", "torque" and "length", as its cuts do. A wall has
    "force", "moment" and "torsion", per length. An envelope has "moment_min" and so on.

    Example:
        >>> strip = result.strip((0, 2), (6, 2), width=2, count=7)
        >>> float(strip.distance[strip["moment"].argmax()])
        3.0
    """

    name: str
    points: np.ndarray
    distance: np.ndarray
    values: dict[str, np.ndarray]
    _labels: dict[str, str] = field(repr=False)  # of what it can plot, the most wanted first
    _comm: Comm = field(repr=False)
    _units: Units = field(repr=False)
    _singular: np.ndarray | bool = field(default=False, repr=False)  # of each point
    _stretches: list[Stretch] = field(default_factory=list, repr=False)  # of a wall's such points

    def __getitem__(self, name: str) -> np.ndarray:
        checks.one_of("A diagram's result", name, tuple(self.values))
        return self.values[name]

    def plot(self, *names: str, ax: Any = None, path: FilePath | None = None) -> "Figure":
        """A graph for each name; by default the moment, and the shear or the force.

        A wall's scale leaves out its singular peaks. Collective.

        Args:
            names: Such as "moment". An envelope shows both its bounds.
            ax: Matplotlib axes to draw one of them in.
            path: A picture file to save.
        """
        from rmplate.output.plots.diagrams import plot_diagram

        return plot_diagram(self._comm, self, self._labels, names, ax, path)

    def write(self, path: FilePath) -> None:
        """Write a .csv file with a row for each point. Collective.

        Args:
            path: The file.
        """
        write_csv(self._comm, path, self._columns())

    def _curves(self, name: str) -> dict[str, np.ndarray]:
        """That result, or its two bounds."""
        return {key: row for key, row in self.values.items() if key.partition("_")[0] == name}

    def _ends(self, name: str, *, singular: bool = True) -> tuple[float, float]:
        """The least and the greatest, with or without the points at singularities."""
        values = np.array(list(self._curves(name).values()))
        if not (singular or np.all(self._singular)):
            values = values[:, ~np.broadcast_to(self._singular, len(self.distance))]
        return float(values.min()), float(values.max())

    def _limits(self, name: str) -> tuple[float, float] | None:
        """Those of a graph's scale, if a singular peak would flatten all the rest."""
        low, high = self._ends(name, singular=False)
        size, (least, greatest) = max(-low, high), self._ends(name)
        if max(low - least, greatest - high) <= size or size == 0:
            return None
        return max(min(least, 0), low - size / 2), min(max(greatest, 0), high + size / 2)

    def _leading(self) -> list[str]:
        """The two results that are most wanted, but for one that is zero throughout."""
        sizes = {name: np.abs(self._ends(name)).max() for name in list(self._labels)[:2]}
        forces = {n: size / self.distance[-1] ** (n == "moment") for n, size in sizes.items()}
        return [name for name in sizes if forces[name] >= _NOISE * max(forces.values())]

    def _columns(self) -> dict[str, Any]:
        x, y = self.points.T
        return {"distance": self.distance, "x": x, "y": y, **self.values}
