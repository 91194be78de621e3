"""Hinges on the mesh. All of it is collective."""

from dataclasses import dataclass

import numpy as np

from rmplate._parallel import anywhere
from rmplate.errors import PlateError, about
from rmplate.meshing.mesh import PlateMesh
from rmplate.meshing.select import select_edges
from rmplate.model._fields import describe
from rmplate.model.hinge import Hinge


@dataclass(frozen=True, eq=False)
class PlacedHinge:
    hinge: Hinge
    name: str
    edges: np.ndarray  # a mask


def place_hinges(mesh: PlateMesh, hinges: tuple[Hinge, ...]) -> tuple[PlacedHinge, ...]:
    placed, taken = [], np.zeros(len(mesh.edges), dtype=bool)
    for hinge in hinges:
        name = repr(hinge.name) if hinge.name else f"on {describe(hinge.on)}"
        with about(hinge, "on"):
            edges = select_edges(mesh, hinge.on)
            if anywhere(mesh.comm, edges & mesh.boundary):
                raise PlateError(
                    f"The hinge {name} runs along the plate's edge, where there is nothing to "
                    "join. Put it on inner lines only; SimplySupported lets an edge turn.",
                    code="hinge-on-edge",
                )
            if anywhere(mesh.comm, edges & taken):
                raise PlateError(
                    f"The hinge {name} overlaps another one. Give each line one hinge.",
                    code="conflicting-arguments",
                )
        placed.append(PlacedHinge(hinge, name, edges))
        taken |= edges
    return tuple(placed)
