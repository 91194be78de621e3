"""Where columns and point loads sit."""

from typing import Any

import numpy as np

from rmplate._parallel import total
from rmplate.meshing.cut import in_polygon
from rmplate.meshing.locate import locate
from rmplate.meshing.mesh import PlateMesh
from rmplate.meshing.samples import Samples
from rmplate.meshing.select import named_points

_SQUARE = np.array([[-0.5, -0.5], [0.5, -0.5], [0.5, 0.5], [-0.5, 0.5]])


def positions(mesh: PlateMesh, at: Any) -> np.ndarray:
    """The points (k, 2) that an `at` stands for."""
    return np.array([at]) if isinstance(at, tuple) else named_points(mesh, at)


def footprints(
    mesh: PlateMesh, points: np.ndarray, size: Any, degree: int, what: str
) -> list[Samples]:
    """For each point a rule whose weights sum to one, over the footprint's part on the plate."""
    which, samples = locate(mesh, points, what)
    rules = [samples.subset(which == index) for index in range(len(points))]
    if size is None or min(size) < 1e-7 * mesh.diameter:
        return rules
    for index, point in enumerate(points):
        patch = in_polygon(mesh, point + _SQUARE * size, degree)
        if (area := float(total(mesh.comm, patch.weights.sum()))) > 0:
            rules[index] = patch.scaled(1 / area)
    return rules


def width_of(size: Any) -> float:
    """The root of a footprint's area; zero for a point."""
    return 0.0 if size is None else float(np.sqrt(np.prod(size)))


def centre_of(mesh: PlateMesh, samples: Samples) -> np.ndarray:
    """The mean position of samples, by the size of their weights."""
    weights = np.abs(samples.weights)
    arms = samples.points(mesh) - mesh.centre
    *moments, weight = total(mesh.comm, np.append(weights @ arms, weights.sum()))
    return mesh.centre + np.array(moments) / (weight or 1)
