"""Chords stand for a clamped or a free curve to second order."""

import ezdxf
import numpy as np
import pytest

import rmplate as rm
from helpers import COMM, unit_section
from rmplate.verification.closed_forms import Disc

pytestmark = pytest.mark.allow("inaccurate", "singular-extreme", "large-deflection")
AROUND = np.exp(1j * np.random.default_rng(0).uniform(0, 2 * np.pi, 100))
CIRCLE = np.column_stack([AROUND.real, AROUND.imag])


@pytest.mark.parallel
def test_the_moments_along_a_clamped_circle():
    exact = Disc(0.05, clamped=True)
    plate = rm.Plate(rm.disc(1, 0.15), exact.section, rm.Clamped(), rm.Pressure(1))
    found = rm.solve(plate, rm.TDNNS(4)).moments(0.997 * CIRCLE)
    assert np.abs(found - exact.moments(0.997 * CIRCLE)).max() < 0.01 / 8


def test_the_hoop_moment_round_a_free_hole(shared_path):
    """A ring of radii a and 1 under a unit moment has 2 / (1 - a^2) at its hole."""
    if COMM.rank == 0:
        drawing = ezdxf.new()
        for radius in (0.4, 1):
            drawing.modelspace().add_circle((0, 0), radius)
        drawing.saveas(shared_path / "ring.dxf")

    def outer(x):
        return np.hypot(x[0], x[1]) > 0.99

    mesh = rm.read_mesh(shared_path / "ring.dxf", size=0.08)
    plate = rm.Plate(mesh, unit_section(0.05), rm.SimplySupported(outer), rm.EdgeMoment(1, outer))
    found = rm.solve(plate, rm.TDNNS(3)).value("M1", 0.4 * CIRCLE)
    assert found == pytest.approx(2 / (1 - 0.4**2), rel=0.02)
