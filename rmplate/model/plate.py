"""The whole model."""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from rmplate.errors import PlateError
from rmplate.meshing.mesh import PlateMesh, as_plate_mesh
from rmplate.model import _fields as fields
from rmplate.model.loads import Load
from rmplate.model.sections import Section
from rmplate.model.supports import Support

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, init=False, eq=False)
class Plate:
    """A mesh with its section, supports and loads. Edges that no support names are free.

    `mesh` comes from `rectangle`, `disc`, `polygon` or `read_mesh`, or is a DOLFINx mesh.
    `section` is one section, or a list of sections whose `on` divide the plate. Collective.
    """

    mesh: PlateMesh
    section: Section | tuple[Section, ...]
    supports: tuple[Support, ...]
    loads: tuple[Load, ...]

    def __init__(
        self,
        mesh: Any,
        section: Section | Iterable[Section],
        supports: Support | Iterable[Support] = (),
        loads: Load | Iterable[Load] = (),
    ) -> None:
        sections = _listed("section", section, Section, "Isotropic(E, nu, thickness)")
        if not sections:
            raise PlateError("The plate needs a section, such as Isotropic(E, nu, thickness).")
        fields.settle(
            self,
            mesh=as_plate_mesh(mesh),
            section=section if isinstance(section, Section) else sections,
            supports=_listed("supports", supports, Support, "Clamped('left')"),
            loads=_listed("loads", loads, Load, "Pressure(5e3)"),
        )

    @property
    def sections(self) -> tuple[Section, ...]:
        return self.section if isinstance(self.section, tuple) else (self.section,)

    # Showing a plate is the job of results/, which builds on this module: hence the late imports.

    def plot(self, *, ax: Any = None, path: str | os.PathLike[str] | None = None) -> "Figure":
        """A plan with the sections, supports and loads, saved to `path` if given. Collective."""
        from rmplate.results.plots.model import plot_model

        return plot_model(self, ax, path)

    def __str__(self) -> str:
        from rmplate.results import model_report, tables

        return tables.as_text(model_report.plate_tables(self))

    def _repr_html_(self) -> str:
        from rmplate.results import model_report, tables

        return tables.as_html(model_report.plate_tables(self))


def _listed(name: str, given: Any, kind: type, example: str) -> tuple[Any, ...]:
    items = tuple(given) if isinstance(given, Iterable) and not isinstance(given, str) else (given,)
    for item in items:
        if not isinstance(item, kind):
            raise PlateError(f"{name} takes objects such as {example}, not {item!r}.")
    return items
