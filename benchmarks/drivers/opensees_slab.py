"""A described slab in OpenSees: ShellMITC4 on a graded grid, with its membrane part fixed.

The slab's lines must run along x or y, and it has one isotropic section and uniform loads.
Moments and shear forces are recovered from the cells' centres, where they are most accurate.
"""

import os
from itertools import count, pairwise, product
from time import perf_counter

import numpy as np
import openseespy.opensees as ops
import shapely

from drivers.opensees_common import analyse, begin
from slabs.description import box
from slabs.sketch import NEAR, Sketch
from slabs.values import named

_GROWTH = 0.3  # of the cells' size with the distance from a fine place


class Grid:
    """Lines through all vertices. Cells are `fine` times `size` at patches and inner corners."""

    def __init__(self, sketch, size, fine):
        vertices, hull = np.array(sketch.vertices), sketch.shape.convex_hull
        inner = vertices[shapely.contains_xy(hull, *vertices.T)]
        self.x, self.y = (_spaced(vertices[:, k], inner[:, k], size, fine) for k in (0, 1))
        self.nodes = np.stack(np.meshgrid(self.x, self.y, indexing="ij"), axis=-1)
        self.centres = (self.nodes[1:, 1:] + self.nodes[:-1, :-1]) / 2
        self.faces = sketch.face_at(self.centres.reshape(-1, 2)).reshape(self.centres.shape[:2])
        self.areas = np.outer(np.diff(self.x), np.diff(self.y))
        self.tags = 1 + np.arange(self.nodes[..., 0].size).reshape(self.nodes.shape[:2])

    def shares(self, faces):
        """The area of those faces that each node stands for."""
        quarters = np.pad(self.areas * np.isin(self.faces, faces) / 4, 1)
        return quarters[1:, 1:] + quarters[:-1, 1:] + quarters[1:, :-1] + quarters[:-1, :-1]

    def along(self, ends):
        """The length of a line that each node stands for."""
        (low, high), lengths = np.sort(ends, axis=0), np.zeros(self.tags.shape)
        on = ((self.nodes > low - NEAR) & (self.nodes < high + NEAR)).all(axis=-1)
        halves = np.diff(self.nodes[on].sum(axis=1)) / 2
        lengths[on] = np.append(halves, 0) + np.append(0, halves)
        return lengths

    def window(self, at):
        """Up to 3 x 3 cells of one face that hold the point, as nearly round it as can be."""
        i, j = np.searchsorted(self.x, at[0]), np.searchsorted(self.y, at[1])
        for span in (3, 2, 1):
            fitting = []
            for a, b in product(range(max(i - span, 0), i + 1), range(max(j - span, 0), j + 1)):
                faces = self.faces[a : a + span, b : b + span]
                if faces.size == span**2 and faces.min() == faces.max() >= 0:
                    low, high = self.nodes[a, b], self.nodes[a + span, b + span]
                    if np.all((low - NEAR <= at) & (at <= high + NEAR)):
                        fitting.append((np.linalg.norm((low + high) / 2 - at), a, b, span))
            if fitting:
                return min(fitting)[1:]
        raise ValueError(f"{at} is off the slab")


def _spaced(keys, spots, size, fine):
    lines = [keys.min()]
    for low, high in pairwise(np.unique(keys)):
        dense = np.linspace(low, high, 201)
        distance = np.abs(dense[:, None] - spots).min(axis=1, initial=np.inf)
        density = 1 / np.minimum(size, fine * size + _GROWTH * distance)
        counts = np.append(0, np.cumsum((density[1:] + density[:-1]) / 2 * np.diff(dense)))
        lines += np.interp(np.linspace(0, counts[-1], int(counts[-1]) + 2), counts, dense)[
            1:
        ].tolist()
    return np.array(lines)


