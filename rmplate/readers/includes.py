"""Input decks that are spread over several files."""

import re
from pathlib import Path

from rmplate.errors import PlateError
from rmplate.readers.text import escaped, western

_DEEPEST = 50
_MOST_REPEATED = 5_000_000  # characters read again: files that include each other many times


def with_includes(job: Path, include: re.Pattern[str], *, job_first: bool = True) -> str:
    """The file's text, each match of `include` replaced by the file that its group 1 names.

    A name is looked for in the job's folder and in that of the file which holds it.
    """
    texts: dict[Path, str] = {}
    repeated = 0

    def text_of(path: Path, within: tuple[Path, ...]) -> str:
        nonlocal repeated
        if path in within:
            raise PlateError(
                f"The file {path.name!r} includes itself. Remove that line.", code="damaged-file"
            )
        if path in texts:
            repeated += len(texts[path]) + 1000
        else:
            texts[path] = escaped(path.read_bytes())
        if len(within) > _DEEPEST or repeated > _MOST_REPEATED:
            raise PlateError(
                f"Its files include each other more than {_DEEPEST} deep, or over and over. "
                "Write the mesh to one file.",
                code="too-large",
            )
        folders = [job.parent, path.parent][:: 1 if job_first else -1]
        return include.sub(
            lambda match: text_of(included_file(match[1], folders), (*within, path)), texts[path]
        )

    return text_of(job.resolve(), ())


def included_file(name: str, folders: list[Path]) -> Path:
    name = western(re.sub(r"\s*\n\s*", "", name).strip("'\" \t").replace("\\", "/"))
    for folder in folders:
        if (folder / name).is_file():
            return (folder / name).resolve()
    raise PlateError(
        f"It includes {name!r}, which is not at {(folders[0] / name).absolute()}. "
        "Put that file there.",
        code="file-not-found",
    )
