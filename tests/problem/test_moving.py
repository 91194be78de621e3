"""The positions of a moving load."""

import pytest

import rmplate as rm
from rmplate.problem.problem import Problem


@pytest.mark.parametrize(
    ("size", "step", "warned"),
    [
        (0.4, 0.8, False),
        (0.4, 0.9, True),
        ((0.2, 0.6), 0.5, True),
        (None, 1, False),
        (None, 2, True),
    ],
)
def test_a_step_that_passes_over_peaks_is_told_of(size, step, warned):
    wheel = rm.MovingLoad(rm.PointLoad(100, (0, 0), size), [(0, 1.5), (10, 1.5)], step)
    plate = rm.Plate(rm.rectangle(10, 3, 1), rm.Isotropic(30e6, 0, 0.25), rm.Clamped(), wheel)
    assert [notice.code for notice in Problem(plate).warnings] == ["coarse-step"] * warned
