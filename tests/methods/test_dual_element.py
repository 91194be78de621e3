import basix.ufl
import numpy as np
import pytest
import ufl
from dolfinx import fem

from helpers import square
from rmplate.methods.crp1.dual import dual_element


def test_the_reference_basis_is_the_papers():
    points = np.random.default_rng(0).random((7, 2)) / 2
    x, y = points.T
    expected = np.column_stack([3 - 4 * x - 4 * y, 4 * x - 1, 4 * y - 1])
    assert dual_element().tabulate(0, points)[0] == pytest.approx(expected, rel=1e-12)


def test_its_gram_matrix_against_p1_is_diagonal_on_an_irregular_mesh():
    mesh = square(6, "perturbed").dolfinx
    linear = fem.functionspace(mesh, basix.ufl.element("Lagrange", "triangle", 1))
    dual = fem.functionspace(mesh, dual_element())
    hat, xi = ufl.TrialFunction(linear), ufl.TestFunction(dual)
    gram = fem.assemble_matrix(fem.form(hat * xi * ufl.dx)).to_dense()
    hat_integrals = fem.assemble_vector(fem.form(ufl.TestFunction(linear) * ufl.dx)).array
    assert np.ptp(hat_integrals[hat_integrals > 0.02]) > 0.003
    np.testing.assert_allclose(gram, np.diag(hat_integrals), rtol=1e-12, atol=1e-16)
