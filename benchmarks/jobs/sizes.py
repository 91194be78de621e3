"""How the time grows with unknowns, load cases, columns and ranks."""

from measure import job, race, table, toy


def _against_order_3(sizes, rounds):
    def row(n):
        jobs = {
            driver: {"driver": driver, "n": n, "order": 3} for driver in ("ours", "ngsolve_tdnns")
        }
        ours, *peers = race(jobs, rounds).values()
        ratios = [ours[key] / peer[key] for peer in peers for key in ("seconds", "megabytes")]
        return n, ours["unknowns"], ours["solver"], ours["seconds"], ours["megabytes"], *ratios

    header = "n", "unknowns", "solver", "s", "MB", "time over NGSolve", "memory over NGSolve"
    table("`TDNNS(3)` and NGSolve's order 3 on the same mesh", header, map(row, sizes))


def order_3():
    _against_order_3([8] if toy() else [9, 20, 32, 64, 100], rounds=2)


def million():
    _against_order_3([200], rounds=1)


def five_million():
    m = job(n=448, order=3, solver="fieldsplit")
    row = m["unknowns"], m["iterations"], m["seconds"], m["megabytes"]
    table("`TDNNS(3)`, fieldsplit", ("unknowns", "iterations", "s", "MB"), [row])


def high_order_iterations():
    def row(plate, thicknesses):
        found = [
            job(function="iterations", n=n, thicknesses=thicknesses, plate=plate, order=3)
            for n in sizes
        ]
        return plate, *(
            f"{', '.join(map(str, m['iterations']))} at {m['unknowns']:,}" for m in found
        )

    sizes, thicknesses = [8] if toy() else [16, 32, 64], [0.1, 1e-3, 1e-6]
    plates = {"clamped": thicknesses, "cantilever": thicknesses, "flat slab": [None]}
    title = "Iterations of `TDNNS(3)` at t/L = 0.1, 1e-3 and 1e-6, and unknowns"
    table(title, ("plate", *(f"n = {n}" for n in sizes)), (row(*item) for item in plates.items()))


def load_cases():
    def row(label, order, n):
        given = {"function": "load_cases", "n": n, "order": order}
        one, all_ = race({count: given | {"count": count} for count in (1, many)}).values()
        memory = all_["megabytes"] / (one["megabytes"] + all_["solution_megabytes"])
        return (
            label,
            one["unknowns"],
            one["seconds"],
            all_["seconds"],
            all_["seconds"] / one["seconds"],
            memory,
        )

    many = 3 if toy() else 200
    header = (
        "element",
        "unknowns",
        "one, s",
        f"{many}, s",
        "ratio",
        "memory over one plus the solutions",
    )
    rows = (row(*element) for element in (("`CRP1()`", 1, 93), ("`TDNNS(3)`", 3, 49)))
    table("Load cases with their envelope", header, rows)


def columns():
    few, many = race({n: {"function": "columns", "n": n} for n in (22, 70)}).values()
    rows = [
        (m["columns"], m["unknowns"], m["seconds"], m["megabytes"], m["seconds"] / few["seconds"])
        for m in (few, many)
    ]
    table("Columns, at four cells a bay", ("columns", "unknowns", "s", "MB", "ratio"), rows)


def ranks():
    def row(label, order, n):
        jobs = {count: {"n": n, "order": order, "ranks": count} for count in (1, 2)}
        one, two = race(jobs).values()
        return (
            label,
            one["unknowns"],
            one["seconds"],
            two["seconds"],
            one["seconds"] / two["seconds"],
        )

    rows = (row(*element) for element in (("`CRP1()`", 1, 380), ("`TDNNS(3)`", 3, 200)))
    table("Ranks", ("element", "unknowns", "one rank, s", "two ranks, s", "speed-up"), rows)
