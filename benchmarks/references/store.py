"""The true values of a plate at many points, with a second, rougher set that checks them.

They are kept in build/references, or in the folder that RMPLATE_REFERENCES names. Delete a file
after changing its plate.
"""

import os
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import shapely

from references import exact
from slabs.catalogue import PLATES
from slabs.sketch import Sketch
from slabs.values import named

FOLDER = Path(os.environ.get("RMPLATE_REFERENCES", Path(__file__).parents[2] / "build/references"))
EVEN = 4000  # so many points come first, spread evenly over the plate
_BESIDE_EDGES, _ROUND_VERTICES = 10_000, 6000
_NEAREST = 2e-5  # to a line, over the plate's width: values may jump there


@dataclass(frozen=True)
class Reference:
    source: str
    points: np.ndarray
    values: np.ndarray  # (cases, points, 6)
    reactions: np.ndarray  # (cases, supports)
    rough_values: np.ndarray
    rough_reactions: np.ndarray
    design: np.ndarray
    rough_design: np.ndarray


@cache
def reference(name):
    path = FOLDER / f"{name}.npz"
    if not path.exists():
        FOLDER.mkdir(parents=True, exist_ok=True)
        draft = path.with_suffix(f".{os.getpid()}.npz")
        np.savez(draft, **vars(_computed(name)))
        draft.replace(path)
    with np.load(path) as stored:
        return Reference(**stored)


def sample_points(slab):
    """Errors peak on lines and at the rims of zones, so most points are near lines or vertices."""
    sketch, random, width = Sketch(slab), np.random.default_rng(0), slab.width

    def offsets(count, least, greatest):
        distance = width * np.exp(random.uniform(np.log(least), np.log(greatest), count))
        angle = random.uniform(0, 2 * np.pi, count)
        return distance[:, None] * np.column_stack([np.cos(angle), np.sin(angle)])

    lines = shapely.MultiLineString(sketch.edges)
    low, high = np.reshape(sketch.shape.bounds, (2, 2))
    along = shapely.line_interpolate_point(lines, random.uniform(0, lines.length, _BESIDE_EDGES))
    vertices = random.choice(sketch.vertices, _ROUND_VERTICES)
    points = np.vstack(
        [
            random.uniform(low, high, (3 * EVEN, 2)),
            shapely.get_coordinates(along) + offsets(_BESIDE_EDGES, 1e-4, 0.05),
            vertices + offsets(_ROUND_VERTICES, 2e-3, 0.1),
        ]
    )
    shapely.prepare(lines)
    points = points[shapely.contains_xy(sketch.shape, *points.T)]
    return points[~shapely.dwithin(lines, shapely.points(points), _NEAREST * width)]


def _computed(name):
    slab = PLATES[name]
    spread = sample_points(slab)
    points = np.vstack([spread, *(at for _, at in slab.design)])

    def high_order(order, levels):
        from references.high_order import solve

        return solve(slab, points, order, levels)

    if name == "ring":
        source, best = "closed form, checked by NGSolve", exact.ring(slab, points)
        rough = high_order(8, 4)
    elif name == "col":
        source, best = "series, checked by NGSolve", exact.square_on_column(slab, points, 4000)
        rough = high_order(8, 4)
    elif name == "flat":  # it has many vertices, no strong singularity, and is judged to 1 % only
        source, best, rough = "NGSolve, order 6, checked by 5", high_order(6, 3), high_order(5, 3)
    else:
        source, best, rough = "NGSolve, order 8, checked by 7", high_order(8, 7), high_order(7, 6)

    def design(values):
        rows = values.sum(axis=0)[len(spread) :]
        return np.array([named(wanted, row) for (wanted, _), row in zip(slab.design, rows)])

    kept = np.s_[:, : len(spread)]
    return Reference(
        source,
        spread,
        best[0][kept],
        best[1],
        rough[0][kept],
        rough[1],
        design(best[0]),
        design(rough[0]),
    )
