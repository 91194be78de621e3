"""Polygons: their groups, their grading, and what is refused."""

import sys
from concurrent.futures import ThreadPoolExecutor

import gmsh
import numpy as np
import pytest
from pytest import approx

import rmplate as rm
from mesh_measures import area, length, size_at, smallest_angle
from rmplate.meshing.select import named_points

BOX = [(0, 0), (6, 0), (6, 4), (0, 4)]
ELL = [(0, 0), (6, 0), (6, 2), (3, 2), (3, 4), (0, 4)]


def square(x, y, side=1):
    return [(x, y), (x + side, y), (x + side, y + side), (x, y + side)]


def slab(scale=1.0, origin=(0, 0)):
    def placed(points):
        return scale * np.array(points) + origin

    return rm.polygon(
        placed(ELL),
        0.4 * scale,
        edges=["south", None, "notch", "notch", None, "west"],
        holes=[placed(square(1, 1))],
        lines={"wall": placed([(-1, 1.5), (4, 1.5)]), "core": placed([*square(1, 2.5), (1, 2.5)])},
        regions={"heavy": placed([(1.5, -1), (5, -1), (5, 3), (1.5, 3)])},
        columns=placed([(6, 0), (4.1, 0), (5.3, 1.1)]),
    )


def test_groups_have_the_drawn_measures():
    mesh = slab()
    lengths = {"outline": 20, "south": 6, "notch": 5, "west": 4, "hole1": 4, "holes": 4, "core": 4}
    assert mesh.area == approx(17, rel=1e-13)
    assert {name: length(mesh, name) for name in lengths} == approx(lengths, rel=1e-13)
    assert length(mesh, "wall") == approx(3)  # less the parts outside and in the hole
    assert area(mesh, "heavy") == approx(3.5 * 2 + 1.5 - 0.5)
    assert named_points(mesh, "columns").tolist() == [[4.1, 0], [5.3, 1.1], [6, 0]]
    assert smallest_angle(mesh) > 25


@pytest.mark.parametrize(("scale", "origin"), [(1, (0, 0)), (1e3, (0, 0)), (1, (5e5, 4e6))])
def test_same_mesh_in_any_units_and_place(scale, origin):
    first, second = slab(), slab(scale, origin)
    assert np.array_equal(first.cells, second.cells)
    assert (second.points - origin) / scale == approx(first.points, abs=1e-7)


def test_clockwise_closed_outline_with_names_in_dicts():
    mesh = rm.polygon(
        [(0, 0), (0, 4), (6, 4), (6, 0), (0, 0)],
        1,
        edges={"left": 0, "long": [1, 3]},
        holes={"stair": square(1, 1), "lift": square(3, 1, 2)},
        columns={"corner": (0, 0), "row": [(2.5, 1), (2.5, 3)]},
    )
    lengths = {"left": 4, "long": 12, "stair": 4, "lift": 8, "holes": 12}
    assert {name: length(mesh, name) for name in lengths} == approx(lengths)
    assert named_points(mesh, "corner").tolist() == [[0, 0]]


def test_lines_may_cross_overlap_and_end_on_a_slanted_side():
    lines = {"a": [(0, 0.5), (2.666667, 0.333333)], "b": [(1, 0), (1, 2)], "c": [(1, 1), (1, 9)]}
    lines["along"] = [(2.9, 0.1), (0.7, 2.3)]
    mesh = rm.polygon([(0, 0), (3, 0), (0, 3)], 0.5, lines=lines, columns=[(1 / 3, 2.666666)])
    assert mesh.area == approx(4.5, rel=1e-13)
    expected = [np.hypot(8 / 3, 1 / 6), 2, 1, 2.2 * 2**0.5]
    assert [length(mesh, name) for name in lines] == approx(expected, rel=1e-6)
    assert smallest_angle(mesh) > 20


def test_finer_at_singular_points_only():
    mesh = rm.polygon(ELL, 0.2, columns=[(1.5, 1)], lines={"wall": [(0, 3), (1.5, 3)]})
    for point in [(3, 2), (1.5, 1), (1.5, 3)]:
        assert size_at(mesh, point) == approx(0.05, rel=0.3)
    assert size_at(mesh, (6, 0)) == approx(0.2, rel=0.3)


def test_rhombus_is_graded_to_its_obtuse_corners():
    x = 3**0.5 / 2
    mesh = rm.polygon([(0, 0), (1, 0), (1 + x, 0.5), (x, 0.5)], 0.1, fine_size=0.001)
    assert [size_at(mesh, at) for at in [(1, 0), (x, 0.5)]] == approx([0.001] * 2, rel=0.3)
    assert size_at(mesh, (0, 0)) == approx(0.1, rel=0.3)
    assert smallest_angle(mesh) > 25
    assert mesh.cell_count < 2000


