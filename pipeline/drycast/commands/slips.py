"""The command or the flag that someone probably meant."""

import difflib
from collections.abc import Iterable

# What other programs, and other commands, call the same thing.
_COMMANDS = {"wrsi": "monitor", "outlook": "monitor", "download": "ingest", "palmer": "index pdsi"}
_FLAGS = {
    "precip": "rain rainfall precipitation prcp pr input",
    "refet": "pet et0 eto et",
    "pet": "refet et0 eto et",
    "whc": "awc soil",
    "awc": "whc soil",
    "out": "o output output-dir outdir",
    "zones": "districts shapefile admin",
    "seasons": "years",
    "calibration": "years baseline",
    "as-of": "date",
    "date": "as-of",
    "bbox": "box extent bounds",
}


def nearest_commands(typed: str, known: Iterable[str]) -> list[str]:
    """`spi` and `forecast spi` both lead to `index spi`."""
    known, typed = list(known), " ".join(typed.lower().replace("_", " ").replace("-", " ").split())
    last = typed.rpartition(" ")[2]
    ends = {name: name.rpartition(" ")[2] for name in known}
    exact = [name for name, end in ends.items() if end == last or name == _COMMANDS.get(last)]
    near = difflib.get_close_matches(last, ends.values(), 1)
    by_end = [name for name, end in ends.items() if end in near]
    return exact or by_end or difflib.get_close_matches(typed, known, 1, 0.75)


def nearest_flags(typed: str, known: Iterable[str]) -> list[str]:
    """The flags, of those `known`, that `typed` is another name for, begins, or looks like."""
    names, word = [x.lstrip("-") for x in known], typed.lstrip("-").lower().replace("_", "-")
    same = [x for x in names if x == word or word in _FLAGS.get(x, "").split()]
    begun = [x for x in names if len(word) > 1 and x.startswith(word)]
    return [f"--{x}" for x in same or begun[:3] or difflib.get_close_matches(word, names, 1)]
