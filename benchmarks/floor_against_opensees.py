"""One floor on beams and columns, in rmplate and in OpenSees. It compares values, not times.

    python benchmarks/floor_against_opensees.py [cells a bay, a multiple of 8]

Two by two bays of 6 x 5 m, with beams on all grid lines and a load on the first two bays in y.
OpenSees has shells, beam elements on their nodes, and columns as members with fixed feet.
"""

import sys
import warnings
from dataclasses import replace
from itertools import product

import numpy as np
import openseespy.opensees as ops

import rmplate as rm
from drivers.opensees_common import analyse, begin

BAY_X, BAY_Y, THICKNESS, E, NU = 6.0, 5.0, 0.2, 30e9, 0.2
EI, GJ, COLUMN, HEIGHT = 2.4e8, 4e7, (0.4, 0.3), 3.0
DEAD, LIVE = 7e3, 5e3  # the live load is on x < BAY_X
GRID = list(product((0, BAY_X, 2 * BAY_X), (0, BAY_Y, 2 * BAY_Y)))
LABELS = (
    "w, middle of the loaded bay",
    "w, middle of the inner beam",
    "Mx, middle of the loaded bay",
    "My, middle of the loaded bay",
    "M, middle of the inner beam",
    "M, inner beam at the centre column",
    "T, edge beam at a quarter of its span",
    "force, centre column",
    "force, corner column",
    "moment in x, corner column",
    "moment in y, corner column",
    "moment in x, centre column",
)


def in_rmplate(cells, method=None, *, footprints=False):
    members = [rm.Column.member(at, COLUMN, E, HEIGHT) for at in GRID]
    beams = [
        rm.Beam(lambda x: np.isclose(x[1], 0), EI, GJ, name="edge"),
        rm.Beam(lambda x: np.isclose(x[1], BAY_Y), EI, GJ, name="inner"),
        rm.Beam(lambda x: np.isclose(x[1], 2 * BAY_Y), EI, GJ),
        *(rm.Beam(lambda x, at=at: np.isclose(x[0], at * BAY_X), EI, GJ) for at in range(3)),
    ]
    corners = np.array([(0, 0), (2, 0), (2, 2), (0, 2)]) * [BAY_X, BAY_Y]
    lines = {"x": [(0, BAY_Y), (2 * BAY_X, BAY_Y)], "y": [(BAY_X, 0), (BAY_X, 2 * BAY_Y)]}
    plate = rm.Plate(
        rm.polygon(corners, BAY_X / cells, lines=lines),
        rm.Isotropic(E, NU, THICKNESS),
        members if footprints else [replace(member, size=None) for member in members],
        [rm.Pressure(DEAD), rm.Pressure(LIVE, on=corners * [0.5, 1])],
        beams,
    )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", rm.PlateWarning)  # the peaks at columns are not compared
        result = rm.solve(plate, method)

    def along(beam, name, distance):
        line = result.beams[beam]
        return np.interp(distance - 1e-9, line.distance, line[name])

    middle, (corner, *_), centre = (BAY_X / 2, BAY_Y / 2), result.reactions, result.reactions[4]
    return [
        result.deflection(middle),
        along("inner", "w", BAY_X / 2),
        *result.moments(middle)[:2],
        along("inner", "M", BAY_X / 2),
        along("inner", "M", BAY_X),
        along("edge", "T", BAY_X / 4),
        centre.force,
        corner.force,
        *corner.moment,
        centre.moment[0],
    ]


