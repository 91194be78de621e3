"""The error of the default method's deflection on plates far from the unit square."""

import sys
import warnings
from functools import partial

import rmplate as rm
from rmplate.verification.closed_forms import unit_section

UNIFORM = rm.Pressure(1)
BEAM = unit_section(0.001, nu=0)


def cantilever(mesh):
    return rm.Plate(mesh(10, 1), BEAM, rm.Clamped("left"), UNIFORM)


def one_way_strip(mesh):
    return rm.Plate(mesh(10, 1), BEAM, rm.SimplySupported(["bottom", "top"]), UNIFORM)


def floor(mesh):
    columns = [rm.Column((x, y), size=0.08) for x in range(6) for y in range(6)]
    return rm.Plate(mesh(5, 5), unit_section(0.03, nu=0.2), columns, UNIFORM)


def raft(mesh, modulus):
    loads = [rm.PointLoad(1, at, size=0.2) for at in [(1, 1), (0.3, 0.3)]]
    return rm.Plate(mesh(2, 2), unit_section(0.02), rm.Foundation(modulus), loads)


# Each plate, where it is read, and its closed form if it has one.
PLATES = {
    "10:1 cantilever, tip": (cantilever, (10, 0.5), 10**4 / 8),
    "10:1 one-way strip": (one_way_strip, (5, 0.5), 5 / 384),
    "5 x 5 bays, corner bay": (floor, (0.5, 0.5), None),
    "5 x 5 bays, middle bay": (floor, (2.5, 2.5), None),
    "stiff raft": (partial(raft, modulus=1), (1, 1), None),
    "flexible raft": (partial(raft, modulus=625), (1, 1), None),
}


def errors(name, meshers):
    """Relative to the closed form, or else to TDNNS of order 4 with five cells a unit."""
    plate, at, reference = PLATES[name]
    if reference is None:
        reference = rm.solve(plate(partial(rm.rectangle, size=0.2)), rm.TDNNS(4)).deflection(at)
    return [rm.solve(plate(mesh)).deflection(at) / reference - 1 for mesh in meshers]


if __name__ == "__main__":
    from mpi4py import MPI

    warnings.simplefilter("ignore", rm.PlateWarning)
    counts = [int(word) for word in sys.argv[1:] if word.isdigit()] or [8, 16, 32]
    lines = [f"{'cells a unit':24}" + "".join(f"{n:9}" for n in counts)]
    for name in PLATES:
        found = errors(name, [partial(rm.rectangle, size=1 / n) for n in counts])
        lines.append(f"{name:24}" + "".join(f"{error:+9.2%}" for error in found))
    if MPI.COMM_WORLD.rank == 0:
        print("\n".join(lines))
