"""Products of B-splines on the unit square, and integrals of their derivatives."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import sparse
from scipy.interpolate import BSpline


def graded_knots(spans, smallest, *, centre=False):
    """Equal spans, halved again and again towards the ends, and if asked towards the centre."""
    near = 0.5 ** np.arange(1, np.ceil(np.log2(1 / (spans * smallest))) + 1) / spans
    around_centre = [0.5 - near, 0.5 + near] if centre else []
    return tuple(
        np.unique(np.concatenate([np.linspace(0, 1, spans + 1), near, 1 - near, *around_centre]))
    )


@dataclass(frozen=True)
class Splines:
    """On [0, 1]. At an end only the outermost one has a value, and only two have a slope."""

    knots: tuple[float, ...]
    degree: int

    def __len__(self):
        return len(self.knots) + self.degree - 1

    def at(self, x, derivative=0):
        """A row for each point, and a column for each spline."""
        padded = np.pad(self.knots, self.degree, mode="edge")
        return BSpline(padded, np.eye(len(self)), self.degree)(x, derivative)

    def rule(self):
        """Gauss points and weights that integrate a product of two splines exactly."""
        x, weights = np.polynomial.legendre.leggauss(self.degree + 2)
        starts, lengths = np.array(self.knots[:-1])[:, None], np.diff(self.knots)[:, None]
        return (starts + lengths * (x + 1) / 2).ravel(), (lengths * weights / 2).ravel()


@cache
def _line_integrals(one, one_derivative, other, other_derivative):
    x, weights = one.rule()
    return sparse.csr_array(one.at(x, one_derivative).T * weights @ other.at(x, other_derivative))


class Space:
    """Named fields, each a product of splines in x and in y, with one vector of coefficients.

    An expression is a list of terms (factor, field, derivatives in x, derivatives in y).
    """

    def __init__(self, fields):
        self.fields, self.numbers, self.size = fields, {}, 0
        for name, (in_x, in_y) in fields.items():
            count = len(in_x) * len(in_y)
            self.numbers[name] = self.size + np.arange(count).reshape(len(in_x), len(in_y))
            self.size += count

    def energy(self, expressions, weights):
        """The matrix of the integral of e . weights e, for the vector e of the expressions."""
        total = sparse.csr_array((self.size, self.size))
        for row, column in zip(*np.nonzero(weights)):
            for one in expressions[row]:
                for other in expressions[column]:
                    total += weights[row][column] * self._integrals(one, other)
        return total

    def _integrals(self, one, other):
        (a, first, *first_orders), (b, second, *second_orders) = one, other
        pairs = zip(self.fields[first], first_orders, self.fields[second], second_orders)
        block = sparse.kron(*(_line_integrals(*pair) for pair in pairs), format="coo")
        places = self.numbers[first].ravel()[block.row], self.numbers[second].ravel()[block.col]
        return sparse.csr_array((a * b * block.data, places), shape=(self.size, self.size))

    def at(self, expression, point):
        """The row that gives an expression's value at a point."""
        row = np.zeros(self.size)
        for factor, name, *orders in expression:
            values = (s.at(x, order) for s, x, order in zip(self.fields[name], point, orders))
            row[self.numbers[name]] += factor * np.outer(*values)
        return row

    def against(self, name, shape):
        """The row that integrates a field times shape(x) shape(y)."""
        row, integrals = np.zeros(self.size), []
        for splines in self.fields[name]:
            x, weights = splines.rule()
            integrals.append(weights * shape(x) @ splines.at(x))
        row[self.numbers[name]] = np.outer(*integrals)
        return row
