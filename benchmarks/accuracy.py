"""True errors on twelve everyday plates, as Markdown:  accuracy.py --help"""

import argparse

import numpy as np

from drivers import rmplate_slab as ours
from measure import table
from references.store import EVEN, reference
from slabs.catalogue import DEVELOPMENT, HELD_OUT, PLATES
from slabs.values import ALLOWED, FIELDS, NAMES, worst_errors

GROUPS = {"development plates": DEVELOPMENT, "held-out plates": HELD_OUT}
# Each element's order, and the cells across an ordinary mesh for it.
ORDINARY = {"CRP1()": (1, 24), "TDNNS(3)": (3, 12)}
_ROUNDING = 1e-8  # an error below this share of the greatest value is none


def loadings(slab):
    """The mask of each load case alone, and of all together."""
    count = len(slab.cases)
    return [*np.eye(count, dtype=bool), *[np.ones(count, dtype=bool)] * (count > 1)]


def true_errors(name, result):
    """By field: the worst error of any loading with its place, and the reference's own error."""
    slab, true = PLATES[name], reference(name)
    worst, doubt = dict.fromkeys(ALLOWED, (0.0, "")), dict.fromkeys(ALLOWED, 0.0)
    for mask in loadings(slab):
        cases = np.array(slab.cases)[mask].tolist()
        part = result.combine(dict.fromkeys(cases, 1.0))
        counted = ours.outside_zones(result, true.points, cases)
        wanted, forces = true.values[mask].sum(axis=0), true.reactions[mask].sum(axis=0)

        def errors(values, reactions, wanted=wanted, counted=counted, forces=forces):
            found = worst_errors(values, wanted, counted).items()
            gaps = np.abs(reactions - forces) / np.abs(forces).max()
            places = {f: (e, "({:.4g}, {:.4g})".format(*true.points[row])) for f, (e, row) in found}
            return places | {"reactions": (float(gaps.max()), f"support {gaps.argmax() + 1}")}

        found = errors(ours.values(part, true.points), [r.force for r in part.reactions])
        rough = errors(true.rough_values[mask].sum(axis=0), true.rough_reactions[mask].sum(axis=0))
        for field, (error, place) in found.items():
            worst[field] = max(worst[field], (error, f"{place} under {' + '.join(cases)}"))
            doubt[field] = max(doubt[field], rough[field][0])
    return worst, doubt


def percent(share):
    return f"{100 * share:.2g}" if share >= 1e-6 else "0"


def to_tolerance(title, names, tolerance, max_unknowns):
    notes = []

    def row(name):
        result = ours.solve(PLATES[name], tolerance=tolerance, max_unknowns=max_unknowns)
        worst, doubt = true_errors(name, result)
        notes.extend(f"{name}: {w}" for w in result.warnings if w.code == "tolerance-not-met")
        cells = []
        for field, (error, place) in worst.items():
            over = error > ALLOWED[field] * tolerance
            cells.append(f"**{percent(error)}**" if over else percent(error))
            if over:
                verdict = "BROKEN PROMISE" if result.converged else "Not met"
                notes.append(
                    f"{verdict}, {name}: {field} {percent(error)} % off at {place}; "
                    f"the reference is good to {percent(doubt[field])} %."
                )
        check = max(doubt[field] / ALLOWED[field] for field in ALLOWED)
        met = "yes" if result.converged else "no"
        return name, *cells, result.info.unknowns, len(result.history), met, percent(check)

    header = "plate", *(field.replace("_", " ") for field in ALLOWED), "unknowns", "steps"
    title = f"Worst true error in %, tolerance {100 * tolerance:g} %, {title}"
    table(title, (*header, "converged", "reference good to"), map(row, names))
    print("", *(f"- {note}" for note in notes), sep="\n", flush=True)


def error_bars(title, names, element):
    order, cells = ORDINARY[element]

    def row(name):
        slab, true = PLATES[name], reference(name)
        points, wanted = true.points[: EVEN // 4], true.values.sum(axis=0)[: EVEN // 4]
        result = ours.solve(slab, slab.width / cells, order)
        errors = np.abs(ours.values(result, points) - wanted)
        shares, medians = [], []
        for components in FIELDS.values():
            columns = [NAMES.index(component) for component in components]
            stated = np.column_stack([result.error(c, points) for c in components])
            real = errors[:, columns] > _ROUNDING * np.abs(wanted[:, columns]).max()
            ratios = stated[real] / errors[:, columns][real]
            shares.append(f"{100 * (1 - np.sum(ratios < 0.5) / real.size):.1f}")
            medians.append(f"{np.median(ratios):.2f}")
        return name, result.info.unknowns, *shares, *medians

    header = *(f"{f} covered, %" for f in "wMQ"), *(f"{f}, stated over true" for f in "wMQ")
    title = f"Error bars of `{element}`, {cells} cells across, {title}"
    table(title, ("plate", "unknowns", *header), map(row, names))


def main():
    parser = argparse.ArgumentParser(
        description="A point is covered if its true error is at most twice the stated one. "
        "'Reference good to' is its distance from its check, with a third of that of shear forces."
    )
    parser.add_argument(
        "plates", nargs="*", help=f"by default all of {', '.join(DEVELOPMENT | HELD_OUT)}"
    )
    parser.add_argument("--tolerances", nargs="*", type=float, default=[0.01, 0.001])
    parser.add_argument("--elements", nargs="*", choices=ORDINARY, default=list(ORDINARY))
    parser.add_argument("--max-unknowns", type=int)
    given = parser.parse_args()
    if unknown := set(given.plates) - set(PLATES):
        parser.error(f"no plate {', '.join(unknown)}")
    groups = GROUPS
    if given.plates:
        groups = {
            "development plates": [name for name in given.plates if name not in HELD_OUT],
            "held-out plates": [name for name in given.plates if name in HELD_OUT],
        }
    groups = {title: names for title, names in groups.items() if names}
    for tolerance in given.tolerances:
        for title, names in groups.items():
            to_tolerance(title, names, tolerance, given.max_unknowns)
    for element in given.elements:
        for title, names in groups.items():
            error_bars(title, names, element)


if __name__ == "__main__":
    main()
