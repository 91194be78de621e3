"""The points at which a higher order gains little, and only smaller cells help. Collective."""

import numpy as np

from rmplate.problem.features import load_corners
from rmplate.problem.problem import Problem
from rmplate.problem.singularities import POINT_COLUMN, POINT_LOAD, Singularities
from rmplate.problem.zones import within


def singular_points(problem: Problem, singularities: Singularities) -> np.ndarray:
    """Those of the moments, but for point columns and masses: they sink with every halving."""
    places = singularities.places("moments", problem.cases)
    sinking = (POINT_COLUMN, POINT_LOAD) if problem.masses else (POINT_COLUMN,)
    kept = [spots for cause, spots in places.items() if cause not in sinking]
    return np.vstack([np.empty((0, 2)), *kept])


def rough_points(problem: Problem, singularities: Singularities) -> np.ndarray:
    """The singular points, and the corners of loads and of the plate."""
    places = singularities.places("moments", problem.cases)
    corners, columns = load_corners(problem), places.get(POINT_COLUMN, np.empty((0, 2)))
    on_column = within(columns, corners, np.full(len(corners), 1e-9 * problem.mesh.diameter))
    return np.vstack([singular_points(problem, singularities), corners[~on_column]])
