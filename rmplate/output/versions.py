"""The versions of rmplate and of what it solves with."""

import sys
from importlib import metadata

import dolfinx
from mpi4py import MPI
from petsc4py import PETSc


def versions() -> dict[str, str]:
    try:
        own = metadata.version("rmplate")
    except metadata.PackageNotFoundError:
        own = "(not installed)"
    return {
        "rmplate": own,
        "DOLFINx": dolfinx.__version__,
        "PETSc": ".".join(map(str, PETSc.Sys.getVersion())),
        "MPI": " ".join(MPI.Get_library_version().strip("\0").splitlines()[0].split()),
        "Python": sys.version.split()[0],
    }
