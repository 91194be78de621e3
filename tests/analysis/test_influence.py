"""Influence surfaces against unit loads, and against Navier's series."""

from dataclasses import replace

import numpy as np
import pytest

import rmplate as rm

pytestmark = pytest.mark.allow("singular-extreme", "coarse-mesh", "support-pulls")
SECTION = rm.Isotropic(E=30e9, nu=0.2, thickness=0.2)
AT, LOADED = (2.1, 1.6), [(4.3, 1.1), (1.0, 2.9), (3.4, 2.4)]


def slab(size, *more):
    supports = [rm.SimplySupported(hard=True), *more]
    return rm.Plate(rm.rectangle(6, 4, size=size), SECTION, supports, rm.Pressure(1e3))


@pytest.mark.allow("inaccurate")
@pytest.mark.parallel
@pytest.mark.parametrize("name", ["w", "phi_x", "Mx", "Qy", "tau_xy"])
def test_it_is_the_result_under_a_unit_load(name):
    plate, method = slab(1.0, rm.Column(at=(4, 3), size=0.4, settlement=0.01)), rm.TDNNS(2)
    loads = [rm.PointLoad(1.0, at, case=str(at)) for at in LOADED]
    cases = rm.solve(replace(plate, loads=loads), method).cases
    expected = [cases[str(at)].value(name, AT) for at in LOADED]
    surface = rm.influence(plate, name, AT, method)
    assert surface.deflection(LOADED) == pytest.approx(expected, rel=1e-6)


def navier(name, load):
    """The moments and shear forces of hard supports are those of a thin plate."""
    a, b = np.arange(1, 800)[:, None] * np.pi / 6, np.arange(1, 800) * np.pi / 4
    terms = 4 / 24 * np.sin(a * load[0]) * np.sin(b * load[1]) / (a**2 + b**2) ** 2
    terms *= np.exp(-(a**2 + b**2) * 0.01**2) * np.sin(b * AT[1])  # a small round footprint
    if name == "Mx":
        return np.sum(terms * (a**2 + 0.2 * b**2) * np.sin(a * AT[0]))
    return np.sum(terms * (a**2 + b**2) * a * np.cos(a * AT[0]))


@pytest.mark.slow
@pytest.mark.parametrize(("name", "tolerance"), [("Mx", 0.01), ("Qx", 0.03)])
@pytest.mark.parametrize("method", [rm.CRP1(), rm.TDNNS(3)], ids=["CRP1", "TDNNS"])
def test_it_matches_the_series(method, name, tolerance):
    expected = np.array([navier(name, at) for at in LOADED])
    surface = rm.influence(slab(0.2 if method._degree == 1 else 0.4), name, AT, method)
    scale = np.abs(expected).max()
    assert surface.deflection(LOADED) == pytest.approx(expected, abs=tolerance * scale)


def test_what_has_no_surface_is_refused():
    plate = slab(1.0)
    soil = replace(plate, supports=rm.Foundation(1e7, tension=False))
    for arguments, more, words in [
        ((plate, "M1", AT), {}, "no influence surface of M1"),
        ((plate, "w", (9, 9)), {}, "outside the plate"),
        ((soil, "w", AT), {}, "tension=False"),
        ((plate, "w", AT), {"tolerance": 0.01}, "to a tolerance"),
    ]:
        with pytest.raises(rm.PlateError, match=words):
            rm.influence(*arguments, **more)
