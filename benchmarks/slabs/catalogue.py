"""Everyday plates, in N and m."""

import numpy as np

from slabs.description import (
    QUARTER,
    Column,
    Force,
    Held,
    LineLoad,
    Loop,
    Matrices,
    Pressure,
    Slab,
    Solid,
    box,
    circle,
    rectangle,
)


def concrete(thickness, on=None):
    return Solid(33e9, 0.2, thickness, on)


def carbon(angles, ply=1e-3):
    """A symmetric stack of carbon plies, by lamination theory with a shear factor of 5/6."""
    E1, E2, nu, G12, G23 = 135e9, 10e9, 0.3, 5e9, 3.5e9
    own = np.linalg.inv([[1 / E1, -nu / E1, 0], [-nu / E1, 1 / E2, 0], [0, 0, 1 / G12]])
    faces = ply * (np.arange(len(angles) + 1) - len(angles) / 2)
    bending, shear = np.zeros((3, 3)), np.zeros((2, 2))
    for angle, inertia in zip(np.radians(angles), np.diff(faces**3) / 3):
        c, s = np.cos(angle), np.sin(angle)
        strains = np.array(
            [[c * c, s * s, c * s], [s * s, c * c, -c * s], [-2 * c * s, 2 * c * s, c * c - s * s]]
        )
        turn = np.array([[c, s], [-s, c]])
        bending += inertia * strains.T @ own @ strains
        shear += 5 / 6 * ply * turn.T @ np.diag([G12, G23]) @ turn
    return Matrices(bending.tolist(), shear.tolist(), ply * len(angles))


# The plates on which programs race to their design values.
TIMED = {
    "flat": Slab(
        rectangle(21.6, 12.6),
        [concrete(0.25)],
        [Pressure(12e3)],
        columns=[Column((x, y), 0.4) for x in (0.3, 7.3, 14.3, 21.3) for y in (0.3, 6.3, 12.3)],
        design=[
            ("w", (3.6, 3.2)),
            ("Mx", (3.4, 3.2)),
            ("Mx", (7.3, 6.3)),
            ("My", (7.3, 3.0)),
            ("Qx", (6.6, 6.3)),
        ],
    ),
    "corridor": Slab(
        rectangle(12, 12),
        [concrete(0.2)],
        [Pressure(9e3)],
        [Held("simple"), *(Held("simple", wall=[(0, y), (12, y)]) for y in (5.5, 7.5))],
        design=[
            ("w", (6, 2.5)),
            ("w", (6, 6.5)),
            ("My", (6, 2.3)),
            ("My", (6, 5.5)),
            ("Qy", (6, 5.2)),
        ],
    ),
    "balcony": Slab(
        rectangle(5, 2),
        [concrete(0.18)],
        [Pressure(8e3), LineLoad(3e3, [(0, 2), (5, 2)])],
        [Held("clamped", [0])],
        design=[
            ("w", (2.5, 2)),
            ("My", (2.5, 0)),
            ("My", (2.5, 1)),
            ("Qy", (2.5, 0)),
            ("Qy", (2.5, 1.8)),
        ],
    ),
    "ell": Slab(
        Loop([(0, 0), (11, 0), (11, 5), (6, 5), (6, 10), (0, 10)]),
        [concrete(0.2)],
        [Pressure(9e3)],
        [Held("simple")],
        holes=[Loop(box((2, 7.5), 1.2, 2.4))],
        design=[
            ("w", (3.3, 3.3)),
            ("Mx", (3, 3.5)),
            ("My", (8, 2.4)),
            ("M2", (5.6, 4.6)),
            ("Mxy", (0.5, 0.5)),
        ],
    ),
    "raft": Slab(
        rectangle(14, 8),
        [concrete(0.5)],
        [Force(1200e3, (x, y), 0.5) for x in (1, 7, 13) for y in (1, 7)],
        soil=30e6,
        design=[
            ("w", (1, 1)),
            ("w", (7, 4)),
            ("Mx", (7, 1)),
            ("Mx", (3.6, 1)),
            ("My", (7, 4)),
            ("Qx", (6.2, 1)),
        ],
    ),
    "glass": Slab(
        rectangle(1.2, 2),
        [Solid(70e9, 0.23, 0.012)],
        [Pressure(1e3), Force(1e3, (0.63, 0.87), 0.1)],
        [Held("simple", [1, 3])],
        design=[("w", (0.63, 0.87)), ("Mx", (0.63, 0.87)), ("My", (0.63, 0.87)), ("Mx", (0.6, 0))],
    ),
}

