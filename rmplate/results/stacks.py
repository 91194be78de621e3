"""A field under many loadings at once. All of it is collective, unless it says otherwise."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from rmplate._parallel import total
from rmplate._progress import progress
from rmplate.meshing.piecewise import Piecewise, shape_functions
from rmplate.meshing.samples import Samples
from rmplate.results.combination import Combination
from rmplate.results.solved import Solved

# Fields are kept while they hold fewer numbers than this, or than so many times the solutions.
_KEPT, _KEPT_SHARE = 2**23, 3.2
_LIKELY = "moments", "deflection", "shear_forces"  # worked out beside any other, if there is room
_FEW_SAMPLES = 1024


class Stack:
    """The `values` (loadings, components, nodes) of fields that are laid out `like` one."""

    def __init__(self, like: Piecewise, values: np.ndarray) -> None:
        self.like, self.values = like, values

    def at(self, samples: Samples) -> np.ndarray:
        """(loadings, components, samples). Not collective."""
        nodes = np.take(self.like.nodes, samples.cells, axis=0)
        weights = shape_functions(self.like.degree, samples.barycentric)
        nearest = np.abs(weights).argmax(axis=1)[:, None]
        if np.allclose(
            np.abs(weights).sum(axis=1), np.take_along_axis(weights, nearest, 1).T, 1e-13, 0
        ):
            return np.take(self.values, np.take_along_axis(nodes, nearest, 1)[:, 0], axis=2)
        if len(nodes) <= _FEW_SAMPLES:  # with many loadings, which BLAS does far quicker
            used, places = np.unique(nodes, return_inverse=True)
            matrix = np.zeros((len(used), len(nodes)))
            matrix[places.reshape(nodes.shape), np.arange(len(nodes))[:, None]] = weights
            loadings, components, _ = self.values.shape
            nodal = np.take(self.values, used, axis=2).reshape(loadings * components, -1)
            return np.reshape(nodal @ matrix, (loadings, components, -1))
        return np.einsum("ucnk,nk->ucn", np.take(self.values, nodes, axis=2), weights)


class Stacks:
    """The fields of a solve under some loadings, each worked out when it is first asked for."""

    def __init__(self, solved: Solved, loadings: Sequence[dict[str, float]]) -> None:
        self._solved, self._loadings = solved, loadings
        self._kept: dict[str, Stack] = {}

    def sampler(self, name: str, samples: Samples) -> Callable[[slice], np.ndarray]:
        """Gives (loadings, components, samples) for a part of the samples, on each rank alone."""
        if name != "soil_pressure":
            stack = self.stack(name)
            return lambda part: stack.at(samples.subset(part))  # type: ignore[arg-type]
        problem = self._solved.discretisation.problem
        if not any(hasattr(support, "soil") for support in problem.supports):
            return lambda part: np.zeros((len(self._loadings), 1, len(samples.cells[part])))
        each = map(partial(Combination, self._solved), self._loadings)
        values = np.array([one._fields.soil_pressure.at(samples).T for one in each])  # type: ignore[union-attr]
        return lambda part: values[:, :, part]

    def stack(self, name: str) -> Stack:
        if name not in self._kept:
            first = Combination(self._solved, self._loadings[0])
            fields = {n: _field(first, n) for n in dict.fromkeys([name, *_LIKELY])}
            wanted = self._fitting(first, fields)
            self._kept = {n: stack for n, stack in self._kept.items() if n in wanted}
            self._kept |= self._stacked({n: fields[n] for n in wanted if n not in self._kept})
        return self._kept[name]

    def _fitting(self, first: Combination, fields: dict[str, Piecewise]) -> list[str]:
        """The first field, and as many of the next as there is room for."""
        sizes = [sum(map(np.size, first._vectors.values()))]
        solution, *sizes = total(first._mesh.comm, sizes + [f.values.size for f in fields.values()])
        room = max(_KEPT / len(self._loadings), _KEPT_SHARE * solution)
        return list(fields)[: max(1, int(np.sum(np.cumsum(sizes) <= room)))]

    def _stacked(self, like: dict[str, Piecewise]) -> dict[str, Stack]:
        count = len(self._loadings)
        stacks = {n: Stack(f, np.empty((count, *f.values.T.shape))) for n, f in like.items()}
        with progress("Working out the envelope") as step:
            for row, loading in enumerate(self._loadings):
                step(f"{row + 1} of {count}")
                one = Combination(self._solved, loading)
                for name, stack in stacks.items():
                    stack.values[row] = _field(one, name).values.T
        return stacks


def _field(one: Combination, name: str) -> Piecewise:
    field: Piecewise = getattr(one._fields, name)
    if name != "moments" or not any(a.kind == "curvature" for a in one._problem.loads):
        return field
    # Heat makes the moments jump between cells, in some loadings only.
    return Piecewise.by_cell(field.degree, np.take(field.values, field.nodes, axis=0))
