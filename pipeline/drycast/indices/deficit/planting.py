"""Seasons that begin on the same date every year and last a number of days."""

import re

import numpy as np
from numpy.typing import ArrayLike

from drycast.cube import whole_number
from drycast.cube.time import Dates, Numbers, first_day
from drycast.errors import DrycastError

_MONTH_LENGTHS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])


def yearly_dates(month_day: str, years: ArrayLike, name: str = "planting") -> Dates:
    """The date that a text such as "06-01" stands for in each of `years`."""
    match = re.fullmatch(r"(\d\d?)-(\d\d?)", str(month_day))
    month, day = map(int, match.groups()) if match else (0, 0)
    if not (1 <= month <= 12 and 1 <= day <= _MONTH_LENGTHS[month - 1]):
        raise DrycastError(
            f"{name} must be a month and day that every year has, such as 06-01 for 1 June, "
            f"not {month_day!r}."
        )
    months = (np.asarray(years, np.int64) - 1970) * 12 + month - 1
    return np.asarray(first_day(months, "month") + np.timedelta64(day - 1, "D"))


def season_length(days: int) -> np.timedelta64:
    return np.timedelta64(whole_number(days, "days", 1, 365), "D")


def calendar_day(dates: ArrayLike) -> Numbers:
    """The day of the year, 0 to 364, the same for a date in every year. 29 February is the 28th."""
    days = np.asarray(dates, "datetime64[D]")
    months = days.astype("datetime64[M]")
    month = months.astype(np.int64) % 12
    within = np.minimum((days - months).astype(np.int64), _MONTH_LENGTHS[month] - 1)
    return np.asarray((np.cumsum(_MONTH_LENGTHS) - _MONTH_LENGTHS)[month] + within)
