"""The units and the curves of STEP files."""

import gmsh
import numpy as np
import pytest
from pytest import approx

import rmplate as rm


@pytest.fixture(scope="module")
def disc(tmp_path_factory):
    path = tmp_path_factory.mktemp("step") / "disc.step"
    gmsh.initialize(interruptible=False)
    gmsh.option.setNumber("General.Terminal", 0)
    gmsh.model.occ.addDisk(0, 0, 0, 2, 2)
    gmsh.model.occ.synchronize()
    gmsh.write(str(path))
    gmsh.finalize()
    return path.read_text()


@pytest.mark.parametrize(
    "unit",
    [
        "SI_UNIT(.NANO.,.METRE.)",
        "SI_UNIT(.DECA.,.METRE.)",
        "SI_UNIT(.ATTO.,.METRE.)",
        "SI_UNIT(.METRE.)",
        "SI_UNIT(/* it's; #1=ADVANCED_FACE( */ .MILLI.,\n .METRE.)",
    ],
)
def test_any_spelling_of_any_unit(disc, tmp_path, unit):
    assert "SI_UNIT(.MILLI.,.METRE.)" in disc
    (tmp_path / "a.step").write_text(disc.replace("SI_UNIT(.MILLI.,.METRE.)", unit))
    assert rm.read_mesh(tmp_path / "a.step", size=2).area == approx(4 * np.pi, rel=2e-3)


def test_refining_follows_the_true_curve(disc, tmp_path):
    (tmp_path / "a.step").write_text(disc)
    mesh = rm.read_mesh(tmp_path / "a.step", size=20, scale=10).refined(2)
    assert mesh.area == approx(400 * np.pi, rel=2e-4)
