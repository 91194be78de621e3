"""A field under many loadings at once. All of it is collective, unless it says otherwise."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from rmplate._parallel import anywhere
from rmplate._progress import progress
from rmplate.meshing.piecewise import Piecewise, shape_functions
from rmplate.meshing.samples import Samples
from rmplate.results.combination import Combination
from rmplate.results.solved import Solved

_KEPT = 2**23  # numbers; beyond them only the last field is kept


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
            size = sum(stack.values.size for stack in self._kept.values())
            if anywhere(self._solved.discretisation.problem.mesh.comm, size > _KEPT):
                self._kept.clear()
            self._kept[name] = self._stacked(name)
        return self._kept[name]

    def _stacked(self, name: str) -> Stack:
        stack = None
        with progress(name.replace("_", " ")) as step:
            for row, loading in enumerate(self._loadings):
                step(f"{row + 1} of {len(self._loadings)}")
                field = self._field(name, loading)
                if stack is None:
                    stack = Stack(field, np.empty((len(self._loadings), *field.values.T.shape)))
                stack.values[row] = field.values.T
        assert stack is not None
        return stack

    def _field(self, name: str, loading: dict[str, float]) -> Piecewise:
        one = Combination(self._solved, loading)
        if name != "moments" or not any(a.kind == "curvature" for a in one._problem.loads):
            own: Piecewise = getattr(one._discretisation.fields(one._vectors), name)
            return own
        # Heat makes the moments jump between cells, in some loadings only.
        field = one._fields.moments
        return Piecewise.by_cell(field.degree, np.take(field.values, field.nodes, axis=0))
