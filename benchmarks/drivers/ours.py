"""One rmplate job on the unit square with D = 1, or on the flat slab, from mesh to moments."""

import runpy
import warnings
from dataclasses import replace
from pathlib import Path
from time import perf_counter

import numpy as np
from mpi4py import MPI
from petsc4py import PETSc

import rmplate as rm
from rmplate.assembly.equations import Equations
from rmplate.meshing.locate import locate
from rmplate.meshing.samples import in_cells
from rmplate.problem.problem import Problem
from rmplate.verification.cases import CASES
from rmplate.verification.closed_forms import unit_section

warnings.simplefilter("ignore", rm.PlateWarning)
CENTRE = (0.5, 0.5)
LAMINATE = next(case for case in CASES if case.name == "cross-ply, t = 0.01")
SUPPORTS = {
    "clamped": rm.Clamped(),
    "soft": rm.SimplySupported(hard=False),
    "cantilever": rm.Clamped("left"),
}


def square(n, kind):
    if kind == "structured":
        return rm.rectangle(1, 1, 1 / n)
    corners = [(0, 0), (1, 0), (1, 1), (0, 1)]
    return rm.polygon(corners, 1 / n, edges=["bottom", "right", "top", "left"])


def make_plate(n, thickness, plate="clamped", kind="structured", mesh=None):
    if plate == "flat slab":
        demo = Path(__file__).parents[2] / "demos" / "flat_slab.py"
        return runpy.run_path(str(demo))["flat_slab"](16 / n)
    mesh = mesh or square(n, kind)
    if plate == "laminate":
        return LAMINATE.plate(lambda *_: mesh)
    section = replace(unit_section(thickness), density=1 / thickness)
    return rm.Plate(mesh, section, SUPPORTS[plate], rm.Pressure(1))


def solve(n, thickness=1e-3, order=1, plate="clamped", **options):
    start = perf_counter()
    result = rm.solve(
        make_plate(n, thickness, plate), rm.TDNNS(order) if order > 1 else None, **options
    )
    w, moment = result.deflection(CENTRE), result.moments(CENTRE)[0]
    return {
        "seconds": perf_counter() - start,
        "solver_seconds": result.info.solver_seconds,
        "solver": result.info.solver,
        "iterations": result.info.iterations,
        "unknowns": result.info.unknowns,
        "w": w,
        "moment": moment,
    }


def baseline(n, thickness=1e-3):
    """Our saddle-point matrix given to MUMPS's LDL^T with stock settings."""
    start = perf_counter()
    plate = make_plate(n, thickness)
    equations = Equations(rm.CRP1()._discretise(Problem(plate)))
    matrix = equations.system.matrix()
    solution, load = matrix.createVecs()
    load.array[:] = equations.right_side("default", equations.load("default"))
    ksp = PETSc.KSP().create()
    ksp.setOperators(matrix)
    ksp.setType("preonly")
    ksp.pc.setType("cholesky")
    ksp.pc.setFactorSolverType("mumps")
    ksp.solve(load, solution)
    fields = equations.discretisation.fields(equations.solution(solution.array))
    _, at = locate(plate.mesh, np.array([CENTRE]))
    w, moment = (at.weights @ field.at(at)[:, 0] for field in (fields.deflection, fields.moments))
    return {"seconds": perf_counter() - start, "unknowns": load.size, "w": w, "moment": moment}


def iterations(
    n, thicknesses, plate="clamped", kind="structured", compare=False, tolerances=(None,)
):
    """The count for each thickness and tolerance, and the distance from the direct solver."""
    mesh, counts, gaps = None, [], [0.0]
    for thickness in thicknesses:
        model = make_plate(n, thickness, plate, kind, mesh)
        mesh = model.mesh
        for tolerance in tolerances:
            options = {"ksp_rtol": tolerance} if tolerance else None
            result = rm.solve(model, solver="fieldsplit", petsc_options=options)
            counts.append(result.info.iterations)
        if compare:
            direct = rm.solve(model, solver="direct")
            rule = in_cells(mesh, np.ones(len(mesh.cells), dtype=bool), 1)
            for name in ("deflection", "moments"):
                found, wanted = (getattr(r._fields, name).at(rule) for r in (result, direct))
                gaps.append(np.abs(found - wanted).max() / np.abs(wanted).max())
    return {"iterations": counts, "gap": max(gaps)}


def vibrate(n):
    start = perf_counter()
    rm.vibrate(make_plate(n, 1e-3), count=10)
    return {"seconds": perf_counter() - start}


def repeat(n, count=200):
    """Resident megabytes after every twentieth of `count` solves, each on a new mesh."""
    resident = []
    for index in range(count):
        solve(n, thickness=1e-3 * (1 + index), solver=["direct", "fieldsplit"][index % 2])
        if index % 20 == 19:
            resident.append(int(Path("/proc/self/statm").read_text().split()[1]) * 4096 / 1e6)
    return {"resident": resident}


def speaks():
    return MPI.COMM_WORLD.rank == 0
