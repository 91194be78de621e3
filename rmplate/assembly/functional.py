"""The weights of the unknowns in one value of a solution, for any method. Collective.

A method only says how to work out its fields. A value at a point depends on a few unknowns near
it, which are found by halving: a random mixture of unknowns gives zero if none of them matters.
"""

from collections.abc import Callable

import numpy as np

from rmplate.assembly.equations import Equations
from rmplate.solvers.system import Vectors

_NOTHING = 1e-12  # of the greatest value so far


def weights_of(
    equations: Equations, value: Callable[[Vectors], float], at: np.ndarray
) -> np.ndarray:
    """The flat vector whose product with the unknowns is `value`, which looks only near `at`."""
    system, comm = equations.system, equations.system.comm
    size = sum(where.size_local for where in system.maps.values())
    mixture, weights = np.random.default_rng(0).uniform(1, 2, size), np.zeros(size)

    def of(unknowns: np.ndarray) -> float:
        flat = np.zeros(size)
        flat[unknowns] = mixture[unknowns]
        return value(equations.solution(flat))

    for name in system.maps:
        nearest = system.span(name).start + _nearest_first(equations, name, at)
        for rank, count in enumerate(comm.allgather(len(nearest))):
            own = nearest if rank == comm.rank else nearest[:0]
            groups, scale = [(0, count, of(own))], 0.0
            while groups:
                start, end, found = groups.pop()
                scale = max(scale, abs(found))
                if abs(found) <= _NOTHING * scale:
                    continue
                if end - start == 1:
                    weights[own[start:end]] = found / mixture[own[start:end]]
                    continue
                middle = (start + end) // 2
                first = of(own[start:middle])
                groups += [(middle, end, found - first), (start, middle, first)]
    return weights


def _nearest_first(equations: Equations, name: str, at: np.ndarray) -> np.ndarray:
    """This rank's own unknowns of a field. The order only saves work."""
    mesh, count = equations.problem.mesh, equations.system.maps[name].size_local
    entities = equations.discretisation.entities().get(name)
    if entities is None:
        return np.arange(count)
    places = np.vstack([mesh.points, mesh.points[mesh.edges].mean(axis=1), mesh.centroids])
    shares = abs(equations.transforms[name])
    distances = np.hypot(*(places[entities] - at).T) @ shares
    return np.argsort(distances[:count] / np.maximum(shares.sum(axis=0)[:count], 1e-300))
