"""Closed forms and series. Each gives the values (cases, points, 6) and the reactions."""

import numpy as np


def _constants(slab):
    bending, shear = slab.sections[0].matrices(0, 0)
    return bending[0][0], slab.sections[0].nu, shear[0][0], slab.loads[0].value


def ring(slab, points):
    """Under a pressure, simply supported outside and free inside."""
    D, nu, k, q = _constants(slab)
    a, b = slab.holes[0].corners[0][0], slab.outline.corners[0][0]

    def terms(r):
        """Of the load and of two constants: D times the integral of phi, phi / r and phi'."""
        log, one = np.log(r), np.ones_like(r)
        return np.array(
            [
                [q * (r**4 / 64 - (a * r) ** 2 * (2 * log - 1) / 16), r**2 / 2, log],
                [q * (r**2 / 16 - a**2 * log / 4), one, r**-2],
                [q * (3 * r**2 / 16 - a**2 * (log + 1) / 4), one, -(r**-2)],
            ]
        )

    _, hoop, radial = terms(np.array([a, b], dtype=float))
    at_edges = (radial + nu * hoop).T
    weights = [1, *np.linalg.solve(at_edges[:, 1:], -at_edges[:, 0])]
    r = np.append(np.hypot(*points.T), b)
    integral, hoop, radial = np.einsum("ijn,j->in", terms(r), weights)
    w = integral / D - q * (r**2 / 4 - a**2 * np.log(r) / 2) / k
    Mr, Mt, Q = (
        -(radial + nu * hoop)[:-1],
        -(hoop + nu * radial)[:-1],
        (q * (a**2 / r - r) / 2)[:-1],
    )
    c, s = points.T / r[:-1]
    moments = Mr * c * c + Mt * s * s, Mr * s * s + Mt * c * c, (Mr - Mt) * c * s
    values = np.column_stack([w[:-1] - w[-1], *moments, Q * c, Q * s])
    return values[None], np.array([[q * np.pi * (b**2 - a**2)]])


def square_on_column(slab, points, terms):
    """Levy's series for a simply supported square under a pressure, with a column at its centre.

    On such supports the moments and shear forces are those of the thin plate, and the deflection
    gains (Mx + My) / (1 + nu) over the shear stiffness.
    """
    side, size, q = slab.outline.corners[2][0], slab.columns[0].size, slab.loads[0].value
    nodes, weights = np.polynomial.legendre.leggauss(12)
    footprint = side / 2 + size / 2 * np.reshape(np.meshgrid(nodes, nodes), (2, -1)).T
    everywhere = np.vstack([footprint, points])
    whole, patch = (_centred_patch(slab, everywhere, width, terms) for width in (side, size))
    mean = np.outer(weights, weights).ravel()
    lift = q * (mean @ whole[: len(mean), 0]) / (mean @ patch[: len(mean), 0])
    force = lift * size**2
    return (q * whole - lift * patch)[None, len(mean) :], np.array([[q * side**2 - force, force]])


def _centred_patch(slab, points, width, terms):
    """A unit pressure on a central square. Along y, its images in the edges hold the plate."""
    D, nu, k, _ = _constants(slab)
    side, (x, y) = slab.outline.corners[2][0], points.T
    # Where the pressure steps up or down along y, and by how much.
    steps = [
        (side * (image + 0.5) - end * width / 2, end * (-1) ** abs(image))
        for image in range(-7, 8)
        for end in (1, -1)
    ]
    loaded = (np.abs(y - side / 2) < width / 2) * 1.0
    total = np.zeros((6, len(x)))
    for m in range(1, 2 * terms, 2):
        alpha = m * np.pi / side
        # u and v solve (alpha^2 - d^2) u = load and (alpha^2 - d^2) v = u.
        u, v, du, dv = loaded / alpha**2, loaded / alpha**4, np.zeros(len(x)), np.zeros(len(x))
        for place, jump in steps:
            if alpha * (abs(place - side / 2) - side / 2) < 20:
                near = np.flatnonzero(alpha * np.abs(y - place) < 20)
                sign, z = np.sign(y[near] - place), alpha * np.abs(y[near] - place)
                decay = jump * np.exp(-z) / 2
                u[near] -= sign * decay / alpha**2
                v[near] -= sign * decay * (2 + z) / 2 / alpha**4
                du[near] += decay / alpha
                dv[near] += decay * (1 + z) / 2 / alpha**3
        share = 4 / (m * np.pi) * np.sin(m * np.pi / 2) * np.sin(alpha * width / 2)
        sin, cos = share * np.sin(alpha * x), share * np.cos(alpha * x)
        xx, yy = -(alpha**2) * v * sin, (alpha**2 * v - u) * sin
        moments = -(xx + nu * yy), -(yy + nu * xx), -(1 - nu) * alpha * dv * cos
        total += [(v / D + u / k) * sin, *moments, alpha * u * cos, du * sin]
    return total.T
