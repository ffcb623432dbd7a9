"""Numbers and dates as people and spreadsheets write them. What is ambiguous is refused."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from datetime import date
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from drycast.cube.time import Dates
from drycast.errors import DrycastError

_MISSING = {"", "na", "n/a", "#n/a", "<na>", "nan", "-nan", "null", "none", "nd", "n.a.", "n.d."}
_MISSING |= {"m", "missing", "nodata", "no data", "s/d", "\\n"}
_TRACE = {"t", "tr", "trace"}
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d{1,3})?", re.ASCII)
_MONTHS = (  # English, French, Portuguese and Spanish
    "january janvier janeiro enero",
    "february fevrier fevereiro febrero",
    "march mars marco marzo",
    "april avril abril",
    "may mai maio mayo",
    "june juin junho junio",
    "july juillet julho julio",
    "august aout agosto",
    "september septembre setembro septiembre",
    "october octobre outubro octubre",
    "november novembre novembro noviembre",
    "december decembre dezembro diciembre",
)
_CLOCK = re.compile(r"(t| +|, *)\d\d?:\d\d(:\d\d(\.\d+)?)? ?([ap]m)? ?(z|utc|gmt|[+-][\d:]+)?$")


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


def month_number(text: str) -> int | None:
    """The month that a name, or three or more of its first letters, can only mean."""
    start = unaccented(text).rstrip(".")
    found = [n for n, names in enumerate(_MONTHS, 1) if f" {start}" in f" {names}"]
    return found[0] if len(start) >= 3 and " " not in start and len(found) == 1 else None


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


def _fields(text: str) -> list[str]:
    text = _CLOCK.sub("", text.lower()[:80].removeprefix("'"))
    text = re.sub(r"^(mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?\b", "", text)
    if compact := re.fullmatch(r"((?:1[7-9]|2[01])\d\d)(\d\d)(\d\d)?", text, re.ASCII):
        return [field for field in compact.groups() if field]
    text = re.sub(r"(?<=\d)(st|nd|rd|th|er)\b|\b(de|of)\b", "", text)
    return re.findall(r"[0-9]+|[^\W\d_]+|[^\w\s/.,-]", text)


def looks_like_date(text: str) -> bool:
    fields = _fields(text)
    digits = [field for field in fields if field.isascii() and field.isdigit()]
    named = sum(month_number(field) is not None for field in fields if field not in digits)
    if len(digits) + named != len(fields) or named > 1 or any(len(x) > 4 for x in digits):
        return False
    if len(fields) == 2 and not named:  # 2001-03, but not 1234.5
        return sorted(map(len, digits)) in ([1, 4], [2, 4]) and not re.search(r"^[+-]|[.,]", text)
    return len(fields) in (2, 3)


def _day_month_year(text: str) -> tuple[int, int, int, bool]:
    """A date's numbers, and whether the first two could be the other way round."""
    if not looks_like_date(text):
        serial = " It may be Excel's count of days: format it as a date." * bool(
            re.fullmatch(r"\d{5}(\.\d+)?", text)
        )
        raise ValueError(f"is not a date.{serial} Write dates as 2001-03-21.")
    fields = _fields(text)
    year = next((x for x in (fields[0], fields[-1]) if len(x) == 4 and x.isdigit()), None)
    if year is None:
        raise ValueError("has no four-digit year. Write dates as 2001-03-21.")
    rest = fields[1:] if year == fields[0] else fields[:-1]
    named = next((x for x in rest if not x.isdigit()), None)
    if named is not None:
        rest.remove(named)
        return int(rest[0]) if rest else 1, month_number(named) or 0, int(year), False
    if len(rest) == 1 or year == fields[0]:
        return int(rest[1]) if rest[1:] else 1, int(rest[0]), int(year), False
    return int(rest[0]), int(rest[1]), int(year), True


def parse_dates(column: Column) -> Dates:
    numbers = column.parsed(_day_month_year, "i8, i8, i8, ?")
    first, second, open_order = numbers["f0"], numbers["f1"], numbers["f3"]
    day_first, month_first = (np.flatnonzero(open_order & (x > 12)) for x in (first, second))
    if len(day_first) and len(month_first):
        other = column.cells[day_first[0]]
        problem = f"has the month first, but {other!r} has the day first. Write all as 2001-03-21."
        raise column.refusal(column.cells[month_first[0]], problem)
    unsettled = np.flatnonzero(open_order & (first != second))
    if len(unsettled) and not len(day_first) and not len(month_first):
        text = column.cells[unsettled[0]]
        if "." not in _CLOCK.sub("", text.lower()):  # nobody puts the month first in 03.04.2001
            raise column.refusal(
                text,
                "could have the day or the month first, and no row settles the order. "
                "Write dates as 2001-03-21.",
            )

    def parse(text: str) -> date:
        day, month, year, swappable = _day_month_year(text)
        try:
            return date(year, *((day, month) if swappable and len(month_first) else (month, day)))
        except ValueError:
            raise ValueError("is not a day of the calendar. Correct it.") from None

    return column.parsed(parse, "datetime64[D]")


def has_days(text: str) -> bool:
    return len(_fields(text)) == 3
