"""The period and the path of each file that a source can have published by today."""

import os
from datetime import UTC, date, datetime, timedelta
from pathlib import Path
from typing import NamedTuple

import numpy as np

from drycast.catalog import Source
from drycast.cube.time import Step, first_day, last_day, step_number
from drycast.errors import DrycastError

_ISSUED_BY = 10  # the day of the month by which an outlook is out


class Period(NamedTuple):
    """The days that one file covers, inclusive."""

    first: date
    last: date

    @classmethod
    def of_step(cls, day: date | np.datetime64, step: Step) -> "Period":
        """The step that `day` lies in."""
        number = step_number(np.array([day], "datetime64[D]"), step)
        return cls(*first_day(number, step).tolist(), *last_day(number, step).tolist())


class InputFile(NamedTuple):
    path: Path
    preliminary: bool = False
    period: Period | None = None  # what the catalog says that it covers


def today() -> date:
    """The date in UTC, unless `DRYCAST_TODAY` fixes another."""
    fixed = os.environ.get("DRYCAST_TODAY")
    try:
        return date.fromisoformat(fixed) if fixed else datetime.now(UTC).date()
    except ValueError:
        raise DrycastError(f"DRYCAST_TODAY is {fixed!r}. Write it as 2026-01-31.") from None


def now() -> datetime:
    """The time in UTC, or the start of the day that `DRYCAST_TODAY` fixes."""
    fixed = os.environ.get("DRYCAST_TODAY")
    return datetime.combine(today(), datetime.min.time(), UTC) if fixed else datetime.now(UTC)


def periods(source: Source, years: tuple[int, int] | None = None) -> list[Period]:
    """The period of each file that can exist by today, within `years`."""
    if source.span == "record" or source.first is None:
        return [Period(date.min, source.last or today())]
    end = min(source.last or date.max, today())
    if source.span == "year" or source.span == "decade":
        length = 10 if source.span == "decade" else 1
        starts = range(source.first.year, end.year + 1, length)
        found = [Period(date(year, 1, 1), date(year + length - 1, 12, 31)) for year in starts]
    else:
        start, stop = step_number(np.array([source.first, end], "datetime64[D]"), source.span)
        numbers = np.arange(start, stop + 1)
        days = first_day(numbers, source.span).tolist(), last_day(numbers, source.span).tolist()
        found = [Period(*ends) for ends in zip(*days, strict=True)]
        found = [period for period in found if published_from(source, period) <= today()]
    if source.bundles:
        length, until = source.bundles.years, source.bundles.until
        bundled = [
            Period(date(year, 1, 1), date(min(year + length - 1, until), 12, 31))
            for year in range(source.first.year, min(until, end.year) + 1, length)
        ]
        found = bundled + [period for period in found if period.first.year > until]
    first, last = years or (date.min.year, date.max.year)
    return [period for period in found if period.last.year >= first and period.first.year <= last]


def published_from(source: Source, period: Period) -> date:
    """The first day on which a file counts as out: within its month, if it is an outlook's."""
    if source.format == "terciles":
        return period.first.replace(day=_ISSUED_BY)
    return period.last + timedelta(1)


def is_due(source: Source, period: Period, on: date) -> bool:
    """Whether the final file of `period` should be out, and complete, `on` that day."""
    return period.last + timedelta(source.delay) < on


def is_bundle(period: Period) -> bool:
    return (period.last - period.first).days > 31


def file_path(
    pattern: str, period: Period, *, issued: date | None = None, version: str = ""
) -> str:
    day, issued = period.first, issued or period.first
    pentad, dekad = min((day.day - 1) // 5, 5) + 1, min((day.day - 1) // 10, 2) + 1
    return pattern.format(
        year=day.year,
        short_year=f"{day.year % 100:02}",
        last_year=period.last.year,
        last_year_or_month=period.last.year if is_bundle(period) else f"{day.month:02}",
        month=f"{day.month:02}",
        day=f"{day.day:02}",
        pentad=pentad,
        dekad=dekad,
        pentad_of_year=f"{(day.month - 1) * 6 + pentad:02}",
        dekad_of_year=f"{(day.month - 1) * 3 + dekad:02}",
        issue_year=issued.year,
        issue_month=f"{issued.month:02}",
        issue_day=f"{issued.day:02}",
        version=version,
    )