def _build(sketch, grid):
    """Its z points down here, like w."""
    slab, (section,) = sketch.slab, sketch.slab.sections
    areas = grid.shares(sketch.faces_in(None))
    loads = sum(p.value * grid.shares(sketch.faces_in(p.patch)) for p in slab.pressures)
    loads += sum(p.value * grid.along(ends) for p in slab.line_loads for ends in pairwise(p.path))
    fixed = np.tile([True, True, False, False, False, True], (*areas.shape, 1))
    for held in slab.held:
        for ends in (sketch.edges[edge] for edge in sketch.edges_on(slab.lines_of(held))):
            on, about_normal = grid.along(ends) > 0, 4 if ends[0, 1] == ends[1, 1] else 3
            for dof in (2, 3, 4) if held.kind == "clamped" else (2, about_normal):
                fixed[on, dof] = True

    begin(section.E, section.nu, section.thickness)
    ops.logFile(os.devnull, "-noEcho")  # it warns of each spring whose ends are apart
    spare = count(grid.tags.size + 1)

    def held_node(at, dofs):
        ops.node(tag := next(spare), *at, 0.0)
        for dof in dofs:
            ops.sp(tag, dof, 0.0)
        return tag

    def spring(one, other, stiffness):
        ops.uniaxialMaterial("Elastic", tag := next(spare), stiffness)
        ops.element("zeroLength", tag, one, other, "-mat", tag, "-dir", 3)

    ground = held_node((0.0, 0.0), range(1, 7))
    used = (array[areas > 0].tolist() for array in (grid.tags, grid.nodes, loads, fixed, areas))
    for tag, at, load, holds, area in zip(*used):
        ops.node(tag, *at, 0.0)
        ops.load(tag, 0.0, 0.0, load, 0.0, 0.0, 0.0)
        # `fix` searches all earlier constraints each time; `sp` does not.
        for dof in (dof for dof, held in enumerate(holds, 1) if held):
            ops.sp(tag, dof, 0.0)
        if slab.soil:
            spring(ground, tag, slab.soil * area)
    tags = grid.tags
    cells = np.stack([tags[:-1, :-1], tags[1:, :-1], tags[1:, 1:], tags[:-1, 1:]], axis=-1)
    for corners in cells[grid.faces >= 0].tolist():
        ops.element("ShellMITC4", corners[0], *corners, 1)
    # Springs of both signs make a node the Lagrange multiplier of a column. OpenSees's own
    # equation constraints need a handler that would keep the membrane's unknowns.
    stiffness = section.E * section.thickness
    for column in slab.columns:
        multiplier = held_node(column.at, (1, 2, 4, 5, 6))
        shares = grid.shares(sketch.faces_in(box(column.at, column.size))) / column.size**2
        spring(ground, multiplier, -stiffness)
        for tag, share in zip(tags[shares > 0].tolist(), shares[shares > 0].tolist()):
            spring(multiplier, tag, stiffness * share)
            spring(ground, tag, -stiffness * share)


def _recovered(grid, at):
    """Polynomials through the deflections of a window's nodes, and the stresses of its centres."""

    def weights(places, wanted):
        return np.linalg.solve(
            np.vander(places - wanted, increasing=True).T, np.eye(len(places))[0]
        )

    def interpolated(places, values):
        along_x, along_y = weights(places[:, 0, 0], at[0]), weights(places[0, :, 1], at[1])
        return np.outer(along_x, along_y).ravel() @ values

    i, j, span = grid.window(at)
    nodes, cells = np.s_[i : i + span + 1, j : j + span + 1], np.s_[i : i + span, j : j + span]
    w = [ops.nodeDisp(tag, 3) for tag in grid.tags[nodes].ravel().tolist()]
    stresses = [ops.eleResponse(tag, "stresses") for tag in grid.tags[cells].ravel().tolist()]
    forces = np.reshape(stresses, (-1, 4, 8)).mean(axis=1)[:, 3:]
    return [interpolated(grid.nodes[nodes], w), *interpolated(grid.centres[cells], forces)]


def run(slab, size, fine, system="Mumps"):
    sketch, start = Sketch(slab), perf_counter()
    _build(sketch, grid := Grid(sketch, size, fine))
    analyse(system)
    design = [named(name, _recovered(grid, at)) for name, at in slab.design]
    return {"design": design, "seconds": perf_counter() - start, "unknowns": ops.systemSize()}