def test_uniform_for_a_curve_or_on_request():
    angles = np.arange(48) * np.pi / 24
    circle = rm.polygon(np.column_stack([np.cos(angles), np.sin(angles)]), 0.14)
    for mesh in (circle, rm.polygon(ELL, 0.14, fine_size=0.14, columns=[(1, 1)])):
        assert mesh.cell_count == approx(mesh.area / (3**0.5 / 4 * 0.14**2), rel=0.15)


def test_default_size():
    assert size_at(rm.polygon(square(0, 0, 8)), (0, 0)) == approx(8 / 32, rel=0.15)


def test_column_a_hair_from_the_edge_leaves_no_slivers():
    assert smallest_angle(rm.polygon(BOX, 1, columns=[(2.2, 0.001)])) > 20


@pytest.mark.parametrize("gap", [3e-6, 8e-6, 2e-5, 5e-5])
def test_line_that_all_but_meets_a_corner(gap):
    mesh = rm.polygon(BOX, 1, lines={"wall": [(gap, gap), (3, 4)]})
    assert (mesh.area, length(mesh, "wall")) == approx((24, 5), rel=1e-4)


def test_silent_and_usable_from_a_thread(capfd):
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(rm.polygon, BOX, 1).result().area == approx(24)
    assert capfd.readouterr() == ("", "")
    assert not gmsh.isInitialized()


def test_open_gmsh_session_is_left_alone():
    alone = rm.polygon(ELL, 1)
    options = {"Mesh.RecombineAll": 1, "Mesh.ElementOrder": 2, "Mesh.MeshSizeFactor": 3}

    def nodes_of_own_mesh():
        gmsh.model.mesh.clear()
        gmsh.model.mesh.generate(2)
        return len(gmsh.model.mesh.getNodes()[0])

    gmsh.initialize(interruptible=False)
    try:
        for name, value in {"General.Terminal": 0, **options}.items():
            gmsh.option.setNumber(name, value)
        gmsh.model.add("own")
        gmsh.model.occ.addRectangle(0, 0, 0, 30, 20)
        gmsh.model.occ.synchronize()
        gmsh.model.add("spare")
        gmsh.model.setCurrent("own")
        before = nodes_of_own_mesh()
        assert np.array_equal(rm.polygon(ELL, 1).points, alone.points)
        assert (gmsh.model.getCurrent(), gmsh.model.list()) == ("own", ["", "own", "spare"])
        assert {name: gmsh.option.getNumber(name) for name in options} == options
        assert len(gmsh.model.mesh.getNodes()[0]) == before == nodes_of_own_mesh()
    finally:
        gmsh.finalize()


def test_missing_gmsh_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "gmsh", None)
    with pytest.raises(rm.PlateError, match="libglu1-mesa"):
        rm.polygon(BOX)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"corners": [(0, 0), (2, 2), (2, 0), (0, 2)]}, r"crosses or touches itself at \(1, 1\)"),
        ({"corners": [(0, 0), (1, 1), (2, 2)]}, "no area"),
        ({"corners": [(0, 0), (1, 1)]}, "at least 3"),
        ({"corners": [(0, 0), (1, np.nan), (1, 0)]}, "finite"),
        ({"size": -1}, "greater than zero"),
        ({"size": 1e-9}, "limit"),
        ({"size": 1e-300}, "too small"),
        ({"size": 1, "fine_size": 2}, "fine_size must lie"),
        ({"fine_size": 1e-12}, "fine_size must lie"),
        ({"holes": [square(7, 1)]}, "'hole1' lies outside"),
        ({"holes": [square(5, 1)]}, "notch"),
        ({"holes": [square(1, 1), square(1.5, 1.5)]}, "overlap"),
        ({"holes": [square(1e-9, 1)]}, "touches itself"),
        ({"holes": square(1, 1)}, "at least 3"),
        ({"edges": ["a", "b"]}, "each of the 4 sides"),
        ({"edges": "abcd"}, "list or a dict"),
        ({"edges": {"a": 4}}, "from 0 to 3"),
        ({"edges": {"outline": 0}}, "used twice"),
        ({"lines": [[(1, 1), (2, 2)]]}, "dict"),
        ({"lines": {"wall": [(7, 1), (8, 1)]}}, "'wall' has no length on the plate"),
        ({"lines": {"wall": [(1, 1), (1, 1)]}}, "no length"),
        ({"lines": {"wall": [(1, 0.001), (5, -0.001)]}}, "runs just outside"),
        ({"regions": {"bay": square(6, 1)}}, "'bay' lies outside"),
        ({"columns": [(1, 1), (7, 1)]}, r"\(7, 1\) of 'columns' lies outside"),
        ({"columns": [(1.5, 1.5)], "holes": [square(1, 1)]}, "in an opening"),
    ],
)
def test_refused(given, message):
    with pytest.raises(rm.PlateError, match=message):
        rm.polygon(**{"corners": BOX, **given})
