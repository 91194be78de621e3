"""What the name of a layer says that it holds."""

import re
import unicodedata
from functools import cache

# Whole words, in the languages and abbreviations of common layer standards.
_WORDS = {
    "sheet": r"ttlb|title(block)?s?|sheet|paper|plankopf|schriftfeld|planrahmen|blatt(rahmen)?"
    r"|cartouche|cajetin|cartiglio|carimbo|штамп",
    "frame": r"borders?|frame|rahmen|cadre|marco|kader|рамка",
    "note": r"anno\w*|notes?|te?xte?s?|dims?|dimensions?|grids?|gridlines?|axis|axes?|iden|symb\w*"
    r"|tags?|labels?|patt|patterns?|hatch\w*|legend|north|furn\w*|doors?|windows?|glaz\w*|rebars?"
    r"|reinf\w*|rbar|flooring|finish\w*|tiles?|ceiling|clng|partitions?|prtn|demo|viewports?"
    r"|\w*achsen?|raster|bemassung|schraffur|mobel|turen?|fenster|bewehrung|cotes?|cotas?|ejes?"
    r"|eixos?|assi|quote|mobilier|mobiliario|stramien|оси|размеры|текст",
    # "Avoid", "whole" and "borehole" hold the letters, and mean something else.
    "openings": r"(?!bore|pot)\w*(?<!w)holes?|hole\w+|\w*opening\w*|(?!a|de)\w*voids?"
    r"|\w*cutouts?|\w*shafts?|opngs?|opgs?|penetrations?"
    r"|\w*oe?ffnung(en)?|\w*aussparung(en)?|tremies?"
    r"|\w*durchbruche?|ouvertures?|huecos?|aberturas?|fori|sparing(en)?|отверстия|проемы"
    r"|reservations?|otwor[y]?|otvory|prostupy|utsparing(er)?|ursparing(ar)?|udsparing(er)?",
    "columns": r"\w*columns?|cols?|clmns?|pillars?|posts?|piles?|\w*stue?tzen?|poteaux?|pilar(es)?"
    r"|columnas?|pilastri|colonn[ae]s?|kolom(men)?|колонны"
    r"|s[lł]upy?|sloupy?|pelare|s[oø][yj]ler?",
    "walls": r"\w*walls?|\w*wand|\w*wae?nde|wanden|murs?|voiles?|muros?|paredes?|muri|pareti|стены"
    r"|scian[ay]|sten[ay]|vagg(ar)?|v(e|æ)gg?(er?)?",
    "beams": r"\w*beams?|girders?|downstands?|\w*unterzue?ge?|\w*balken|trae?ger|poutres?|vigas?"
    r"|travi|балки|belki|podciagi|pruvlaky|balkar|bj(e|æ)lker",
    "regions": r"regions?|zones?|loads?|drops?|thick\w*",
    "slab": r"\w*slabs?|slab\w+|plates?|deck|raft|\w*decken?|\w*platten?|dalles?|planchers?|losas?"
    r"|forjados?|lajes?|solai?o|soletta|vloer(en)?|плит[аы]|перекрытие"
    r"|strop|p[lł]yta|deska|bjalklag|dekke|eos",
    "outline": r"outlines?|otln|contour|kontur|umriss|boundary|perimeter|edges?"
    r"|floors?|flor|roofs?",
}
_PARTS = ("openings", "columns", "walls", "beams", "regions")
_PREPOSITION = re.compile(r"for|in|at|of|on|around|through|under|below|over|above")
_NOT_BEARING = re.compile(r"above|over|abov|abv|upper|non\w*|nlb|nichttragend")


def bare(layer: str) -> str:
    """The name without what external references put before it: "plan|WALL", "plan$0$WALL"."""
    return re.split(r"\||\$\d+\$", layer)[-1]


@cache
def meaning(layer: str) -> str | None:
    """A key of `_WORDS`: "S-SLAB-OPNG" holds openings, "Column grid" notes, "Shaft walls" walls."""
    said = _said(layer)
    if "walls" in said and said[-1] == "openings":
        return "note"  # doors and windows
    for kind in ("sheet", "note"):
        if kind in said:
            return kind
    if parts := [kind for kind in said if kind in _PARTS]:
        return "openings" if names_opening(layer) else parts[-1]
    return next((kind for kind in ("slab", "frame", "outline") if kind in said), None)


def names_opening(layer: str) -> bool:
    said = _said(layer)
    after = said[len(said) - said[::-1].index("openings") :] if "openings" in said else None
    return after is not None and not {"columns", "walls", "beams"} & set(after)


def bears_nothing(layer: str) -> bool:
    """Whether it says that its walls or columns stand on the slab, or carry no load."""
    return any(_NOT_BEARING.fullmatch(word) for word in _words(layer))


@cache
def _said(layer: str) -> tuple[str, ...]:
    said: list[str] = []
    for word in _words(layer):
        if said and _PREPOSITION.fullmatch(word):
            break
        said += [kind for kind, words in _WORDS.items() if re.fullmatch(words, word)][:1]
    return tuple(said)


def _words(layer: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", bare(layer))
    plain = "".join(c for c in unicodedata.normalize("NFD", spaced) if not unicodedata.combining(c))
    return re.findall(r"[^\W\d_]+", re.sub(r"cut.out", "cutout", plain.casefold()))
