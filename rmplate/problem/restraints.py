"""What all the columns of a problem restrain, as one table."""

import numpy as np

from rmplate.meshing.samples import Samples, concatenate
from rmplate.problem.problem import Problem
from rmplate.problem.supports import PlacedColumn


class Restraints:
    """A row for each column's deflection, then one for each principal rotation that it resists.

    The first are means over the samples `pressed`, and the others over the samples `turned`.
    """

    def __init__(self, problem: Problem) -> None:
        self.columns = columns = problem.placed(PlacedColumn)
        count = len(columns)
        matrices = np.reshape([column.rotational_stiffness for column in columns], (-1, 2, 2))
        stiffness, axes = np.linalg.eigh(matrices)
        turning, axis = np.nonzero(stiffness > 1e-14 * stiffness[:, 1:])

        self.owners = np.append(np.arange(count), turning)  # the column of each row
        self.turns = np.arange(len(self.owners)) >= count
        self.directions = np.vstack([np.zeros((count, 2)), axes[turning, :, axis]])
        self.flexibility = np.append(
            [column.flexibility for column in columns], 1 / stiffness[turning, axis]
        )
        self.pressed, self.pressed_rows = _numbered([column.samples for column in columns], 0)
        self.turned, self.turned_rows = _numbered([columns[i].samples for i in turning], count)


def _numbered(rules: list[Samples], first: int) -> tuple[Samples, np.ndarray]:
    counts = np.array([len(rule.cells) for rule in rules], dtype=int)
    return concatenate(rules), first + np.repeat(np.arange(len(rules)), counts)
