"""Every method on one plate whose solution is known: errors, unknowns and time."""

import warnings

import rmplate as rm
from rmplate.verification.closed_forms import Manufactured
from rmplate.verification.norms import relative_error

# Each method, and its cells a side.
METHODS = {
    "CRP1()": (rm.CRP1(), (32, 64)),
    "CRP1.paper()": (rm.CRP1.paper(), (32, 64)),
    "P1Bubble()": (rm.P1Bubble(), (32, 64)),
    "ArnoldFalk()": (rm.ArnoldFalk(), (32, 64)),
    "Lovadina()": (rm.Lovadina(), (32, 64)),
    "TDNNS(2)": (rm.TDNNS(2), (16, 32)),
    "TDNNS(3)": (rm.TDNNS(3), (8, 16)),
    "TDNNS(4)": (rm.TDNNS(4), (8, 16)),
}
FIELDS = ("deflection", "moments", "shear_forces")
EXACT = Manufactured(thickness=1e-3)


def solve(method, n):
    mesh = rm.rectangle(1, 1, size=1 / n)
    plate = rm.Plate(mesh, EXACT.section, rm.Clamped(), rm.Pressure(EXACT.pressure))
    with warnings.catch_warnings(action="ignore", category=rm.PlateWarning):
        return rm.solve(plate, method)


if __name__ == "__main__":
    lines = [
        "Relative L2 errors on the clamped square with a manufactured load, t/L = 0.001",
        f"{'method':14}{'n':>4}{'unknowns':>10}{'w':>10}{'M':>10}{'Q':>10}{'seconds':>10}",
    ]
    for name, (method, sizes) in METHODS.items():
        solve(method, 4)  # so that compiling and loading forms is not timed
        for n in sizes:
            result = solve(method, n)
            errors = "".join(
                f"{relative_error(result, f, getattr(EXACT, f)):10.1e}" for f in FIELDS
            )
            lines.append(
                f"{name:14}{n:4}{result.info.unknowns:10}{errors}{result.info.seconds:10.2f}"
            )
    if result.plate.mesh.comm.rank == 0:
        print("\n".join(lines))
