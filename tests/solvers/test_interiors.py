"""Static condensation gives what the whole matrix gives, whatever acts inside the cells."""

import numpy as np
import pytest

import rmplate as rm
from helpers import square, unit_section
from rmplate._parallel import total
from rmplate.assembly.equations import Equations
from rmplate.problem.problem import Problem
from rmplate.solvers.direct import Direct
from rmplate.solvers.options import SolverOptions
from rmplate.solvers.scope import Scope

SUPPORTS = {
    "wall": [rm.Clamped("left")],
    "soil": [rm.Foundation(5000)],
    "columns": [rm.Clamped("left"), rm.Column((0.52, 0.47), size=0.3), rm.Column((0.9, 0.83))],
}


@pytest.mark.parallel
@pytest.mark.allow("coarse-mesh")
@pytest.mark.parametrize("order", [2, 4])
@pytest.mark.parametrize("name", SUPPORTS)
def test_one_pass_inverts_the_whole_system(name, order):
    plate = rm.Plate(square(4, "perturbed"), unit_section(0.1), SUPPORTS[name], rm.Pressure(1))
    equations = Equations(rm.TDNNS(order)._discretise(Problem(plate, order)))
    system = equations.system
    length = sum(where.size_local for where in system.maps.values())
    expected = np.random.default_rng(system.comm.rank).standard_normal((2, length))
    with SolverOptions({}) as options, Scope() as scope:
        direct = Direct(system, equations.structure(), "definite", options, scope)
        found = direct.solve_once(np.array([system.apply(row) for row in expected]))
        factored = direct._factors.matrix.getSize()[0]
    assert total(system.comm, ((found - expected) ** 2).sum()) < 1e-14 * system.size
    assert (direct.unknowns, factored) == (system.size, system.size - 32 * {2: 0, 4: 11}[order])
