"""Telling when two spellings name one station."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable


def _key(name: str) -> str:
    """A name without case, accents, spaces or punctuation. 1-11 and 11-1 stay apart."""
    letters = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", name.casefold()))
    spaced = "".join(" " if unicodedata.category(x)[0] in "PZ" else x for x in letters)
    joined = re.sub(r"(?<=\d) +(?=\d)", ".", spaced).replace(" ", "")
    return (joined.lstrip("0") if joined.isdigit() else joined) or name  # Excel drops the zeros


def spelled_alike(names: Iterable[object]) -> dict[str, list[int]]:
    """The positions of the names, grouped where they differ only in how they are written."""
    groups = defaultdict(list)
    for position, name in enumerate(names):
        groups[_key(str(name))].append(position)
    return dict(groups)


def match_stations(wanted: Iterable[object], known: Iterable[object]) -> list[int | None]:
    """Where each station is among `known`: by its name, or the one other spelling of it."""
    names, others = [str(x) for x in wanted], [str(x) for x in known]
    exact = {name: position for position, name in enumerate(others)}
    found = [exact.get(name) for name in names]
    if None in found:
        theirs = spelled_alike(others)
        for key, (position, *rivals) in spelled_alike(names).items():
            if not rivals and len(theirs.get(key, ())) == 1:
                found[position] = theirs[key][0]
    return found
