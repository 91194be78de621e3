"""Solvers, sizes and peers on the unit square."""

import tempfile
from pathlib import Path
from time import perf_counter

from measure import available, job, python, race, table

SIZES = 32, 64, 128, 256, 512
# The thin clamped square, from Ritz solutions.
DEFLECTION, MOMENT = 0.001265345, 0.022906


def speed():
    jobs = {
        "plain baseline": {"function": "baseline"},
        "`solve` with defaults": {},
        '`solver="direct"`': {"solver": "direct"},
        "NGSolve, lowest order": {"driver": "ngsolve_tdnns"},
    }
    found = race({name: given | {"n": 256} for name, given in jobs.items()})
    bases = [name for name in found if "`" not in name]

    def row(name, m):
        outside = f"{1 - m['solver_seconds'] / m['seconds']:.0%}" if "solver" in m else ""
        ratios = [m["seconds"] / found[base]["seconds"] for base in bases]
        return name, m["unknowns"], m["seconds"], *ratios, outside, m["megabytes"]

    header = "job", "unknowns", "s", *(f"over {base}" for base in bases), "outside the solver", "MB"
    table("n = 256", header, [row(*item) for item in found.items()])


def iterations():
    thicknesses = [0.1, 1e-2, 1e-3, 1e-6]
    rows, gap = [], 0
    for kind in ("structured", "gmsh"):
        found = [
            job(function="iterations", n=n, thicknesses=thicknesses, kind=kind, compare=n <= 128)
            for n in SIZES
        ]
        gap = max(gap, *(m["gap"] for m in found))
        for index, thickness in enumerate(thicknesses):
            counts = [m["iterations"][index] for m in found]
            rows.append((kind, thickness, *counts, counts[-1] / counts[0]))
    table("Iterations, clamped", ("mesh", "t/L", *(f"n = {n}" for n in SIZES), "growth"), rows)
    print(f"\nLargest difference from the direct solver, up to n = 128: {gap:.0e}")


def real_plates():
    def row(plate, thickness, label):
        given = {"function": "iterations", "thicknesses": [thickness], "plate": plate}
        counts = (job(n=n, tolerances=[1e-8, None], **given)["iterations"] for n in SIZES)
        return label, *(f"{loose} ({default})" for loose, default in counts)

    plates = [
        ("soft", 1e-6, "soft edges, t/L = 1e-6"),
        ("cantilever", 1e-6, "three free edges, t/L = 1e-6"),
        ("flat slab", None, "flat slab, cells of 16 m / n"),
        ("laminate", None, "cross-ply, t/L = 0.01"),
    ]
    header = "plate", *(f"n = {n}" for n in SIZES)
    table("Iterations to 1e-8 (and by default)", header, (row(*plate) for plate in plates))


def formulations():
    def row(formulation):
        jobs = {
            (n, solver): {"n": n, "formulation": formulation, "solver": solver}
            for n in (64, 256)
            for solver in ("direct", "fieldsplit")
        }
        found = race(jobs, rounds=2)
        return (
            formulation,
            found[256, "direct"]["unknowns"],
            *(m["seconds"] for m in found.values()),
        )

    header = "formulation", "factored at 256", "64, direct", "64, fieldsplit"
    rows = map(row, ("saddle", "condensed", "definite"))
    table("Formulations, seconds", (*header, "256, direct", "256, fieldsplit"), rows)


def crossover():
    def row(plate, count):
        jobs = {
            (n, solver): {"n": n, "plate": plate, "solver": solver, "ranks": count}
            for n in sizes
            for solver in ("direct", "fieldsplit")
        }
        found = race(jobs, rounds=2)
        ratios = (found[n, "fieldsplit"]["seconds"] / found[n, "direct"]["seconds"] for n in sizes)
        return plate, count, *ratios

    sizes = 48, 96, 192, 320
    header = "plate", "ranks", *(f"n = {n}" for n in sizes)
    rows = (row(plate, count) for plate in ("clamped", "cantilever") for count in (1, 2))
    table("Time of fieldsplit over direct", header, rows)


