"""From geometry to design values within 1 %, on the meshes that search.py has stored."""

import json
from functools import cache
from statistics import geometric_mean

from measure import HERE, available, job, table, toy, turns
from slabs.catalogue import TIMED
from slabs.values import design_error

TOLERANCE = 0.01
OURS = {"tolerance": TOLERANCE}
_SYSTEMS = "UmfPack", "Mumps", "SparseSYM"  # of OpenSees; the last cannot take columns


@cache
def _searched():
    return json.loads((HERE / "searched.json").read_text())


def _stored(name, part):
    if f"{name} {part}" not in _searched():
        raise SystemExit(f"First run: python benchmarks/search.py {name} --parts {part}")
    return _searched()[f"{name} {part}"]


def _plates():
    return ["balcony"] if toy() else list(TIMED)


def _arguments(name, found):
    """Those of a driver's `run`, from what the search stored."""
    given = {key: value for key, value in found.items() if key not in ("unknowns", "error")}
    if given.pop("pointwise", False):
        given["zones"] = _stored(name, "zones")
    return given


def _race(entrants):
    """By label and plate, the quickest of its ways, with the error of its design values.

    An entrant is a driver and a function from a plate's name to ways of solving it.
    """
    best = {}
    for turn in turns(2):
        for driver in dict.fromkeys(driver for driver, _ in entrants.values() if available(driver)):
            runs = [
                (label, name, way)
                for label, (own, ways) in entrants.items()
                if own == driver
                for name in _plates()
                for way in ways(name)
                # A way that lost by far has no second turn, and nor has one that takes long.
                if turn == 0 or ((won := best[label, name])["way"] == way and won["seconds"] < 5)
            ]
            given = [(name, _arguments(name, way)) for _, name, way in runs]
            warm_up = [run for run in given if run[0] == "balcony"]
            for (label, name, way), m in zip(
                runs, job(driver, "run", runs=given, warm_up=warm_up)["runs"]
            ):
                m |= {"way": way, "error": design_error(m["design"], _stored(name, "design"))}
                best[label, name] = min(best.get((label, name), m), m, key=lambda m: m["seconds"])
    return best


def headline():
    def loop(goal):
        return "ngsolve_slab", lambda name: _stored(name, "ngsolve_loop")[goal]

    def opensees(name):
        systems = _SYSTEMS[:2] if TIMED[name].columns else _SYSTEMS
        return [way | {"system": s} for way in _stored(name, "opensees") for s in systems]

    entrants = {
        "rmplate, `tolerance=0.01`": ("rmplate_slab", lambda name: [OURS]),
        "rmplate, coarsest mesh": ("rmplate_slab", lambda name: _stored(name, "rmplate")),
        "NGSolve, coarsest mesh": ("ngsolve_slab", lambda name: _stored(name, "ngsolve")),
        "NGSolve, loop to the design values": loop("design"),
        "NGSolve, loop to our promise": loop("promise"),
        "NGSolve, loop to our true error": loop("same"),
        "OpenSees, coarsest mesh": ("opensees_slab", opensees),
    }
    best, names = _race(entrants), _plates()
    adapted, coarsest, *_ = labels = [key for key in entrants if available(entrants[key][0])]

    def row(label, show):
        return label, *(show(best[label, n]) if (label, n) in best else "not met" for n in names)

    def ratios(one, other):
        found = {
            n: best[one, n]["seconds"] / best[other, n]["seconds"]
            for n in names
            if (other, n) in best
        }
        return (
            f"{one} over {other}",
            *(found.get(n, "") for n in names),
            geometric_mean(found.values()),
        )

    def details(m):
        order = f"order {m['way']['order']}, " if "order" in m["way"] else ""
        return f"{order}{m['unknowns']:,}, {100 * m['error']:.2f} %"

    table(
        "Seconds from geometry to design values",
        ("", *names),
        (row(key, lambda m: m["seconds"]) for key in labels),
    )
    pairs = [(adapted, peer) for peer in labels[2:]]
    pairs += [(coarsest, peer) for peer in labels[2:] if "coarsest" in peer]
    table(
        "Ratios of those times", ("", *names, "geometric mean"), (ratios(*pair) for pair in pairs)
    )
    table(
        "Unknowns, and the worst design value's error",
        ("", *names),
        (row(key, details) for key in labels),
    )
    print("\nAll but the first row are told which mesh or step is enough, at no cost.")


def refinement():
    def uniform(name):
        found = _stored(name, "uniform")
        return found | {"checked": found["error"] <= TOLERANCE}

    best = _race(
        {
            "adapted": ("rmplate_slab", lambda name: [OURS | {"again": True}]),
            "uniform": ("rmplate_slab", lambda name: [uniform(name)]),
        }
    )

    def row(name):
        ours, even = best["adapted", name], best["uniform", name]
        enough, seconds = even["way"]["error"] <= TOLERANCE, ours["seconds"]
        mesh, ratio = f"{even['unknowns']:,}", seconds / even["seconds"]
        if enough:
            ratios = ratio, seconds / even["checked_seconds"]
        else:
            mesh += f", still {100 * even['way']['error']:.2g} % off"
            ratios = f"< {ratio:.2g}", ""
        return name, ours["steps"], ours["unknowns"], seconds / ours["last_seconds"], mesh, *ratios

    header = "plate", "steps", "unknowns", "over a plain solve on the last mesh"
    header += "unknowns of a uniform mesh", "over its solve", "over that with error bars"
    table("`tolerance=0.01`", header, map(row, _plates()))


def orders():
    def entrant(order):
        return "rmplate_slab", lambda name: [OURS | {"order": order}]

    best = _race({order: entrant(order) for order in (2, 3, 4)})
    rows = (
        (
            f"`TDNNS({order})`",
            *(best[order, n]["seconds"] / best[4, n]["seconds"] for n in _plates()),
        )
        for order in (2, 3)
    )
    table("Time to `tolerance=0.01`, over that of `TDNNS(4)`", ("", *_plates()), rows)
