"""Bounds over several load combinations."""

from collections.abc import Collection
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from rmplate import _checks as checks
from rmplate.errors import PlateError
from rmplate.meshing.samples import Samples
from rmplate.results.extremes import Extremes
from rmplate.results.field_files import write_fields
from rmplate.results.quantities import QUANTITIES, Quantity, quantity_named
from rmplate.results.report import envelope_tables
from rmplate.results.saving import FilePath
from rmplate.results.tables import as_html, as_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from rmplate.results.result import Result

_PICKS = {"min": np.minimum, "max": np.maximum}


class Envelope:
    """The least and greatest results over `combinations`, a dict of results by name."""

    def __init__(self, combinations: dict[str, "Result"]) -> None:
        self.combinations = combinations
        self._first = next(iter(combinations.values()))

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

    def plot(
        self,
        name: str = "w",
        bound: str | None = None,
        *,
        ax: Any = None,
        path: FilePath | None = None,
        limits: tuple[float, float] | None = None,
        cmap: Any = None,
    ) -> "Figure":
        """Contours of the "min" or the "max" of a named result; by default both. Collective."""
        from rmplate.results.plots import canvas, contours

        quantity, comm = quantity_named(name), self._first._mesh.comm
        if bound is not None:
            checks.one_of("bound", bound, ("min", "max"))
        elif comm.bcast(ax is not None):
            raise PlateError("One pair of axes shows one bound. Give bound='min' or 'max'.")
        extremes = self.extremes(name)

        def panel(bound: str) -> Any:
            return contours.contours(
                self._first._problem,
                self._first._degree(quantity),
                lambda at: self._sample([quantity], at)[f"{quantity.name}_{bound}"],
                label=quantity.label,
                title=contours.bound_title(quantity.name, bound, getattr(extremes, bound)),
                limits=limits,
                cmap=cmap,
            )

        return canvas.render(comm, [panel(b) for b in ([bound] if bound else _PICKS)], ax, path)

    def write(self, path: FilePath) -> None:
        """Write Mx_min, Mx_max and so on to a .vtu or .xdmf file. Collective."""
        quantities = QUANTITIES.values()
        degree = max(map(self._first._degree, quantities))
        write_fields(path, self._first._mesh, degree, lambda at: self._sample(quantities, at))

    def _sample(self, quantities: Collection[Quantity], at: Samples) -> dict[str, np.ndarray]:
        bounds: dict[str, np.ndarray] = {}
        for result in self.combinations.values():
            for name, values in result._sample_all(quantities, at).items():
                for bound, pick in _PICKS.items():
                    key = f"{name}_{bound}"
                    bounds[key] = pick(bounds.get(key, values), values)
        return bounds

    def __str__(self) -> str:
        return as_text(envelope_tables(self))

    def __repr__(self) -> str:
        return f"<Envelope of {', '.join(map(str, self.combinations))}>"

    def _repr_html_(self) -> str:
        return as_html(envelope_tables(self))
