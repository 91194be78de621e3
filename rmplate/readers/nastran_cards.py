"""The cards of Nastran bulk data, each joined with its continuation lines."""

import re
from collections import defaultdict
from typing import NamedTuple

from rmplate.readers.contents import damaged

Cards = dict[str, list[list[str]]]  # the fields of the cards of each name

_MARKER = re.compile(r"\+([A-Z].*)?")


class _Line(NamedTuple):
    head: str  # a card's name, or the marker of a continuation
    fields: list[str]
    tail: str  # the marker of the line that continues this one

    @property
    def continues(self) -> bool:
        return self.head[:1] in ("", "+", "*")


def read_cards(bulk: str) -> Cards:
    lines = [_split(line) for line in bulk.expandtabs(8).split("\n") if line.strip()]
    following = _following(lines)
    cards: Cards = defaultdict(list)
    for index, line in enumerate(lines):
        if line.continues:
            continue
        name, fields = line.head.rstrip("* "), list(line.fields)
        while index in following:
            index = following[index]
            fields += lines[index].fields
        if name == "GRID" and len(fields) < 5 and line.tail[:1] in ("+", "*"):
            raise damaged(f"GRID {fields[0]} lacks its continuation line")
        cards[name].append(fields)
    return dict(cards)


def _split(line: str) -> _Line:
    # A comma further on is in a remark, beyond the fields.
    free = "," in line[:72]
    head, *rest = [word.strip() for word in line.split(",")] if free else [line[:8].strip()]
    wide = head.startswith("*") or (head.endswith("*") and not head.startswith("+"))
    count, width = (4, 16) if wide else (8, 8)
    if re.match(r"(GRID|C[TQ]\w+)\*?\s+\S", head):
        raise damaged(f"the fields of {line.strip()[:80]!r} are not 8 columns wide")
    if not free:
        fields = [line[start : start + width].strip() for start in range(8, 72, width)]
        return _Line(head, fields, line[72:80].strip())
    if len(rest) > count + 1:  # a long free line holds its continuations too
        return _Line(head, [word for word in rest if not _MARKER.fullmatch(word)], "")
    rest += [""] * (count + 1 - len(rest))
    return _Line(head, rest[:count], rest[count])


def _following(lines: list[_Line]) -> dict[int, int]:
    """The line that continues each: the one with its marker, wherever it is, or else the next."""
    ending_in = {_key(line.tail): index for index, line in enumerate(lines) if _key(line.tail)}
    following: dict[int, int] = {}
    for index, line in enumerate(lines):
        if not line.continues:
            continue
        key = _key(line.head)
        # Some programs use the same markers for every card.
        in_order = index > 0 and _key(lines[index - 1].tail) == key
        before = index - 1 if in_order else ending_in.get(key, index - 1)
        if following.setdefault(before, index) != index:
            raise damaged(f"two lines claim to continue the same card, one of them {line.head!r}")
    return following


def _key(marker: str) -> str:
    """The first column only tells the width of the fields."""
    return (marker[1:] if marker[:1] in ("+", "*") else marker).strip()
