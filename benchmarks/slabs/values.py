"""Named results from fields, and the errors of both."""

import numpy as np

FIELDS = {"deflection": ("w",), "moments": ("Mx", "My", "Mxy"), "shear_forces": ("Qx", "Qy")}
COLUMNS = {"deflection": slice(0, 1), "moments": slice(1, 4), "shear_forces": slice(4, 6)}
NAMES = [name for names in FIELDS.values() for name in names]
ALLOWED = {"deflection": 1, "moments": 1, "shear_forces": 3, "reactions": 1}  # in tolerances


def named(name, row):
    """From a row of values in the order of NAMES."""
    if name == "M2":
        _, x, y, xy, *_ = row
        return float((x + y) / 2 - np.hypot((x - y) / 2, xy))
    return float(row[NAMES.index(name)])


def design_error(found, wanted):
    """The worst of the design values, each over its own size."""
    return float(np.abs(np.divide(found, wanted) - 1).max())


def magnitude(components):
    """The greatest size in any direction, of rows that are scalars, vectors or moments."""
    if components.shape[1] < 3:
        return np.linalg.norm(components, axis=1)
    x, y, xy = components.T
    return np.abs(x + y) / 2 + np.hypot((x - y) / 2, xy)


def worst_errors(found, wanted, counted):
    """For each field, the worst error over its greatest component, and the row that has it.

    `counted` has a mask of the rows for each field.
    """
    worst = {}
    for field, columns in COLUMNS.items():
        errors = np.where(counted[field], magnitude((found - wanted)[:, columns]), 0)
        scale = np.abs(wanted[counted[field], columns]).max()
        worst[field] = float(errors.max() / scale), int(errors.argmax())
    return worst


def against_promise(worst):
    """The least tolerance whose promise those errors keep."""
    return max(error / ALLOWED[field] for field, (error, _) in worst.items())
