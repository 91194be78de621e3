"""CSV files."""

import csv
import math
from collections.abc import Iterable, Mapping
from typing import Any

from rmplate._parallel import Comm, on_root
from rmplate.output.saving import FilePath, checked_path, replacing


def write_csv(comm: Comm, path: FilePath, columns: Mapping[str, Iterable[Any]]) -> None:
    """One row of names, then the values in full precision; NaN is an empty cell. Collective."""
    target = checked_path(path, (".csv",))

    def write() -> None:
        with replacing(target) as (draft,), draft.open("w", encoding="utf-8", newline="") as stream:
            rows = [columns, *zip(*columns.values())]
            csv.writer(stream).writerows(map(_cell, row) for row in rows)

    on_root(comm, write)


def _cell(value: Any) -> str:
    if isinstance(value, str):
        # A spreadsheet would run these as formulas.
        return "'" * value.lstrip().startswith(("=", "+", "-", "@")) + value
    return "" if math.isnan(value) else repr(float(value))
