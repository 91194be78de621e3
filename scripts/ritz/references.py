"""Print the reference values that have no closed form:  python scripts/ritz/references.py [SPANS]

The plate is the unit square with D = 1, nu = 0.3 and unit loads. More spans than the default 12
show how many digits have converged. The names are those of `rmplate verify` and of the tests.
"""

import sys
from functools import partial

import numpy as np
from square import NU, SHEAR_FACTOR, Square

CENTRE, PI2 = (0.5, 0.5), np.pi**2
W, MX = ("w", CENTRE), ("Mx", CENTRE)


def uniform(readings, *arguments, **options):
    def compute(**mesh):
        read = Square(*arguments, **options, **mesh).under_pressure()
        return {reading: read(*reading) for reading in readings}

    return compute


def thin_under_point_load(edges, **mesh):
    return {W: Square(0, edges, smallest=0.0005, centre=True, **mesh).under_force(CENTRE)(*W)}


def thick_beside_point_load(thickness, at, **_):
    """Navier's series for hard supports: splines converge slowly where w is infinite."""
    waves = np.pi * np.arange(1, 2000, 2)
    in_x, in_y = (2 * np.sin(waves / 2) * np.sin(waves * coordinate) for coordinate in at)
    squares = waves[:, None] ** 2 + waves**2
    shear = 6 * SHEAR_FACTOR * (1 - NU) / thickness**2
    return {("w", at): in_x @ (1 / squares**2 + 1 / (shear * squares)) @ in_y}


def cross_ply(thickness, **mesh):
    """[0/90/90/0] with E1 = 25 E2, G12 = G13 = E2 / 2, G23 = E2 / 5, nu12 = 1/4 and E2 t^3 = 1."""
    along, across, coupling = np.array([25, 1, 0.25]) / (1 - 0.25**2 / 25)
    outer, inner = 7 / 8, 1 / 8  # the plies' shares of the second moment of area
    Dx, Dy = outer * along + inner * across, outer * across + inner * along
    bending = np.array([[Dx, coupling, 0], [coupling, Dy, 0], [0, 0, 0.5]]) / 12
    shear = SHEAR_FACTOR * (0.5 + 0.2) / 2 / thickness**2 * np.eye(2)
    plate = Square(thickness, "hard", bending=bending, shear=shear, smallest=1, **mesh)
    return {W: plate.under_pressure(lambda x: np.sin(np.pi * x))(*W)}


def frequencies(thickness, edges, count, **mesh):
    return Square(thickness, edges, **mesh).frequencies(count)


def factor(thickness, edges, forces, **mesh):
    return Square(thickness, edges, **mesh).buckling_factor(**forces)


def _statics():
    for t in (0.001, 0.01, 0.1):
        yield f"clamped, t = {t}", uniform([W, MX, ("Mx", (0, 0.5))], t, "clamped")
        yield f"hard, t = {t}", uniform([W, MX], t, "hard", smallest=0.01)
        yield f"soft, t = {t}", uniform([W, MX], t, "soft")
    for t in (0.001, 0.1):
        yield f"two free edges, t = {t}", uniform([W, MX, ("w", (0.5, 0))], t, ("hard", "free"))
    for t in (0.01, 0.1):
        yield f"foundation, t = {t}", uniform([W], t, "hard", modulus=81, smallest=0.01)
        yield f"cross-ply, t = {t}", partial(cross_ply, t)
    yield "point load, hard", partial(thin_under_point_load, "hard")
    yield "point load, clamped", partial(thin_under_point_load, "clamped")
    yield "point load, hard, t = 0.1", partial(thick_beside_point_load, 0.1, (0.25, 0.5))
    yield "four corner columns", uniform([W, MX, ("w", (0.5, 0))], 0, "free", corner_columns=True)


STATICS = dict(_statics())
VIBRATION = {
    "thin clamped": partial(frequencies, 0, "clamped", 6),
    "thin free": partial(frequencies, 0, "free", 8),
    "thick hard": partial(frequencies, 0.1, "hard", 6),
    "thick clamped": partial(frequencies, 0.1, "clamped", 6),
}
_FORCES = {"uniaxial": {"Nx": -PI2}, "biaxial": {"Nx": -PI2, "Ny": -PI2}, "shear": {"Nxy": PI2}}
BUCKLING = {
    f"{size} {edges} {name}": partial(factor, thickness, edges, forces)
    for size, thickness, edges in [
        ("thin", 0, "hard"),
        ("thin", 0, "clamped"),
        ("thick", 0.1, "hard"),
    ]
    for name, forces in _FORCES.items()
}

if __name__ == "__main__":
    mesh = {"spans": int(sys.argv[1])} if sys.argv[1:] else {}
    for name, compute in STATICS.items():
        for (quantity, point), value in compute(**mesh).items():
            print(f"{name:<28}{quantity:<3}{point!s:<13}{value: .7g}", flush=True)
    for label, cases in {"omega": VIBRATION, "factor": BUCKLING}.items():
        for name, compute in cases.items():
            values = " ".join(f"{value:.4f}" for value in np.atleast_1d(compute(**mesh)))
            print(f"{name:<28}{label:<17}{values}", flush=True)
