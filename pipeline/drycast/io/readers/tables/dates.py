"""Dates as people, spreadsheets and programs write them. What is ambiguous is refused."""

import re
from contextlib import suppress
from datetime import date

import numpy as np

from drycast.cube.time import PER_YEAR, STEPS, Dates, Step, first_day, step_number
from drycast.errors import DrycastError
from drycast.io.readers.tables.cells import Column, unaccented

MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]
_MONTH_NAMES = (  # English, French, Portuguese and Spanish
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
# A year and three digits, or a Julian day number from 1858 to 2132.
_SEVEN_DIGITS = re.compile(r"(1[7-9]|2[01])\d{5}(\.0)?|24\d{5}(\.\d+)?", re.ASCII)
_JULIAN_1970 = 2440587.5
_ADVICE = "Write dates as 2001-03-21."


def month_number(text: str) -> int | None:
    """The month that a name, or three or more of its first letters, can only mean."""
    start = unaccented(text).rstrip(".")
    found = [n for n, names in enumerate(_MONTH_NAMES, 1) if f" {start}" in f" {names}"]
    return found[0] if len(start) >= 3 and " " not in start and len(found) == 1 else None


def _fields(text: str) -> list[str]:
    text = _CLOCK.sub("", text.lower()[:80].removeprefix("'"))
    text = re.sub(r"^(mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?\b", "", text)
    if compact := re.fullmatch(r"((?:1[7-9]|2[01])\d\d)(\d\d)(\d\d)?(?:\.0)?", text, re.ASCII):
        return [field for field in compact.groups() if field]
    text = re.sub(r"(?<=\d)(st|nd|rd|th|er)\b|\b(de|of)\b", "", text)
    return re.findall(r"[0-9]+|[^\W\d_]+|[^\w\s/.,-]", text)


def looks_like_date(text: str) -> bool:
    if _SEVEN_DIGITS.fullmatch(text):
        return True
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
    if not looks_like_date(text) or _SEVEN_DIGITS.fullmatch(text):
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


def parse_dates(column: Column, step: Step | None = None) -> tuple[Dates, Step | None]:
    """A column's dates, and their step if their form shows it. `step` is the one stated."""
    first = column.cells[0]
    if _SEVEN_DIGITS.fullmatch(first):
        return _numbered(column, step)
    if step in ("dekad", "pentad") and re.fullmatch(r"\d{6}", first):
        return column.parsed(lambda text: _of_year(text, step, 2), "datetime64[D]"), step
    return _written(column), None if len(_fields(first)) == 3 else "month"


def _fullness(dates: Dates) -> float:
    """The share of the steps from the first date to the last that have a date."""
    numbered = (step_number(np.unique(dates), step) for step in STEPS)
    return max(len(x) / float(np.ptp(x) + 1) for x in numbered if np.diff(x).all())


def _only_regular(readings: list[Dates]) -> int | None:
    """Which of several ways to read the dates gives a regular series, if just one does."""
    *others, best = sorted((_fullness(dates), n) for n, dates in enumerate(readings))
    return best[1] if best[0] >= 0.8 and all(x <= 0.6 * best[0] for x, _ in others) else None


def _written(column: Column) -> Dates:
    numbers = column.parsed(_day_month_year, "i8, i8, i8, ?")
    first, second, open_order = numbers["f0"], numbers["f1"], numbers["f3"]
    day_first, month_first = (np.flatnonzero(open_order & (x > 12)) for x in (first, second))
    if len(day_first) and len(month_first):
        other = column.cells[day_first[0]]
        problem = f"has the month first, but {other!r} has the day first. Write all as 2001-03-21."
        raise column.refusal(column.cells[month_first[0]], problem)
    unsettled = np.flatnonzero(open_order & (first != second))
    if len(day_first) or len(month_first) or not len(unsettled):
        return _in_order(column, month_first=bool(len(month_first)))
    text = column.cells[unsettled[0]]
    readings = [_in_order(column, month_first=order) for order in (False, True)]
    if (regular := _only_regular(readings)) is not None:
        return readings[regular]
    if "." in _CLOCK.sub("", text.lower()):  # nobody puts the month first in 03.04.2001
        return readings[0]
    raise column.refusal(
        text, f"could have the day or the month first, and no row settles the order. {_ADVICE}"
    )


def _in_order(column: Column, *, month_first: bool) -> Dates:
    def parse(text: str) -> date:
        day, month, year, swappable = _day_month_year(text)
        try:
            return date(year, *((day, month) if swappable and month_first else (month, day)))
        except ValueError:
            raise ValueError(f"is not a day of the calendar. {_ADVICE}") from None

    return column.parsed(parse, "datetime64[D]")


def _numbered(column: Column, stated: Step | None) -> tuple[Dates, Step | None]:
    """1991011 is the 11th day of 1991, or January's first dekad or pentad. The series tells."""
    if column.cells[0].startswith("24"):
        return column.parsed(_julian, "datetime64[D]"), None
    steps: list[Step] = [stated] if stated and stated != "month" else ["day", "dekad", "pentad"]
    readings: dict[Step, Dates] = {}
    for step in steps:
        with suppress(DrycastError):
            readings[step] = _counted(column, step)
    if "dekad" in readings and len(np.unique(readings["dekad"])) > 3:
        readings.pop("pentad", None)  # no month has a fourth
    if not readings:
        return _counted(column, steps[0]), steps[0]  # which names the row at fault
    regular = 0 if len(readings) == 1 else _only_regular(list(readings.values()))
    if regular is None:
        raise column.refusal(
            column.cells[0],
            f"could count {' or '.join(f'{step}s' for step in readings)}, and the rows do not "
            f"settle which. {_ADVICE}",
        )
    step = list(readings)[regular]
    return readings[step], step


def _counted(column: Column, step: Step) -> Dates:
    def parse(text: str) -> Dates:
        text = text.removesuffix(".0")
        return _of_year(text, step, 3) if step == "day" else _of_month(text, step)

    return column.parsed(parse, "datetime64[D]")


def _of_year(text: str, step: Step, digits: int) -> Dates:
    if re.fullmatch(rf"[12]\d{{{3 + digits}}}", text, re.ASCII):
        year = np.datetime64(text[:4], "Y")
        day = first_day(step_number(year, step) + int(text[4:]) - 1, step)
        if day.astype(year.dtype) == year:
            return day
    raise ValueError(f"is not a year and one of its {step}s. {_ADVICE}")


def _of_month(text: str, step: Step) -> Dates:
    match = re.fullmatch(r"([12]\d{3})(0[1-9]|1[0-2])([1-6])", text, re.ASCII)
    if not match or int(match[3]) > PER_YEAR[step] // 12:
        raise ValueError(f"is not a year, a month and one of its {step}s. {_ADVICE}")
    month = np.datetime64(f"{match[1]}-{match[2]}")
    return first_day(step_number(month, step) + int(match[3]) - 1, step)


def _julian(text: str) -> np.datetime64:
    if not (text.startswith("24") and _SEVEN_DIGITS.fullmatch(text)):
        raise ValueError(f"is not a Julian day number, as the first row's date is. {_ADVICE}")
    return np.datetime64(int((float(text) - _JULIAN_1970) // 1), "D")