# Refinement and error bars were developed on these, and on the timed plates.
DEVELOPMENT = {
    "skew": Slab(
        Loop([(0, 0), (12, 0), (17, 7), (5, 7)]),
        [concrete(0.6)],
        [Pressure(15e3), Force(150e3, (8.3, 2.1), 0.4, case="wheel")],
        [Held("simple", [1, 3])],
    ),
    "landing": Slab(
        rectangle(3, 1.4),
        [concrete(0.16)],
        [Pressure(8e3), LineLoad(15e3, [(0.2, 0.1), (1.3, 0.1)])],
        [Held("clamped", [2]), Held("simple", [3])],
    ),
    "tank": Slab(
        rectangle(6, 4),
        [concrete(0.3)],
        [Pressure(lambda x, y: 1e4 * (4 - y))],
        [Held("clamped", [0, 1, 3])],
    ),
    "taper": Slab(
        rectangle(3, 5),
        [concrete(lambda x, y: 0.3 - 0.06 * x)],
        [Pressure(5e3), Force(2e4, (2.5, 2))],
        [Held("clamped", [3])],
    ),
    "hexa": Slab(
        Loop([(4 * np.cos(angle), 4 * np.sin(angle)) for angle in np.arange(6) * np.pi / 3]),
        [concrete(0.2)],
        [Pressure(1e4)],
        [Held("simple")],
    ),
    "col": Slab(
        rectangle(12, 12),
        [concrete(0.25)],
        [Pressure(1e4)],
        [Held("simple")],
        [Column((6, 6), 0.3)],
    ),
}

# These were fixed before rmplate first solved them. The first two have since guided a change.
HELD_OUT = {
    "ring": Slab(
        circle(5), [concrete(0.22)], [Pressure(8e3)], [Held("simple")], holes=[circle(1.8)]
    ),
    "laminate": Slab(
        rectangle(0.9, 0.5),
        [carbon([0, 45, -45, 90, 90, -45, 45, 0])],
        [Pressure(5e3), Pressure(6e4, box((0.35, 0.3), 0.12, 0.08))],
        [Held("clamped", [1, 3]), Held("simple", [0, 2])],
    ),
    "opening": Slab(
        rectangle(13, 9),
        [concrete(0.24)],
        [Pressure(10e3)],
        [Held("simple", [0, 2, 3])],
        [Column((8.2, 4.4), 0.35)],
        holes=[Loop(box((4, 5.5), 2.6, 1.8))],
    ),
    "wall": Slab(
        rectangle(10, 8),
        [concrete(0.2)],
        [Pressure(7e3), LineLoad(6e3, [(6.5, 1.5), (6.5, 6)], case="partition")],
        [Held("simple"), Held("simple", wall=[(4.2, 0), (4.2, 5)])],
    ),
    "step": Slab(
        rectangle(8, 6),
        [concrete(0.26), concrete(0.18, on=[(5, 0), (8, 0), (8, 3.5), (5, 3.5)])],
        [Pressure(9e3)],
        [Held("clamped", [3]), Held("simple", [0, 1, 2])],
    ),
    "apron": Slab(
        Loop([(0, 0), (6, 0), (8, 2), (8, 3), (6, 5), (0, 5)], {1: QUARTER, 3: QUARTER}),
        [concrete(0.22)],
        [Pressure(5e3), Force(60e3, (6.4, 1.6), 0.3), LineLoad(25e3, [(1, 0.8), (1, 4.2)])],
        soil=50e6,
    ),
}

PLATES = TIMED | DEVELOPMENT | HELD_OUT
