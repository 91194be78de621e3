"""The Ritz method for a plate on the unit square. It shares no code with rmplate.

Each rotation has one degree less along its own axis than the deflection, so that every slope is
also a rotation and a thin plate does not lock. A thickness of zero is Kirchhoff's theory.
"""

import numpy as np
from scipy.sparse.linalg import LinearOperator, eigsh, splu
from splines import Space, Splines, graded_knots

NU, SHEAR_FACTOR, DEGREE = 0.3, 5 / 6, 6
ISOTROPIC = np.array([[1, NU, 0], [NU, 1, 0], [0, 0, (1 - NU) / 2]])  # D = 1
W, SLOPES = [(1, "w", 0, 0)], [[(1, "w", 1, 0)], [(1, "w", 0, 1)]]
# What an edge holds: the deflection, the rotation along it, and the rotation across it.
HOLDS = {"free": (0, 0, 0), "soft": (1, 0, 0), "hard": (1, 1, 0), "clamped": (1, 1, 1)}


def derivative(expression, in_x, in_y):
    return [(factor, name, x + in_x, y + in_y) for factor, name, x, y in expression]


class Square:
    """`edges` is one kind of `HOLDS`, or two: for x = 0 and 1, and for y = 0 and 1.

    `smallest` is the length of the spans at the edges, and with `centre` also at the centre.
    """

    def __init__(
        self, thickness, edges, *, bending=ISOTROPIC, shear=None, modulus=0, corner_columns=False,
        spans=12, smallest=None, centre=False,
    ):  # fmt: skip
        knots = graded_knots(spans, smallest or min(thickness / 4, 0.01) or 0.01, centre=centre)
        full, lower = Splines(knots, DEGREE), Splines(knots, DEGREE - 1)
        fields, self.rotations = {"w": (full, full)}, SLOPES
        if thickness:
            fields |= {"phi_x": (lower, full), "phi_y": (full, lower)}
            self.rotations = [[(1, "phi_x", 0, 0)], [(1, "phi_y", 0, 0)]]
        self.thickness, self.bending, self.space = thickness, bending, Space(fields)

        phi_x, phi_y = self.rotations
        twist = derivative(phi_x, 0, 1) + derivative(phi_y, 1, 0)
        self.curvatures = [derivative(phi_x, 1, 0), derivative(phi_y, 0, 1), twist]
        self.free = self._unheld(edges, corner_columns)
        self.stiffness = self._matrix(self.curvatures, bending) + self._matrix([W], [[modulus]])
        if thickness:
            isotropic = 6 * SHEAR_FACTOR * (1 - NU) / thickness**2 * np.eye(2)
            strains = [SLOPES[0] + [(-1, "phi_x", 0, 0)], SLOPES[1] + [(-1, "phi_y", 0, 0)]]
            self.stiffness += self._matrix(strains, isotropic if shear is None else shear)

    def _unheld(self, edges, corner_columns):
        numbers, free = self.space.numbers, np.ones(self.space.size, dtype=bool)

        def hold(name, axis, rows=(0, -1)):
            free[np.take(numbers[name], rows, axis)] = False

        for axis, kind in enumerate([edges] * 2 if isinstance(edges, str) else edges):
            deflection, along, across = HOLDS[kind]
            if deflection:
                hold("w", axis)
            if along and self.thickness:
                hold(("phi_y", "phi_x")[axis], axis)
            if across and self.thickness:
                hold(("phi_x", "phi_y")[axis], axis)
            elif across:
                hold("w", axis, (1, -2))
        if corner_columns:
            free[numbers["w"][np.ix_([0, -1], [0, -1])]] = False
        return free

    def _matrix(self, expressions, weights):
        return self.space.energy(expressions, weights)[self.free][:, self.free]

    def under_pressure(self, shape=np.ones_like):
        """The function (name, point) that reads "w" or "Mx" under a pressure shape(x) shape(y)."""
        return self._solve(self.space.against("w", shape))

    def under_force(self, point):
        """The same under a unit force."""
        return self._solve(self.space.at(W, point))

    def _solve(self, load):
        solution = np.zeros(self.space.size)
        solution[self.free] = factored(self.stiffness)(load[self.free])

        def read(name, point):
            curvatures = [self.space.at(one, point) @ solution for one in self.curvatures]
            return {"w": self.space.at(W, point) @ solution, "Mx": -self.bending[0] @ curvatures}[
                name
            ]

        return read

    def frequencies(self, count):
        """The lowest circular ones, with a mass of one per area and with rotary inertia."""
        rotary = self.thickness**2 / 12
        mass = self._matrix([W, *self.rotations], np.diag([1, rotary, rotary]))
        shift = 10  # so that a free plate can be factored
        squares = 1 / greatest_eigenvalues(mass, self.stiffness + shift * mass, count) - shift
        return np.sqrt(np.abs(squares))

    def buckling_factor(self, Nx=0, Ny=0, Nxy=0):
        """The lowest one. Tension is positive, and acts on the slopes of w alone."""
        softening = self._matrix(SLOPES, -np.array([[Nx, Nxy], [Nxy, Ny]]))
        return 1 / greatest_eigenvalues(softening, self.stiffness, 1)[0]


def factored(matrix):
    """The solver of a positive definite matrix, which needs no pivoting."""
    options = {"SymmetricMode": True}
    return splu(matrix.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0, options=options).solve


def greatest_eigenvalues(matrix, definite, count):
    """Of matrix v = value definite v, from the greatest down."""
    inverse = LinearOperator(definite.shape, factored(definite), dtype=float)
    start = np.random.default_rng(0).normal(size=definite.shape[0])
    # A few more than asked for, so that no copy of a repeated one is missed.
    values = eigsh(matrix, count + 4, definite, Minv=inverse, which="LA", v0=start, tol=1e-11)[0]
    return np.sort(values)[::-1][:count]
