"""The element on the reference triangle, where all is the same for every cell."""

from functools import cache, cached_property

import basix
import numpy as np

from rmplate.meshing.samples import line_rule, triangle_rule

TRIANGLE = basix.CellType.triangle
GRADIENTS = np.array([[-1.0, -1.0], [1.0, 0.0], [0.0, 1.0]])  # of the barycentric coordinates
_EDGES = np.array(basix.topology(TRIANGLE)[1])


class Element:
    """A cell lists its degrees of freedom as w, gamma, theta; `slices` finds them.

    w is the deflection, gamma = grad w - phi the shear strain, and theta a vector whose normal
    part on an edge is the rotation across it. Those of gamma and theta are integrals along edges,
    so that all are lengths. Tables are (points, functions, ...), at barycentric points.
    """

    def __init__(self, order: int) -> None:
        self.order = order
        family, legendre = basix.ElementFamily, basix.LagrangeVariant.legendre
        self.parts = {
            "w": basix.create_element(family.P, TRIANGLE, order, basix.LagrangeVariant.gll_warped),
            "gamma": basix.create_element(family.N2E, TRIANGLE, order - 1, legendre),
            "theta": basix.create_element(family.BDM, TRIANGLE, order - 1, legendre),
        }
        # theta lives on the edges alone, whose functions come first.
        ends = np.cumsum([0, self.parts["w"].dim, self.parts["gamma"].dim, 3 * order]).tolist()
        self.slices = {name: slice(*ends[i : i + 2]) for i, name in enumerate(self.parts)}
        self.size = ends[-1]
        # For each dimension, the degrees of freedom (entities, k) of each entity.
        self.entity_dofs = [
            np.hstack(
                [
                    np.array(part.entity_dofs[dim], dtype=int) + self.slices[name].start
                    for name, part in self.parts.items()
                    if (name, dim) != ("theta", 2)
                ]
            )
            for dim in range(3)
        ]
        self.by_entity = np.concatenate([dofs.ravel() for dofs in self.entity_dofs])

    def table(self, name: str, barycentric: np.ndarray, derivatives: int = 0) -> np.ndarray:
        """The values (derivatives, points, functions, components) of one part."""
        part, span = self.parts[name], self.slices[name]
        if len(barycentric) == 0:
            return self.table(name, np.eye(3), derivatives)[:, :0]
        values = part.tabulate(derivatives, np.ascontiguousarray(barycentric[:, 1:]))
        return values[:, :, : span.stop - span.start]

    def slope(self, barycentric: np.ndarray) -> np.ndarray:
        return np.moveaxis(self.table("w", barycentric, 1)[1:, :, :, 0], 0, -1)

    def rotation(self, barycentric: np.ndarray) -> np.ndarray:
        """phi, over the functions of w and gamma."""
        return np.hstack([self.slope(barycentric), -self.table("gamma", barycentric)[0]])

    def modes(self, barycentric: np.ndarray) -> np.ndarray:
        """The basis (points, modes) of the moments, orthonormal in the mean over a cell."""
        kind, points = basix.PolynomialType.legendre, np.ascontiguousarray(barycentric[:, 1:])
        return basix.tabulate_polynomials(kind, TRIANGLE, self.order - 1, points).T / np.sqrt(2)

    @cached_property
    def curvatures(self) -> np.ndarray:
        """The ten tables (10, 3, modes, functions) that make up the curvature of any cell.

        The curvature is the projection of eps(phi) + (theta - phi) . n  n n, whose second term
        is concentrated on the edges. The first table is that of eps(phi); each edge then has one
        for each component of phi, and one for theta. Components are xx, yy and 2 xy.
        """
        points, weights = triangle_rule(2 * self.order)
        xx, xy, yy = self.table("w", points, 2)[3:, :, :, 0]
        by_x, by_y = self.table("gamma", points, 1)[1:]
        of_gamma = [by_x[..., 0], by_y[..., 1], by_y[..., 0] + by_x[..., 1]]
        strain = np.concatenate([[xx, yy, 2 * xy], -np.array(of_gamma)], axis=2)
        theta = self.slices["theta"]
        tables = np.zeros((10, 3, self.modes(points).shape[1], self.size))
        tables[0, ..., : theta.start] = (self.modes(points).T * weights) @ strain

        along, weights = line_rule(2 * self.order)
        for side, (x, y) in enumerate(GRADIENTS):
            points = on_side(side, along)
            tests = np.multiply.outer([x * x, y * y, 2 * x * y], 2 * self.modes(points).T * weights)
            phi = np.moveaxis(self.rotation(points), -1, 0)
            tables[1 + 3 * side : 3 + 3 * side, ..., : theta.start] = tests @ phi[:, None]
            tables[3 + 3 * side, ..., theta] = -tests @ (self.table("theta", points)[0] @ [x, y])
        return tables


def on_side(side: int, along: np.ndarray) -> np.ndarray:
    """Barycentric points on an edge, from its first vertex at 0 to its second at 1."""
    return np.column_stack([1 - along, along]) @ np.eye(3)[_EDGES[side]]


@cache
def element(order: int) -> Element:
    return Element(order)
