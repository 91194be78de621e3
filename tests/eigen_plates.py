"""Plates with D = 1 and unit mass per area, and the exact modes of hard-supported rectangles."""

from dataclasses import replace

import numpy as np

import rmplate as rm
from helpers import rebuilt, unit_section

THIN = 1e-4
HARD, CLAMPED = rm.SimplySupported(), rm.Clamped()
POINTS = np.array([(0.21, 0.33), (0.62, 0.17), (0.77, 0.81), (0.45, 0.58)])


def unit_plate(mesh, supports=(), thickness=THIN, **more):
    return rm.Plate(mesh, unit_section(thickness, density=1 / thickness, **more), supports)


def navier_waves(width=1.0):
    """The wavenumbers along x and y of the sine modes of a width x 1 plate."""
    return (k.ravel() for k in np.pi * np.mgrid[1:120, 1:20] / np.reshape([width, 1], (2, 1, 1)))


def transformed(mesh, matrix):
    return rebuilt(mesh, lambda data: replace(data, points=data.points @ np.transpose(matrix)))


def rotation(degrees):
    c, s = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return np.array([[c, -s], [s, c]])


def side_by_side(mesh, offset):
    """Two copies of a mesh without its groups; vertices that coincide are merged."""

    def doubled(data):
        both = np.vstack([data.points, data.points + offset])
        points, index = np.unique(both.round(12), axis=0, return_inverse=True)
        triangles = index.ravel()[np.vstack([data.triangles, data.triangles + len(data.points)])]
        return replace(data, points=points, triangles=triangles, groups=type(data.groups)())

    return rebuilt(mesh, doubled)
