"""The arguments of read_mesh that every format takes or refuses."""

import ezdxf
import pytest
from pytest import approx

import rmplate as rm

TRIANGLE = "v 0 0 0\nv 3000 0 0\nv 0 2000 0\nf 1 2 3\n"


def test_scale_of_a_mesh(tmp_path):
    (tmp_path / "a.obj").write_text(TRIANGLE)
    assert rm.read_mesh(tmp_path / "a.obj", scale=1e-3).area == approx(3)


def test_size_is_in_the_scaled_unit(tmp_path):
    drawing = ezdxf.new()
    drawing.modelspace().add_lwpolyline([(0, 0), (3000, 0), (3000, 2000), (0, 2000)], close=True)
    drawing.saveas(tmp_path / "a.dxf")
    mesh = rm.read_mesh(tmp_path / "a.dxf", size=0.5, scale=1e-3)
    assert mesh.area == approx(6)
    assert 25 < len(mesh.points) < 70


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *[("scale", value) for value in (0, -1, float("nan"), "mm", None)],
        ("layers", {"outline": "slab"}),
        ("window", [(0, 0), (1, 1)]),
    ],
)
def test_refused(tmp_path, name, value):
    (tmp_path / "a.obj").write_text(TRIANGLE)
    with pytest.raises(rm.PlateError, match=name) as caught:
        rm.read_mesh(tmp_path / "a.obj", **{name: value})
    assert caught.value.argument == name
