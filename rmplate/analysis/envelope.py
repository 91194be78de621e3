"""The envelope of several load combinations."""

from typing import TYPE_CHECKING, Any

from rmplate import _checks as checks
from rmplate.analysis.beams import BeamLines
from rmplate.errors import PlateError
from rmplate.output.field_files import write_fields
from rmplate.output.report import envelope_tables
from rmplate.output.saving import FilePath
from rmplate.output.tables import as_html, as_text
from rmplate.results.bounds import Bounds
from rmplate.results.quantities import QUANTITIES, quantity_named

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Envelope(Bounds):
    """The least and greatest results over `combinations`, a dict of results by name.

    Example:
        >>> envelope = result.envelope({"full": {"default": 1.5}, "empty": {"default": 1.0}})
        >>> envelope.extremes("w").max.combination
        'full'
    """

    @property
    def beams(self) -> BeamLines:
        """The bounds along each beam, as `beams[name]["M_max"]`."""
        return BeamLines(self._first._mesh.comm, self._first.plate.beams, self._beam_values)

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
        """Contours of the "min" or the "max" of a named result; by default both. Collective.

        Args:
            name: The name of a result, such as "w" or "Mx".
            bound: "min" or "max". Left out, both side by side.
            ax: Matplotlib axes to draw one bound in. Left out, a new figure.
            path: A picture file to save it to.
            limits: The ends of the colour bar, in the result's unit.
            cmap: A Matplotlib colour map.
        """
        from rmplate.output.plots import canvas, contours

        quantity, comm = quantity_named(name), self._first._mesh.comm
        if bound is not None:
            checks.one_of("bound", bound, ("min", "max"))
        elif comm.bcast(ax is not None):
            raise PlateError(
                "One pair of axes shows one bound. Give bound='min' or 'max'.",
                code="conflicting-arguments",
                argument="bound",
            )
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

        return canvas.render(
            comm, [panel(b) for b in ([bound] if bound else ("min", "max"))], ax, path
        )

    def write(self, path: FilePath) -> None:
        """Write Mx_min, Mx_max and so on to a .vtu or .xdmf file. Collective.

        Args:
            path: The file, whose ending picks the format.
        """
        quantities = QUANTITIES.values()
        degree = max(map(self._first._degree, quantities))
        write_fields(path, self._first._mesh, degree, lambda at: self._sample(quantities, at))

    def __str__(self) -> str:
        return as_text(envelope_tables(self))

    def __repr__(self) -> str:
        return f"<Envelope of {', '.join(map(str, self.combinations))}>"

    def _repr_html_(self) -> str:
        return as_html(envelope_tables(self))
