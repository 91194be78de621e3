"""Collective helpers on NumPy arrays. Every function here must be called by all ranks."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

import numpy as np
from dolfinx import la
from dolfinx.common import IndexMap
from mpi4py import MPI

from rmplate.errors import PlateError

T = TypeVar("T")
Comm = MPI.Intracomm
_TAG = 4207  # of the messages that set up an index map


@contextmanager
def together(comm: Comm) -> Iterator[None]:
    """Raise on every rank what the block raises on any. The block must not communicate."""
    try:
        yield
    except Exception as error:
        comm.allgather(_portable(error))
        raise
    for failure in comm.allgather(None):
        if failure is not None:
            raise failure


def _portable(error: Exception) -> Exception:
    """Other libraries' exceptions do not all survive pickling."""
    if isinstance(error, PlateError):
        # A part of the model may hold a user's function; `about` names it again on each rank.
        item = error.item if isinstance(error.item, str) else None
        return type(error)(str(error), code=error.code, item=item, argument=error.argument)
    return RuntimeError(f"{type(error).__name__} on another rank: {error}")


def on_root(comm: Comm, job: Callable[[], T]) -> T | None:
    """Run `job` on rank 0 alone. Other ranks get None, or its error."""
    with together(comm):
        return job() if comm.rank == 0 else None


def total(comm: Comm, values: Any) -> np.ndarray:
    """The sum over ranks of an array or number."""
    summed = np.array(values, dtype=np.float64, order="C")
    comm.Allreduce(MPI.IN_PLACE, summed)
    return summed


def largest(comm: Comm, values: np.ndarray) -> float:
    """The largest entry on any rank; minus infinity if there is none."""
    return float(comm.allreduce(np.max(values, initial=-np.inf), op=MPI.MAX))


def anywhere(comm: Comm, flags: np.ndarray | bool) -> bool:
    return bool(comm.allreduce(bool(np.any(flags)), op=MPI.LOR))


def joined(comm: Comm, rows: np.ndarray) -> np.ndarray:
    """Every rank's rows on every rank. For lines and points, never for a whole mesh."""
    return np.concatenate(comm.allgather(rows))


def index_map(comm: Comm, owned: int, ghosts: np.ndarray) -> IndexMap:
    """A map of entries numbered rank by rank, with these global numbers as ghosts."""
    owners = np.searchsorted(np.cumsum(comm.allgather(owned)), ghosts, side="right")
    return IndexMap(comm, owned, ghosts.astype(np.int64), owners.astype(np.int32), _TAG)


def unblocked_map(nodes: IndexMap, size: int) -> IndexMap:
    """The map of `size` consecutive entries for each node."""
    ghosts = (size * nodes.ghosts[:, None] + np.arange(size)).ravel()
    return index_map(nodes.comm, size * nodes.size_local, ghosts)


def local_size(index_map: IndexMap) -> int:
    return int(index_map.size_local + index_map.num_ghosts)


def global_indices(index_map: IndexMap) -> np.ndarray:
    """The global index of each owned entry, then of each ghost."""
    return np.concatenate([np.arange(*index_map.local_range), index_map.ghosts])


def ghost_sum(index_map: IndexMap, values: np.ndarray) -> np.ndarray:
    """Add up the ranks' shares of each entry, and give the sum to all that hold it."""
    if index_map.comm.size == 1:
        return np.asarray(values, dtype=np.float64)
    vector = la.vector(index_map, int(np.prod(values.shape[1:])))
    vector.array[:] = values.ravel()
    vector.scatter_reverse(la.InsertMode.add)
    vector.scatter_forward()
    return vector.array.reshape(values.shape).copy()


def with_ghosts(index_map: IndexMap, owned: np.ndarray) -> np.ndarray:
    """Extend the values of the owned entries by those of the ghosts."""
    ghosts = np.zeros((index_map.num_ghosts, *owned.shape[1:]))
    return ghost_sum(index_map, np.concatenate([owned, ghosts]))
