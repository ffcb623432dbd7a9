"""Numbers as people and spreadsheets write them. What is ambiguous is refused."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from drycast.errors import DrycastError

_MISSING = {"", "na", "n/a", "#n/a", "<na>", "nan", "-nan", "null", "none", "nd", "n.a.", "n.d."}
_MISSING |= {"m", "missing", "nodata", "no data", "s/d", "\\n"}
_TRACE = {"t", "tr", "trace"}
_ANGLE = re.compile(  # 15.2 S, or 15°12'30"S
    r"([-+nsew]?) ?(\d+\.?\d*)[°ºo: ]*(?:(?<=\D)(\d+\.?\d*)['\u2032\u2019: ]*)?"
    r"(?:(?<=\D)(\d+\.?\d*)[\"'\u2032\u201d ]*)?([nsew]?)"
)
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d{1,3})?", re.ASCII)


class Column(NamedTuple):
    name: str
    cells: Sequence[str]
    lines: Sequence[int]
    label: str

    def parsed(self, parse: Callable[[str], Any], dtype: Any) -> NDArray[Any]:
        """Every cell through `parse`, whose ValueError says what is wrong and what to do."""
        codes, texts = pd.factorize(np.array(self.cells, object))
        values = np.empty(len(texts), dtype)
        for code, text in enumerate(texts):
            try:
                values[code] = parse(text)
            except ValueError as error:
                raise self.refusal(text, str(error)) from None
        return np.asarray(values[codes])

    def refusal(self, text: str, problem: str) -> DrycastError:
        where = f"{self.label}, line {self.lines[self.cells.index(text)]}"
        return DrycastError(f"{where}: {text!r:.60} under {self.name or 'the header'} {problem}")


def unaccented(text: str) -> str:
    parts = unicodedata.normalize("NFKD", text.casefold())
    return "".join(part for part in parts if not unicodedata.combining(part))


def _tidy(text: str) -> str:
    text = text.lower().replace("\u2212", "-").replace("\u2013", "-").removeprefix("'")
    return re.sub(r"(?<=\d)[ '\u2019](?=\d{3}(?!\d))", "", text)


def is_missing(text: str) -> bool:
    return text.lower() in _MISSING or not text.strip("-*.?\u2013\u2014")


def is_number(text: str) -> bool:
    return bool(_NUMBER.fullmatch(re.sub(r"[.,]", "", _tidy(text))))


def _grouped(text: str, mark: str) -> bool:
    """Whether `mark` could part thousands in `text`."""
    other = "." if mark == "," else ","
    return bool(re.fullmatch(rf"[+-]?[1-9]\d?\d?([{mark}]\d{{3}})+([{other}]\d*)?", text))


def decimal_marks(cells: Iterable[str], separator: str) -> set[str]:
    """The marks that some cell shows to be decimal. 1,234 alone shows nothing."""
    numbers = [_tidy(cell) for cell in cells if ("," in cell or "." in cell) and is_number(cell)]
    marks = {mark for x in numbers for mark in ".," if x.count(mark) == 1 and not _grouped(x, mark)}
    if not marks and separator == ";" and any("," in number for number in numbers):
        return {","}
    return marks


def parse_number(text: str, marks: set[str]) -> float:
    if is_missing(text):
        return np.nan
    text = _tidy(text)
    if text in _TRACE:
        return 0.0
    for mark in ",.":
        if _grouped(text, mark):
            certain = text.count(mark) > 1 or {",", "."} <= set(text)
            if certain or (marks and mark not in marks):
                text = text.replace(mark, "")
                break
            if marks != {mark} and (marks or mark == ","):
                raise ValueError("could have a decimal mark or thousands. Write numbers as 1234.5.")
    if not _NUMBER.fullmatch(text := text.replace(",", ".")) or abs(float(text)) == np.inf:
        raise ValueError("is not a number. Correct it, or leave it empty if it is missing.")
    return float(text)


def whole_number(text: str) -> int:
    if not (match := re.fullmatch(r"'?(\d{1,4})([.,]0*)?", text, re.ASCII)):
        raise ValueError("is not a whole number. Correct it.")
    return int(match[1])


def parse_degrees(text: str) -> float:
    """A latitude or longitude: a number, or degrees and minutes with a hemisphere."""
    angle = None if is_number(text) else _ANGLE.fullmatch(_tidy(text[:40]).replace(",", "."))
    if angle is None:
        return parse_number(text.replace(",", "."), {"."})  # degrees have no thousands
    size = sum(float(part or 0) / 60.0**n for n, part in enumerate(angle.groups()[1:4]))
    return -size if set(angle[1] + angle[5]) & set("-sw") else size
