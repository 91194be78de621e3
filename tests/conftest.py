import os

os.environ.setdefault("OMP_NUM_THREADS", "1")

import pytest
from mpi4py import MPI


@pytest.fixture
def shared_path(tmp_path):
    """A temporary folder that is the same on all ranks."""
    return MPI.COMM_WORLD.bcast(tmp_path)
