"""Dates that are given only in the names of files or bands."""

import re
from collections.abc import Sequence
from datetime import date
from pathlib import PurePath

import numpy as np

from drycast.cube.time import PER_YEAR, STEPS, Dates, Step, first_day, step_number
from drycast.errors import DrycastError

_YEAR = r"(?<!\d)(?<![-_.]v)(1[7-9]\d\d|2[01]\d\d)"  # but not GPCC's edition, as in _v2022_
_MONTH = r"(0[1-9]|1[0-2])"
_END = r"(?!\d)"
_DAY = re.compile(
    rf"{_YEAR}[-_.]?{_MONTH}[-_.]?(0[1-9]|[12]\d|3[01])(?:(?<=\d{{8}})(?:\d\d){{1,3}})?{_END}"
)
_TIME_OF_DAY = re.compile(
    rf"{_YEAR}[-_.]?{_MONTH}[-_.]?[0-3]\d(?:-s|[-_. t])?([01]\d|2[0-4])(?:[-_.:]?([0-5]\d))?"
)
_PART_OF_MONTH = re.compile(rf"{_YEAR}[-_.]?{_MONTH}[-_.]?(dk|dek|dekad|d|pt|p|)([1-6])(?![\da-z])")
_DAY_OF_YEAR = re.compile(rf"{_YEAR}[-_.]?([0-3]\d\d){_END}")
_PART_OF_YEAR = re.compile(rf"{_YEAR}([-_.]?(?:dk|dek|dekad|pt)?[-_.]?)(\d\d|\d(?![-_.]\d)){_END}")
_USGS_PET = re.compile(r"^et(\d\d)(\d\d)(\d\d)\b")
_YEARS = re.compile(rf"{_YEAR}(?:[-_.]|_?to_?){_YEAR}{_END}")
_LONE_YEAR = re.compile(rf"{_YEAR}{_END}")


def _matches(pattern: re.Pattern[str], names: Sequence[str]) -> list[tuple[str, ...]]:
    """The groups of `pattern` in each name, or nothing unless every name has them."""
    found = [pattern.search(PurePath(name).name.lower()) for name in names]
    return [match.groups() for match in found if match] if all(found) else []


def dates_in_labels(labels: Sequence[str], hint: Step | None = None) -> Dates | None:
    """The dates of bands described as 2020-01-11, 2020.01 or 20200111_precipitation."""
    try:
        return dates_in_names([label.replace("/", "-") for label in labels], hint)[0]
    except DrycastError:
        return None


def dates_in_names(names: Sequence[str], hint: Step | None) -> tuple[Dates, Step | None]:
    """The first day of each file, and the step if the names show it. Names may have folders."""
    if found := _matches(_USGS_PET, names):
        return _days([(f"20{year}", month, day) for year, month, day in found], names), "day"
    if found := _matches(_DAY, names):
        parts = {int(day) for *_, day in found}
        if hint in ("dekad", "pentad") and 2 in parts and max(parts) <= PER_YEAR[hint] // 12:
            return _parts_of_months([(*x[:2], "", x[2]) for x in found], names, hint)
        return _with_hours(_days(found, names), names), None
    days_of_year = _matches(_DAY_OF_YEAR, names)
    if (found := _matches(_PART_OF_MONTH, names)) and not (days_of_year and hint == "day"):
        return _parts_of_months(found, names, hint)
    if days_of_year:
        return _counted(days_of_year, "day", names), None
    if (found := _matches(_PART_OF_YEAR, names)) and not any(map(_more_than_month, names)):
        step = _step_of_year(found, names, hint)
        return _counted([(year, number) for year, _, number in found], step, names), step
    undated = next((name for name in names if not _matches(_PART_OF_YEAR, [name])), None)
    if undated is None or _more_than_month(undated):
        odd = next((n for n in names if _form(n) != _form(names[0])), names[-1])
        raise DrycastError(
            f"The names {PurePath(names[0]).name} and {PurePath(odd).name} do not give dates "
            "of one kind. Open days, pentads, dekads and months separately."
        )
    raise DrycastError(
        f"{PurePath(undated).name} gives no date, inside or in its name. Name each file with its "
        "date, as in rain_2020-01-11.tif, rain_2020.01.2.tif (a dekad) or rain_2020.01.tif."
    )


def _form(name: str) -> list[bool]:
    return [bool(_matches(pattern, [name])) for pattern in (_DAY, _PART_OF_MONTH, _DAY_OF_YEAR)]


def _more_than_month(name: str) -> bool:
    return any(_form(name))


def _days(found: Sequence[tuple[str, ...]], names: Sequence[str]) -> Dates:
    days = []
    for numbers, name in zip(found, names, strict=True):
        try:
            days.append(date(*map(int, numbers)))
        except ValueError as error:
            raise DrycastError(
                f"The date in the name {PurePath(name).name} does not exist. Rename the file."
            ) from error
    return np.array(days, "datetime64[D]")