def in_opensees(cells):
    """Its z points down here, like w. `cells` is a multiple of four."""
    count, dx, dy = 2 * cells, BAY_X / cells, BAY_Y / cells
    G = E / (2 * (1 + NU))

    def node(i, j):
        return 1 + i * (count + 1) + j

    begin(E, NU, THICKNESS)
    for i, j in product(range(count + 1), repeat=2):
        ops.node(node(i, j), i * dx, j * dy, 0.0)
        for dof in (1, 2, 6):
            ops.sp(node(i, j), dof, 0.0)
    for i, j in product(range(count), repeat=2):
        corners = node(i, j), node(i + 1, j), node(i + 1, j + 1), node(i, j + 1)
        ops.element("ShellMITC4", node(i, j), *corners, 1)
        for corner in corners:
            ops.load(corner, 0.0, 0.0, (DEAD + LIVE * (i < cells)) * dx * dy / 4, 0.0, 0.0, 0.0)

    members = {}

    def member(one, other, area, J, Iy, Iz, axes):
        members[one, other] = tag = node(count, count) + 1 + len(members)
        ops.element("elasticBeamColumn", tag, one, other, area, E, G, J, Iy, Iz, axes)

    ops.geomTransf("Linear", 1, 0.0, 0.0, 1.0)
    ops.geomTransf("Linear", 2, 1.0, 0.0, 0.0)
    for line, step in product((0, cells, count), range(count)):
        member(node(step, line), node(step + 1, line), 1.0, GJ / G, EI / E, 1.0, 1)
        member(node(line, step), node(line, step + 1), 1.0, GJ / G, EI / E, 1.0, 1)
    (a, b), feet = COLUMN, {}
    for i, j in product((0, cells, count), repeat=2):
        feet[i, j] = foot = node(count, count) + 1 + len(feet)
        ops.node(foot, i * dx, j * dy, HEIGHT)
        ops.fix(foot, *[1] * 6)
        member(node(i, j), foot, a * b, 1.0, b * a**3 / 12, a * b**3 / 12, 2)

    analyse()

    def ends(i, j):
        """The forces that the nodes put on the beam element from (i, j) in x."""
        return np.reshape(ops.eleForce(members[node(i, j), node(i + 1, j)]), (2, 6))

    def head(i, j):
        """The force and the first moments that the slab puts on a column."""
        _, _, force, about_x, about_y, _ = ops.eleForce(members[node(i, j), feet[i, j]])[:6]
        return force, -about_y, about_x

    half, quarter = cells // 2, cells // 4
    around = [node(i, j) for i, j in product((half - 1, half), repeat=2)]
    stresses = np.reshape([ops.eleResponse(cell, "stresses") for cell in around], (-1, 8))
    return [
        ops.nodeDisp(node(half, half), 3),
        ops.nodeDisp(node(half, cells), 3),
        *np.abs(stresses[:, 3:5].mean(axis=0)),
        (ends(half - 1, cells)[1, 4] - ends(half, cells)[0, 4]) / 2,
        ends(cells - 1, cells)[1, 4],
        (ends(quarter, 0)[0, 3] - ends(quarter - 1, 0)[1, 3]) / 2,
        head(cells, cells)[0],
        *head(0, 0),
        head(cells, cells)[1],
    ]


def compare(cells):
    """OpenSees's values, and by name the relative differences of ours."""
    fine, coarse = np.array(in_opensees(cells)), np.array(in_opensees(cells // 2))
    theirs = fine + (fine - coarse) / 3  # its errors fall like h^2
    ours = {
        "CRP1": in_rmplate(cells),
        "TDNNS(3)": in_rmplate(cells // 4, rm.TDNNS(3)),
        "footprints": in_rmplate(cells // 4, rm.TDNNS(3), footprints=True),
    }
    return theirs, {name: np.array(values) / theirs - 1 for name, values in ours.items()}


if __name__ == "__main__":
    theirs, differences = compare(int(sys.argv[1]) if len(sys.argv) > 1 else 32)
    print(f"{'N, m':40}{'OpenSees':>12}", *(f"{name:>11}" for name in differences))
    for row, label in enumerate(LABELS):
        shares = (f"{100 * found[row]:+9.2f} %" for found in differences.values())
        print(f"{label:40}{theirs[row]:12.5g}", *shares)
