import numpy as np
import pytest

import rmplate as rm
from helpers import COMM, square, unit_section
from rmplate._parallel import ghost_sum, with_ghosts
from rmplate.assembly.frames import vertex_frames
from rmplate.methods.crp1.boundary import rotation_and_multiplier_bases
from rmplate.problem.problem import Problem

pytestmark = pytest.mark.parallel


def spur():
    """A square with a strip one cell wide, whose far vertices are many layers from a free one."""
    corners = [(0, 0), (1, 0), (1, 0.4), (2, 0.4), (2, 0.6), (1, 0.6), (1, 1), (0, 1)]
    return rm.polygon(corners, 0.25, fine_size=0.25)


MODELS = {
    "clamped": lambda: (square(5, "perturbed"), [rm.Clamped()]),
    "spur": lambda: (spur(), [rm.Clamped()]),
    "curved": lambda: (rm.disc(1, 0.3), [rm.SimplySupported()]),
    "mixed": lambda: (
        square(5),
        [rm.Clamped("left"), rm.SimplySupported("top"), rm.Symmetry("bottom")],
    ),
}


@pytest.fixture(params=MODELS)
def bases(request):
    mesh, supports = MODELS[request.param]()
    frames = vertex_frames(Problem(rm.Plate(mesh, unit_section(0.01), supports)))
    return mesh, *rotation_and_multiplier_bases(mesh, frames)


def test_the_multipliers_contain_the_constants(bases):
    mesh, phi, zeta = bases
    constant = np.tile([0.3, -1.7], len(mesh.points))
    own = (constant @ phi.matrix)[: phi.index_map.size_local]
    assert zeta.matrix @ with_ghosts(zeta.index_map, own) == pytest.approx(constant, rel=1e-12)


def test_sharing_keeps_the_gram_matrix_diagonal(bases):
    mesh, phi, zeta = bases
    where = phi.index_map
    values = with_ghosts(where, np.random.default_rng(COMM.rank).random(where.size_local))
    owned = np.repeat(np.arange(len(mesh.points)) < mesh.vertex_map.size_local, 2)
    product = ghost_sum(where, (owned * (phi.matrix @ values)) @ zeta.matrix)
    assert product == pytest.approx(values, rel=1e-12)
