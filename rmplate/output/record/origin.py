"""What it takes to repeat a calculation: the versions and the input."""

import hashlib
from collections.abc import Sequence
from pathlib import Path

from rmplate.errors import PlateError
from rmplate.output.record.markup import Html, joined, tables, tag
from rmplate.output.tables import Table
from rmplate.output.versions import versions
from rmplate.readers.text import decoded

_LONGEST = 500_000  # characters of the input that are printed


def origin(inputs: Sequence[Path], command: str) -> Html:
    """For one rank."""
    contents = [_read(path) for path in inputs]
    sums = [(path.name, hashlib.sha256(raw).hexdigest()) for path, raw in zip(inputs, contents)]
    found = [
        Table("Versions", rows=list(versions().items())),
        Table("Command", rows=[(command,)] * bool(command)),
        Table("Input", ("file", "SHA-256"), sums),
    ]
    if not inputs:
        return joined([tables(found), tag("p", "The script that made this record was not given.")])
    text = decoded(contents[0])
    text = text[:_LONGEST] + "\n[The rest is left out.]" * (len(text) > _LONGEST)
    return joined([tables(found), tag("h3", inputs[0].name), tag("pre", tag("code", text))])


def _read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except (OSError, ValueError) as error:
        raise PlateError(
            f"Cannot read {path} for the record: {getattr(error, 'strerror', error)}.",
            code="file-unreadable",
            argument="inputs",
        ) from error
