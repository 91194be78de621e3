"""One plate with every kind of support and load gives the same answers however it is posed."""

import json
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from mpi4py import MPI

import rmplate as rm
from helpers import COMM, ROOT, on_rank_zero, perturbed, run_python
from rmplate.meshing.data import REGIONS

pytestmark = pytest.mark.allow("inaccurate", "coarse-mesh", "singular-extreme", "unsuitable-method")

PROBES = np.array([(0.7, 0.9), (2.0, 1.0), (2.55, 0.3), (3.0, 2.0), (0.0, 1.1)])
SAME = 1e-8


@cache
def base_mesh():
    return perturbed(rm.rectangle(3, 2, 0.2), 0.2)


def answers(scale=1.0, angle=0.0, shift=(0, 0), change=None, comm=COMM, **options):
    """Results in the original units and axes, with lengths times `scale`, turned, then shifted."""
    c, s = np.cos(np.radians(angle)), np.sin(np.radians(angle))
    turn = np.array([[c, -s], [s, c]])

    def place(points):
        return scale * np.asarray(points) @ turn.T + shift

    def along_x(x):
        return (x[:2].T - shift) @ turn[:, 0] / scale

    mesh = base_mesh()
    data = COMM.bcast(mesh.gather())
    data = replace(data, points=place(data.points))
    mesh = rm.PlateMesh.distribute(change(data) if change else data, comm)
    pascal = scale**-2
    moduli = np.array([30e9, 12e9, 8e9, 7e9, 5e9]) * pascal
    plate = rm.Plate(
        mesh,
        rm.Orthotropic(
            *moduli[:2], 0.2, *moduli[2:], lambda x: scale * (0.1 + 0.01 * along_x(x)), 20 + angle
        ),
        [
            rm.Clamped("left"),
            rm.SimplySupported("bottom"),
            rm.Symmetry("top"),
            rm.ElasticEdge("right", 2e5 * pascal, 3e5),
            rm.Column(place((2.1, 1.3)), settlement=1e-4 * scale),
            rm.Foundation(1e5 * scale**-3, on=lambda x: along_x(x) < 1.03),
        ],
        [
            rm.Pressure(lambda x: pascal * (3e3 + 1e3 * along_x(x))),
            rm.Pressure(8e3 * pascal, on=place([(0.5, 0.5), (1.1, 0.4), (0.9, 1.2)])),
            rm.PointLoad(5e3, place((1.23, 1.57))),
            rm.LineLoad(2e3 / scale, on=place([(0.3, 0.2), (2.7, 0.9)])),
            rm.EdgeMoment(400, on="right"),
        ],
    )
    result, at = rm.solve(plate, **options), place(PROBES)
    moments = result.moments(at)[:, [[0, 2], [2, 1]]]
    return {
        "w": result.deflection(at) / scale,
        "phi": result.rotation(at) @ turn,
        "M": turn.T @ moments @ turn,
        "Q": result.shear_forces(at) @ turn * scale,
        "reactions": np.array([reaction.force for reaction in result.reactions]),
        "estimate": np.array(result.error_estimate),
        "greatest M1": np.array(result.extremes("M1").max.value),
    }


reference = cache(answers)


def assert_same(found, expected, tolerance=SAME):
    for name, values in expected.items():
        assert np.abs(found[name] - values).max() <= tolerance * np.abs(values).max(), name


def renumbered(data):
    random = np.random.default_rng(1)
    new_point, new_cell = (random.permutation(len(a)) for a in (data.points, data.triangles))
    triangles = new_point[data.triangles]
    triangles[::2] = triangles[::2, ::-1]
    groups = [
        replace(g, members=(new_cell if g.dim == REGIONS else new_point)[g.members])
        for g in data.groups
    ]
    points, triangles = data.points[np.argsort(new_point)], triangles[np.argsort(new_cell)]
    return replace(data, points=points, triangles=triangles, groups=groups)


POSES = {
    "millimetres": {"scale": 1000.0},
    "turned": {"angle": 30.0},
    "far away": {"shift": (4e4, -7e4)},
    "renumbered": {"change": renumbered},
}


@pytest.mark.slow
@pytest.mark.parallel
@pytest.mark.parametrize("pose", POSES)
@pytest.mark.parametrize("method", [rm.CRP1(), rm.CRP1("linear"), rm.CRP1.paper()], ids=str)
def test_the_pose_does_not_matter(pose, method):
    assert_same(answers(**POSES[pose], method=method), reference(method=method))


@pytest.mark.slow
@pytest.mark.parallel
@pytest.mark.parametrize("formulation", ["condensed", "definite"])
@pytest.mark.parametrize("method", [rm.CRP1(), rm.CRP1.paper()], ids=str)
def test_the_formulations_agree(formulation, method):
    assert_same(answers(method=method, formulation=formulation), reference(method=method))


@pytest.mark.slow
@pytest.mark.parallel
@pytest.mark.parametrize("formulation", ["saddle", "condensed", "definite"])
def test_the_solvers_agree(formulation):
    assert_same(answers(solver="fieldsplit", formulation=formulation), reference(), 1e-6)


@pytest.mark.parallel
def test_another_communicator():
    assert_same(answers(comm=MPI.COMM_SELF), reference())


@pytest.mark.launcher
@pytest.mark.parametrize("ranks", [2, 3])
def test_the_number_of_ranks_does_not_matter(ranks):
    run = run_python(__file__, ranks=ranks, PYTHONPATH=f"{ROOT}:{ROOT / 'tests'}")
    assert run.returncode == 0, run.stderr
    assert_same(json.loads(run.stdout), reference())


@pytest.mark.parallel
@pytest.mark.parametrize("solver", ["direct", "fieldsplit"])
def test_ranks_that_own_no_cell(solver):
    def solved(mesh):
        supports = [rm.Clamped("left"), rm.Column((0.9, 0.6))]
        loads = [rm.Pressure(1), rm.PointLoad(1, (0.5, 0.5)), rm.LineLoad(1, on="top")]
        result = rm.solve(
            rm.Plate(mesh, rm.Isotropic(1e6, 0.3, 0.1), supports, loads), solver=solver
        )
        return {"w": result.deflection(PROBES / 3), "M": result.moments(PROBES / 3)}

    alone = rm.rectangle(1, 1, 0.25, comm=MPI.COMM_SELF)
    assert_same(solved(on_rank_zero(alone)), solved(alone), 1e-6)


if __name__ == "__main__":
    found = answers()
    if COMM.rank == 0:
        print(json.dumps({name: values.tolist() for name, values in found.items()}))
