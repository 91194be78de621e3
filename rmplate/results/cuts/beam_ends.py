"""What the ends of beams pass straight into rigid supports, with no way through the slab."""

import numpy as np

from rmplate.problem.problem import Problem
from rmplate.results.cuts.seams import Seams, resultants, summed

_KINK = 1e-6  # two axes that differ by more than its root hold all rotation


class BeamEnds:
    """A beam's reaction is concentrated. Spread over the support's edges like the slab's, it would
    make a false current of forces in the slab around it. Collective.
    """

    def __init__(self, problem: Problem, seams: Seams) -> None:
        self._points, ends = seams.points, seams.ends.ravel()

        def at_vertices(values: np.ndarray) -> np.ndarray:
            return summed(ends, np.repeat(values, 2, axis=0), len(seams.points))

        self._carries = at_vertices(seams.of(problem.held("deflection"))) > 0
        axes = np.stack([seams.tangents, seams.normals], axis=1)
        holds = np.column_stack([seams.of(problem.held(what)) for what in ("along", "across")])
        held = at_vertices(np.einsum("ea,eai,eaj->eij", holds, axes, axes))
        self._holds = held @ np.linalg.pinv(held, _KINK, hermitian=True)

    def __call__(self, pushes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Of resultants (vertices, 3): the forces and couples that are borne, and what is left."""
        forces = pushes[:, 0] * self._carries
        couples = np.einsum("vij,vj->vi", self._holds, pushes[:, 1:] - pushes[:, :1] * self._points)
        return np.column_stack([forces, couples]), pushes - resultants(
            forces, self._points, couples
        )
