"""A deformed plate: its values at points and along lines, and their extremes."""

from collections.abc import Collection, Iterable
from functools import cache, cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from dolfinx import fem

from rmplate import _checks as checks
from rmplate._parallel import total
from rmplate.errors import PlateError
from rmplate.meshing.locate import locate, search
from rmplate.meshing.samples import Samples
from rmplate.methods.base import Discretisation, Fields
from rmplate.results.extremes import Extreme, Extremes, peak
from rmplate.results.field_files import write_solutions
from rmplate.results.functions import as_function
from rmplate.results.probes import Probes, SectionLine
from rmplate.results.quantities import QUANTITIES, Quantity, quantity_named
from rmplate.results.saving import FilePath
from rmplate.solvers.system import Vectors

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FIELDS = ("deflection", "rotation", "moments", "shear_forces")


class Solution:
    """What static results and mode shapes share.

    Methods are collective, and give the same answer on every rank. A point is (x, y); for an
    (n, 2) array of points the answer has n rows.
    """

    def __init__(
        self, method: Discretisation, vectors: Vectors, cases: Collection[str] = ()
    ) -> None:
        self._method, self._vectors, self._cases = method, vectors, cases
        self._problem = method.problem
        self._mesh = method.problem.mesh
        self.plate = method.problem.plate
        self._extremes: dict[str, Extremes] = {}
        self._lookouts: dict[str, tuple[Samples, np.ndarray]] = {}

    def deflection(self, points: Any) -> Any:
        return self.value("w", points)

    def rotation(self, points: Any) -> np.ndarray:
        """(phi_x, phi_y), which in a thin plate is the slope of the deflection."""
        return self._at_points(points, self._fields.rotation.at)

    def moments(self, points: Any) -> np.ndarray:
        """(Mx, My, Mxy) per length, sagging positive."""
        return self._at_points(points, self._fields.moments.at)

    def shear_forces(self, points: Any) -> np.ndarray:
        """(Qx, Qy) per length."""
        return self._at_points(points, self._fields.shear_forces.at)

    def value(self, name: str, points: Any) -> Any:
        """A result by name, such as "Mx", "M1", "Qx", "sigma_x" or "von_mises"."""
        quantity = quantity_named(name)
        found = self._at_points(points, lambda at: self._sample(quantity, at)[:, None])[..., 0]
        return float(found) if found.ndim == 0 else found

    def probes(self, points: Any) -> Probes:
        """Every named result at the points."""
        array = checks.points("A point", points)
        values = self._at_points(array, self._sample_table)
        return Probes(array, dict(zip(QUANTITIES, values.T)), self._mesh.comm)

    def along(self, start: Any, end: Any, count: int = 101) -> SectionLine:
        """Every named result at `count` points from `start` to `end`."""
        ends = checks.point("The start of the line", start), checks.point("Its end", end)
        points = np.linspace(*ends, checks.whole("count", count, least=2))
        which, samples, found = search(self._mesh, points)
        if not found.any():
            raise PlateError(
                f"The line from {checks.point_text(ends[0])} to {checks.point_text(ends[1])} "
                "lies outside the plate. Check the coordinates and their units."
            )
        sampled = self._collect(len(points), which, samples, self._sample_table(samples))
        values = np.where(found, sampled.T, np.nan)
        return SectionLine(points, dict(zip(QUANTITIES, values)), self._mesh.comm)

    def extremes(self, name: str) -> Extremes:
        """The least and the greatest value of a named result, each with its position."""
        quantity = quantity_named(name)
        if quantity.name not in self._extremes:
            if quantity.field not in self._lookouts:
                field = getattr(self._fields, quantity.field)
                samples = field.lookouts()
                self._lookouts[quantity.field] = samples, field.at(samples)
            samples, components = self._lookouts[quantity.field]
            values = self._sample(quantity, samples, components)
            found = (self._extreme(quantity, samples, values, sign) for sign in (-1, 1))
            self._extremes[quantity.name] = Extremes(*found)
        return self._extremes[quantity.name]

    def plot(
        self,
        name: str = "w",
        *,
        ax: Any = None,
        path: FilePath | None = None,
        title: str | None = None,
        limits: tuple[float, float] | None = None,
        cmap: Any = None,
    ) -> "Figure":
        """Filled contours of a named result, in a new figure or in `ax`, saved to `path` if given.

        `limits` are the ends of the colour bar. Ranks other than 0 get a stand-in for the figure,
        on which `savefig` and all else does nothing.
        """
        from rmplate.results.plots import canvas, contours

        panel = contours.solution_panel(self, quantity_named(name), title, limits=limits, cmap=cmap)
        return canvas.render(self._mesh.comm, [panel], ax, path)

    def plot_deformed(
        self, name: str = "w", *, ax: Any = None, path: FilePath | None = None
    ) -> "Figure":
        """The deformed shape in space, exaggerated, and coloured by a named result."""
        from rmplate.results.plots import canvas, deformed

        panel = deformed.deformed_panel(self, quantity_named(name))
        return canvas.render(self._mesh.comm, [panel], ax, path)

    def write(self, path: FilePath) -> None:
        """Write every named result for ParaView, to a .vtu file, or to a .xdmf with its .h5."""
        write_solutions(path, {"": self})

    @cached_property
    def functions(self) -> dict[str, fem.Function]:
        """DOLFINx functions: "deflection", "rotation", "moments" and "shear_forces" as reported,
        and the method's own unknowns, for CRP1 "phi", "w" and "zeta"."""
        reported = {n: as_function(self._mesh, getattr(self._fields, n), n) for n in FIELDS}
        return reported | self._method.functions(self._vectors)

    @cached_property
    def _fields(self) -> Fields:
        return self._method.fields(self._vectors)

    def _degree(self, quantity: Quantity) -> int:
        return int(max(getattr(self._fields, quantity.field).degree, 1))

    def _sample_table(self, at: Samples) -> np.ndarray:
        return np.column_stack(list(self._sample_all(QUANTITIES.values(), at).values()))

    def _sample_all(self, quantities: Iterable[Quantity], at: Samples) -> dict[str, np.ndarray]:
        components = cache(lambda field: getattr(self._fields, field).at(at))
        return {q.name: self._sample(q, at, components(q.field)) for q in quantities}

    def _sample(
        self, quantity: Quantity, samples: Samples, components: np.ndarray | None = None
    ) -> np.ndarray:
        if components is None:
            components = getattr(self._fields, quantity.field).at(samples)
        if quantity.stress:
            components = self._problem.sections.face_stresses(samples, components)
        return quantity.formula(components)

    def _extreme(
        self, quantity: Quantity, samples: Samples, values: np.ndarray, sign: int
    ) -> Extreme:
        value, at, size = peak(self._mesh, samples, sign * values)
        cause = self._problem.singularities.near(quantity.field, at, size, self._cases)
        return Extreme(sign * value + 0.0, (float(at[0]), float(at[1])), cause)

    def _at_points(self, points: Any, sample: Any) -> np.ndarray:
        array = checks.points("A point", points)
        which, samples = locate(self._mesh, array)
        values = self._collect(len(array), which, samples, sample(samples))
        return values[0] if np.ndim(points) == 1 else values

    def _collect(
        self, count: int, which: np.ndarray, samples: Samples, values: np.ndarray
    ) -> np.ndarray:
        sums = [np.bincount(which, samples.weights * column, count) for column in values.T]
        return total(self._mesh.comm, np.column_stack(sums))
