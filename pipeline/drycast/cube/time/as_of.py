"""Dates as users give them, and what was known on one."""

import calendar
import datetime
import re
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from drycast.cube.time.calendar import Dates, Step, describe_period, first_day, step_number
from drycast.errors import DrycastError

Date = str | datetime.date | np.datetime64


def last_whole(step: Step, as_of: Date) -> int:
    """The number of the last step that was over by the end of `as_of`."""
    return int(step_number(np.datetime64(as_day(as_of)) + np.timedelta64(1, "D"), step)) - 1


def until(cube: xr.DataArray, as_of: Date | None) -> xr.DataArray:
    """The months that were over by `as_of`."""
    if as_of is None:
        return cube
    months = step_number(cube["time"].values, "month")
    last = last_whole("month", as_of)
    if not months[0] <= last <= months[-1]:
        raise DrycastError(
            f"The forecast date {as_of} is outside the data, whose whole months begin "
            f"{describe_period(cube)}. Choose a date in that period."
        )
    return cube.isel(time=slice(last - months[0] + 1))


def as_day(date: Any) -> datetime.date:
    """The day that a date stands for. A month, such as "2002-09", is its last day."""
    text = re.split("[T ]", str(getattr(date, "values", date)).strip())[0]
    try:
        if re.fullmatch(r"\d{4}-\d\d", text):
            year, month = map(int, text.split("-"))
            return datetime.date(year, month, calendar.monthrange(year, month)[1])
        return datetime.date.fromisoformat(text)
    except ValueError:
        raise DrycastError(
            f"{date!r} is not a date. Give a date such as 2002-09-30, as YYYY-MM-DD, or a month "
            "such as 2002-09."
        ) from None


def yearly_dates(month_day: str, years: ArrayLike, name: str = "planting") -> Dates:
    """The date that a text such as "06-01" stands for in each of `years`."""
    match = re.fullmatch(r"(\d\d?)-(\d\d?)", str(month_day))
    month, day = map(int, match.groups()) if match else (0, 0)
    if not (1 <= month <= 12 and 1 <= day <= calendar.monthrange(2001, month)[1]):
        raise DrycastError(
            f"{name} must be a month and day that every year has, such as 06-01 for 1 June, "
            f"not {month_day!r}."
        )
    months = (np.asarray(years, np.int64) - 1970) * 12 + month - 1
    return np.asarray(first_day(months, "month") + np.timedelta64(day - 1, "D"))