def _with_hours(days: Dates, names: Sequence[str]) -> Dates:
    """Where names share a day, the times that follow it: 2020011106, T06:30 or IMERG's -S063000."""
    if len(np.unique(days)) == len(days) or not (found := _matches(_TIME_OF_DAY, names)):
        return days
    minutes = np.array([60 * int(hour) + int(minute or 0) for *_, hour, minute in found])
    return np.asarray(days + minutes.astype("timedelta64[m]"))


def _counted(found: Sequence[tuple[str | int, ...]], step: Step, names: Sequence[str]) -> Dates:
    """The dates of steps given as a year and a count from 1."""
    years, counts = np.array(found).astype(np.int64).T
    starts = (years - 1970).astype("datetime64[Y]")
    days = first_day(step_number(starts, step) + counts - 1, step)
    if len(wrong := np.flatnonzero(days.astype("datetime64[Y]") != starts)):
        raise DrycastError(
            f"The name {PurePath(names[wrong[0]]).name} gives {step} {counts[wrong[0]]}, which "
            "its year does not have. Check the name, and the step that the units give."
        )
    return days


def _said(name: str, steps: Sequence[Step]) -> Step | None:
    """The one of `steps` that a file's name, or else one of its two nearest folders, mentions."""
    for part in reversed(PurePath(name.lower().replace("decad", "dekad")).parts[-3:]):
        if len(said := [step for step in steps if step in part]) == 1:
            return said[0]
    return None


def _marked(mark: str) -> Step | None:
    """The step of a prefix such as dk in 2020_01-dk2."""
    return "dekad" if "d" in mark else "pentad" if "p" in mark else None


def _unsettled(name: str, steps: Sequence[Step]) -> DrycastError:
    return DrycastError(
        f"The number in the name {PurePath(name).name} could count {'s or '.join(steps)}s. Say "
        f"which with units such as mm/{steps[0]}, with ingest's --source, or by keeping the "
        f"files in a folder named {steps[0]}s."
    )


def _parts_of_months(
    found: Sequence[tuple[str, ...]], names: Sequence[str], hint: Step | None
) -> tuple[Dates, Step]:
    steps: tuple[Step, ...] = ("dekad", "pentad")
    parts = [int(part) for *_, part in found]
    step = _marked(found[0][2]) or (hint if hint in steps else None)
    if step is None and max(parts) > 3:
        step = "pentad"
    if step is None and len({x[:2] for x in found}) > 1 and len(set(parts)) > 1:
        step = "dekad"  # pentads that ran into another month would have passed 3
    step = step or _said(names[0], steps)
    if step is None:
        raise _unsettled(names[0], steps)
    each = PER_YEAR[step] // 12
    if max(parts) > each:
        raise DrycastError(
            f"The name {PurePath(names[parts.index(max(parts))]).name} gives part {max(parts)} of "
            f"a month, which has {each} {step}s. Check the files, and the step that the units give."
        )
    counts = [(year, (int(month) - 1) * each + int(part)) for year, month, _, part in found]
    return _counted(counts, step, names), step


def _step_of_year(
    found: Sequence[tuple[str, ...]], names: Sequence[str], hint: Step | None
) -> Step:
    """Whether the 07 of 202007 counts months, dekads or pentads."""
    highest = max(int(number) for *_, number in found)
    mark = found[0][1]
    if step := _marked(mark) or (hint if hint != "day" else None):
        return step
    steps = [step for step in STEPS[:0:-1] if highest <= PER_YEAR[step]] or ["pentad"]
    whole_years = len({year for year, *_ in found}) > 1 and highest == PER_YEAR[steps[0]]
    if len(steps) == 1 or whole_years:
        return steps[0]
    if step := _said(names[0], steps) or (steps[0] if mark and highest <= 12 else None):
        return step
    raise _unsettled(names[0], steps)


def dates_of_bands(name: str, count: int, start: date | None = None) -> Dates:
    """The dates of undated bands that fill the month, the year or the years in the file's name."""
    months = [x for x in _matches(_PART_OF_YEAR, [name]) if len(x[2]) == 2 and int(x[2]) <= 12]
    periods = [np.datetime64(f"{y}-{m}") for y, _, m in months if m != "00"]
    periods += [] if periods else [np.datetime64(y) for (y,) in _matches(_LONE_YEAR, [name])]
    if start is not None:
        periods = [np.datetime64(start, "M"), np.datetime64(start, "Y")]
    spans = [(period, period + 1) for period in periods]
    spans += [(np.datetime64(a), np.datetime64(b) + 1) for a, b in _matches(_YEARS, [name])]
    for span in spans:
        for step in STEPS:
            first, last = step_number(span, step)
            if last - first == count:
                return first_day(np.arange(first, last), step)
    raise DrycastError(
        f"{PurePath(name).name} has {count} layers with no dates, and they do not fill a year or "
        "month in its name. Describe each band with its date, such as 2020-01-11, or give one "
        "file for each year, with the year in its name."
    )
