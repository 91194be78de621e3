"""The dual multiplier as a Basix element."""

from functools import cache
from typing import Any

import basix
import basix.ufl
import numpy as np


@cache
def dual_element() -> Any:
    """The basis 3 - 4x - 4y, 4x - 1, 4y - 1, biorthogonal to P1 and glued at vertices like it.

    Function i is one at the point with barycentric coordinate i equal to 1/2 and the others 1/4,
    and zero at the other two such points; evaluation there is its degree of freedom.
    """
    nowhere, nothing = np.zeros((0, 2)), np.zeros((0, 1, 0, 1))
    points = np.array([[[0.25, 0.25]], [[0.5, 0.25]], [[0.25, 0.5]]])
    return basix.ufl.custom_element(
        cell_type=basix.CellType.triangle,
        reference_value_shape=[],
        wcoeffs=np.eye(3),
        x=[list(points), [nowhere] * 3, [nowhere], []],
        M=[[np.ones((1, 1, 1, 1))] * 3, [nothing] * 3, [nothing], []],
        interpolation_nderivs=0,
        map_type=basix.MapType.identity,
        sobolev_space=basix.SobolevSpace.L2,
        discontinuous=False,
        embedded_subdegree=1,
        embedded_superdegree=1,
    )
