"""Write files so that a failure leaves the earlier ones as they were. One rank calls this."""

import errno
import os
import tempfile
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from rmplate.errors import PlateError

FilePath = str | os.PathLike[str]
PICTURE_SUFFIXES = (".png", ".pdf", ".svg", ".eps", ".jpg", ".jpeg", ".tif", ".tiff", ".webp")


def checked_path(path: Any, suffixes: Collection[str]) -> Path:
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise PlateError(
            f"Expected the path of a file, not {path!r}.", code="wrong-type", argument="path"
        )
    if Path(path).suffix.lower() not in suffixes:
        raise PlateError(
            f"Cannot tell a format from the name {os.fspath(path)!r}. "
            f"End it with one of: {', '.join(suffixes)}.",
            code="unknown-format",
            argument="path",
        )
    return Path(path).expanduser()


@contextmanager
def replacing(*paths: Path) -> Iterator[list[Path]]:
    """Yield a draft for each path, all in one folder; when the block ends they take over."""
    try:
        folder = paths[-1].parent
        folder.mkdir(parents=True, exist_ok=True)
        for path in paths:
            if path.exists() and not (path.is_file() and os.access(path, os.W_OK)):
                raise OSError(errno.EACCES, f"{path.name} is read-only or not a file")
        with tempfile.TemporaryDirectory(prefix=".rmplate-", dir=folder) as scratch:
            drafts = [Path(scratch, f"new{i}{path.suffix}") for i, path in enumerate(paths)]
            yield drafts
            _swap(drafts, list(paths))
    except OSError as error:
        raise PlateError(
            f"Cannot write {paths[-1]}: {error.strerror or error}. Choose another place, or check "
            "the permissions and the free space.",
            code="write-failed",
        ) from error


def _swap(drafts: list[Path], paths: list[Path]) -> None:
    """Rename each draft, and take a companion back if the file that goes with it fails."""
    draft, path = drafts[0], paths[0]
    if len(paths) == 1:
        draft.replace(path)
        return
    earlier = path.replace(draft.with_suffix(".old")) if path.exists() else None
    try:
        draft.replace(path)
        _swap(drafts[1:], paths[1:])
    except BaseException:
        if earlier:
            earlier.replace(path)
        else:
            path.unlink(missing_ok=True)
        raise
