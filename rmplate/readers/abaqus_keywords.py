"""The keywords of an Abaqus input file, with abbreviations written out and other files read in."""

import re
from dataclasses import dataclass
from pathlib import Path

from rmplate.readers.contents import damaged
from rmplate.readers.includes import included_file, with_includes
from rmplate.readers.text import escaped

GENERATORS = ("NGEN", "NFILL", "NCOPY", "NMAP", "ELGEN", "ELCOPY", "SYSTEM", "IMPORT")

_INCLUDE = re.compile(
    r"^[ \t]*\*[ \t]*INCL\w*\s*,\s*I\w*[ \t]*=[ \t]*(\"[^\"\n]*\"|[^,\n]*).*", re.I | re.M
)
_OPTIONS = {
    "NODE": ("NSET", "SYSTEM", "INPUT"),
    "ELEMENT": ("TYPE", "ELSET", "INPUT"),
    "NSET": ("NSET", "ELSET", "GENERATE", "INSTANCE"),
    "ELSET": ("ELSET", "GENERATE", "INSTANCE"),
    "PART": ("NAME",),
    "INSTANCE": ("NAME", "PART"),
    **dict.fromkeys(["ENDPART", "ENDINSTANCE", *GENERATORS], ()),
}


@dataclass(frozen=True)
class Keyword:
    name: str
    options: dict[str, str]
    body: str

    @property
    def words(self) -> list[str]:
        """The entries of its data lines. Quotes keep blanks and commas within a name."""
        return [word.replace('"', "") for word in re.findall(r'(?:"[^"]*"|[^,\s"])+', self.body)]

    @property
    def lines(self) -> list[str]:
        return [line for line in self.body.split("\n") if line.strip(", \t")]

    def required(self, option: str) -> str:
        if not self.options.get(option):
            raise damaged(f"a *{self.name} has no {option}=")
        return self.options[option]


def read_keywords(path: Path) -> list[Keyword]:
    text = _without_comments(with_includes(path, _INCLUDE))
    return [_keyword(chunk, path) for chunk in re.split(r"^[ \t]*\*", text, flags=re.M)[1:]]


def _without_comments(text: str) -> str:
    return re.sub(r"^[ \t]*\*\*.*\n?", "", text, flags=re.M)


def _keyword(chunk: str, job: Path) -> Keyword:
    head, _, body = chunk.partition("\n")
    first = _squeezed(head.partition(",")[0])
    name = _written_out(first, tuple(_OPTIONS)) if len(first) > 2 else first
    if name not in _OPTIONS:
        return Keyword(name, {}, body)
    while head.rstrip().endswith(",") and _goes_on(line := body.partition("\n")[0]):
        head, body = head + line, body[len(line) + 1 :]
    pairs = [part.partition("=") for part in re.findall(r'(?:"[^"]*"|[^,])+', head)[1:]]
    options = {
        _written_out(_squeezed(key), _OPTIONS[name]): value.strip().strip('"')
        for key, _, value in pairs
        if key.strip()
    }
    if "INPUT" in options:
        data = included_file(options["INPUT"], [job.parent]).read_bytes()
        body = f"{_without_comments(escaped(data))}\n{body}"
    return Keyword(name, options, body)


def _goes_on(line: str) -> bool:
    """Whether the line after a closing comma holds options; many files put data there."""
    first = _squeezed(line.partition(",")[0])
    return "=" in line or first in ("GEN", "GENERATE", "INTERNAL", "UNSORTED")


def _squeezed(word: str) -> str:
    return "".join(word.upper().split())


def _written_out(word: str, names: tuple[str, ...]) -> str:
    meant = [name for name in names if name.startswith(word)]
    return meant[0] if len(meant) == 1 else word
