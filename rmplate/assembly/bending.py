"""The bending energy, which all methods share."""

from typing import Any

import ufl


def curvature(phi: Any) -> Any:
    """eps(phi) as (xx, yy, 2 xy)."""
    return ufl.as_vector([phi[0].dx(0), phi[1].dx(1), phi[0].dx(1) + phi[1].dx(0)])


def bending_form(bending: Any, phi: Any, psi: Any) -> Any:
    """(C eps(phi), eps(psi)), with C a 3 x 3 coefficient."""
    return ufl.inner(ufl.dot(bending, curvature(phi)), curvature(psi)) * ufl.dx
