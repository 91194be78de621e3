"""The clamped square in OpenSees: n x n ShellMITC4 elements, with their membrane part fixed."""

from itertools import product
from time import perf_counter

import numpy as np
import openseespy.opensees as ops

from drivers.opensees_common import analyse, begin

NU = 0.3


def solve(n, thickness=1e-3):
    def node(i, j):
        return 1 + i * (n + 1) + j

    start = perf_counter()
    begin(12 * (1 - NU**2) / thickness**3, NU, thickness)
    for i, j in product(range(n + 1), repeat=2):
        ops.node(node(i, j), i / n, j / n, 0.0)
        ops.load(node(i, j), 0.0, 0.0, 1 / n**2, 0.0, 0.0, 0.0)
        # `fix` searches all earlier constraints each time; `sp` does not.
        for dof in range(1, 7) if {i, j} & {0, n} else (1, 2, 6):
            ops.sp(node(i, j), dof, 0.0)
    for i, j in product(range(n), repeat=2):
        corners = node(i, j), node(i + 1, j), node(i + 1, j + 1), node(i, j + 1)
        ops.element("ShellMITC4", node(i, j), *corners, 1)
    analyse()

    middle = n // 2
    cells = [node(i, j) for i, j in product((middle - 1, middle), repeat=2)]
    stresses = np.reshape([ops.eleResponse(cell, "stresses") for cell in cells], (-1, 8))
    return {
        "seconds": perf_counter() - start,
        "unknowns": ops.systemSize(),
        "w": ops.nodeDisp(node(middle, middle), 3),
        "moment": abs(stresses[:, 3].mean()),
    }
