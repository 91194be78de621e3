"""The slab that is really there beside a rib, and over it."""

import numpy as np
import pytest

import rmplate as rm
from rmplate.problem.problem import Problem

SLAB = rm.Isotropic(30e9, 0.2, 0.2)
CORNERS = [(0, 0), (8, 0), (8, 6), (0, 6)]
VOID = [(3, 2), (5, 2), (5, 4), (3, 4)]


def problem(levels, holes=(), turn=1, supports=()):
    def turned(points):
        return [(z.real, z.imag) for z in turn * (np.array(points) @ [1, 1j])]

    lines = {f"at {y}": turned([(0, y), (8, y)]) for y in levels}
    mesh = rm.polygon(turned(CORNERS), 0.7, holes=[turned(hole) for hole in holes], lines=lines)
    beams = [rm.Beam.downstand(name, width=0.3, depth=0.7) for name in lines]
    return Problem(rm.Plate(mesh, SLAB, [rm.SimplySupported("outline"), *supports], beams=beams))


def stiffness(flange):
    """By parts about the top face, less the flange's own."""
    areas, depths = np.array([flange * 0.2, 0.3 * 0.5]), np.array([0.1, 0.45])
    return 30e9 * (0.3 * 0.5**3 / 12 + areas @ (depths - areas @ depths / areas.sum()) ** 2)


@pytest.mark.parallel
@pytest.mark.parametrize("turn", [1, np.exp(2.1j)], ids=["straight", "turned"])
@pytest.mark.parametrize(
    ("levels", "flanges"),
    [
        ([3], [1.3]),
        ([0, 5.85], [0.8, 0.8]),  # on the edge, and flush with it
        ([0.4], [1.05]),
        ([2, 2.6, 3.2], [0.95, 0.6, 0.95]),
    ],
)
def test_a_flange_ends_at_the_edge_and_halfway_to_the_next_rib(levels, flanges, turn):
    beams = problem(levels, turn=turn).beams
    for placed, flange in zip(beams.placed, flanges):
        assert beams.EI[placed.segments] == pytest.approx(stiffness(flange), 1e-6)


def test_a_rib_that_passes_an_opening_has_its_mean_flange():
    found = problem([1.85], [VOID]).beams.EI
    assert found == pytest.approx(stiffness(1.3 - 0.5 * 2 / 8), 0.01)


@pytest.mark.parallel
def test_a_beam_across_an_opening_is_told_of():
    (notice,) = problem([3], [VOID], turn=1j).warnings
    assert notice.code == "beam-interrupted"
    assert "between (-3, 3) and (-3, 5)" in str(notice)


@pytest.mark.parametrize(
    "supports",
    [[rm.SimplySupported("holes")], [rm.Column((x, 3), size=0.3) for x in (2.85, 5.15)]],
)
def test_beams_that_bear_on_both_sides_of_an_opening_are_not(supports):
    assert not problem([3], [VOID], supports=supports).warnings