def scaling():
    def rows():
        last = None
        jobs = {n: {"n": n, "solver": "fieldsplit"} for n in (128, 256, 512, 1024)}
        for n, m in race(jobs, rounds=2).items():
            growth = [m[key] / last[key] if last else "" for key in ("seconds", "megabytes")]
            yield n, m["unknowns"], m["iterations"], m["seconds"], m["megabytes"], *growth
            last = m

    header = "n", "unknowns", "iterations", "s", "MB", "growth of time", "growth of memory"
    table("Size, fieldsplit", header, rows())


def small():
    script = (
        "import rmplate as rm;"
        "mesh, section = rm.rectangle(1, 1, 1 / 32), rm.Isotropic(1e9, 0.3, 0.1);"
        "print(rm.solve(rm.Plate(mesh, section, rm.Clamped(), rm.Pressure(1))))"
    )
    seconds = []
    with tempfile.TemporaryDirectory() as cache:
        for _ in range(4):
            start = perf_counter()
            python("-c", script, XDG_CACHE_HOME=cache)
            seconds.append(perf_counter() - start)
    resident = job(function="repeat", n=32)["resident"]
    rows = [
        ("whole process, empty form cache, s", seconds[0]),
        ("whole process, warm cache, s", min(seconds[1:])),
        *((f"resident after {20 * (i + 1)} solves, MB", resident[i]) for i in (0, 4, 9)),
    ]
    table("A plate of 2,048 cells", ("measure", "value"), rows)


def modes():
    jobs = {"ten": {"function": "vibrate", "n": 128}, "one": {"solver": "direct", "n": 128}}
    ten, one = race(jobs).values()
    row = ten["seconds"], one["seconds"], ten["seconds"] / one["seconds"]
    table("Vibration, n = 128", ("ten modes, s", "one direct solve, s", "ratio"), [row])


def error_against_time():
    from matplotlib.figure import Figure

    curves = [
        ("rmplate CRP1", "C0o-", "ours", {}, (16, 32, 64, 128, 256)),
        ("rmplate TDNNS(2)", "C0s-", "ours", {"order": 2}, (8, 16, 32, 64)),
        ("rmplate TDNNS(3)", "C0^-", "ours", {"order": 3}, (4, 8, 16)),
        ("NGSolve, order 1", "C1o--", "ngsolve_tdnns", {}, (16, 32, 64, 128, 256)),
        ("NGSolve, order 2", "C1s--", "ngsolve_tdnns", {"order": 2}, (8, 16, 32, 64)),
        ("NGSolve, order 3", "C1^--", "ngsolve_tdnns", {"order": 3}, (4, 8, 16)),
        ("OpenSees ShellMITC4", "C2D:", "opensees_mitc4", {}, (16, 32, 64, 128)),
    ]
    figure = Figure(figsize=(9, 4), layout="constrained")
    panels = figure.subplots(1, 2, sharex=True)
    # Each panel's result, its reference, and the error below which the reference has no digits.
    readings = ("w", DEFLECTION, 1e-6), ("moment", MOMENT, 5e-5)
    for label, style, driver, options, sizes in filter(lambda curve: available(curve[2]), curves):
        found = [job(driver, n=n, **options) for n in sizes]
        for axes, (key, reference, floor) in zip(panels, readings):
            errors = [max(abs(m[key] / reference - 1), floor) for m in found]
            axes.loglog([m["seconds"] for m in found], errors, style, label=label, markersize=4)
    for axes, title, (*_, floor) in zip(panels, ("centre deflection", "centre moment"), readings):
        axes.axhspan(floor / 2, floor, color="0.9")
        axes.set(title=title, xlabel="seconds, mesh to moments", ylim=(floor / 2, None))
        axes.grid(alpha=0.3)
    panels[0].set_ylabel("relative error")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside right center", frameon=False)
    Path("output").mkdir(exist_ok=True)
    figure.savefig("output/error-against-time.png", dpi=110)
    print("\nWrote output/error-against-time.png")
