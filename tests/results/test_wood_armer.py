import numpy as np
import pytest

import rmplate as rm
from rmplate.results.quantities import QUANTITIES

NAMES = ("Mx_bottom", "My_bottom", "Mx_top", "My_top")


def design(moments):
    return np.array([QUANTITIES[name].formula(np.atleast_2d(moments) * 1.0) for name in NAMES])


@pytest.mark.parametrize(
    ("moments", "expected"),
    [
        ((20, 10, 5), (25, 15, 0, 0)),
        ((20, -10, 5), (22.5, 0, 0, -11.25)),
        ((0, 0, -5), (5, 5, -5, -5)),
        ((0, 0, 0), (0, 0, 0, 0)),
    ],
)
def test_worked_values(moments, expected):
    assert design(moments)[:, 0] == pytest.approx(expected)


def test_the_bars_resist_the_moment_in_every_direction():
    moments = np.random.default_rng(0).normal(size=(500, 3))
    angles = np.linspace(0, np.pi, 721)
    c, s = np.cos(angles), np.sin(angles)
    acting, bars = moments @ [c * c, s * s, 2 * c * s], design(moments)
    for face, own in (1, bars[:2]), (-1, bars[2:]):
        spare = (face * (own.T @ [c * c, s * s] - acting)).min(axis=1)
        assert spare.min() > -1e-12
        assert spare[own.any(axis=0)].max() < 1e-4


@pytest.mark.allow("support-pulls")
def test_an_envelope_takes_them_for_each_combination():
    loads = [rm.Pressure(1.0, case="down"), rm.Pressure(-2.0, case="up")]
    plate = rm.Plate(
        rm.rectangle(1, 1, 0.125), rm.Isotropic(1e9, 0.3, 0.02), rm.SimplySupported(), loads
    )
    envelope = rm.solve(plate, rm.TDNNS(3)).envelope([{"down": 1}, {"up": 1}])
    # At a corner Navier's series gives Mxy = 0.0325 q a^2, and no bending.
    assert envelope.bounds("Mx_top", (0, 0)) == pytest.approx((-0.065, -0.0325), rel=0.02)


@pytest.mark.allow("inaccurate", "coarse-mesh", "singular-extreme")
@pytest.mark.parametrize("tolerance", [None, pytest.param(0.05, marks=pytest.mark.slow)])
def test_an_extreme_of_zero_is_not_singular(tolerance):
    """The root of a cantilever hogs, so needs no bottom bars, also at its singular corners."""
    section = rm.Isotropic(1e9, 0.3, 0.1)
    plate = rm.Plate(rm.rectangle(1, 1, 0.25), section, rm.Clamped("left"), rm.Pressure(1.0))
    result = rm.solve(plate, rm.TDNNS(2), tolerance=tolerance)
    for source in result, result.envelope([{"default": (1, 1.5)}]):
        least = source.extremes("Mx_bottom").min
        assert (least.value, least.singularity, least.outside) == (0, None, None)
        assert least.error is None or np.isfinite(least.error)
