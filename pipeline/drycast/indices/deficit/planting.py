"""Seasons that begin on the same date every year and last a number of days."""

import numpy as np
from numpy.typing import ArrayLike

from drycast.cube import whole_number
from drycast.cube.time import Numbers

_MONTH_LENGTHS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])


def season_length(days: int) -> np.timedelta64:
    return np.timedelta64(whole_number(days, "days", 1, 365), "D")


def calendar_day(dates: ArrayLike) -> Numbers:
    """The day of the year, 0 to 364, the same for a date in every year. 29 February is the 28th."""
    days = np.asarray(dates, "datetime64[D]")
    months = days.astype("datetime64[M]")
    month = months.astype(np.int64) % 12
    within = np.minimum((days - months).astype(np.int64), _MONTH_LENGTHS[month] - 1)
    return np.asarray((np.cumsum(_MONTH_LENGTHS) - _MONTH_LENGTHS)[month] + within)
