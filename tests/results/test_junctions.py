"""Supports that meet at an angle share their force rightly, and a tolerance can be met there."""

import numpy as np
import pytest
from pytest import approx

import rmplate as rm

pytestmark = pytest.mark.allow("singular-extreme", "inaccurate")
SLAB, LOAD = rm.Isotropic(30e9, 0.2, 0.2), rm.Pressure(1e4)


@pytest.mark.slow
@pytest.mark.parallel
@pytest.mark.parametrize("options", [{}, {"method": rm.TDNNS(2)}, {"tolerance": 0.01}])
def test_a_skew_wall_and_the_edges_that_it_meets(options):
    """The forces are NGSolve's, with continuous elements of order 8 on a graded mesh."""
    mesh = rm.polygon(
        [(-3, 0), (4, 0), (4, 3), (-3, 3)],
        size=0.2,
        fine_size=0.02,
        edges={"south": [0], "others": [1, 2, 3]},
        lines={"wall": [(0, 0), (1.73, 3)]},
    )
    supports = [rm.SimplySupported(on) for on in ("south", "others", "wall")]
    result = rm.solve(rm.Plate(mesh, SLAB, supports, LOAD), **options)
    assert [r.force for r in result.reactions] == approx([29567.5, 78227.2, 102205.3], rel=0.01)
    assert result.converged is not False and result.balance.error < 1e-8


def with_corner(degrees, supports):
    corners = [(0, 0), (4, 0), (4, 3), (3 / np.tan(np.radians(degrees)), 3)]
    mesh = rm.polygon(corners, edges={"one": [0], "other": [3], "rest": [1, 2]})
    return rm.Plate(mesh, SLAB, [*supports, rm.Clamped("rest")], LOAD)


@pytest.mark.slow
@pytest.mark.parametrize(
    "degrees, supports",
    [
        (85, [rm.SimplySupported(["one", "other"])]),
        (91, [rm.SimplySupported("one"), rm.SimplySupported("other")]),
        (94, [rm.SimplySupported("one"), rm.Clamped("other")]),
        (94, [rm.Symmetry("other")]),
        (90, [rm.SimplySupported("one", hard=False), rm.Clamped("other")]),
    ],
)
def test_a_corner_whose_moments_settle_too_slowly_has_a_zone(degrees, supports):
    result = rm.solve(with_corner(degrees, supports), tolerance=0.01)
    assert result.converged and len(result.history) <= 3
    assert result.error("Mxy", (0, 0)) == np.inf


def test_a_square_corner_has_none():
    result = rm.solve(with_corner(90, [rm.SimplySupported(["one", "other"])]), tolerance=0.01)
    assert result.error("Mxy", (0, 0)) < 0.01 * abs(result.value("Mxy", (0, 0)))
