"""Days, pentads, dekads and months, numbered from the start of 1970."""

from typing import Any, Literal

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike, NDArray

Step = Literal["day", "pentad", "dekad", "month"]
Dates = NDArray[np.datetime64]
Numbers = NDArray[np.int64]

STEPS: tuple[Step, ...] = ("day", "pentad", "dekad", "month")
PER_YEAR: dict[Step, int] = {"day": 366, "pentad": 72, "dekad": 36, "month": 12}
EARLIEST_OUTLOOK = 9  # dekads before a season's window opens
# Steps in a month and days in each; the last step of a month takes whatever days remain.
_IN_MONTH: dict[Step, tuple[int, int]] = {"pentad": (6, 5), "dekad": (3, 10), "month": (1, 31)}


def step_number(dates: ArrayLike, step: Step) -> Numbers:
    """The number of the step that holds each date."""
    days = np.asarray(dates, "datetime64[D]")
    if step == "day":
        return days.astype(np.int64)
    count, length = _IN_MONTH[step]
    months = days.astype("datetime64[M]")
    if count == 1:
        return np.asarray(months.astype(np.int64))
    within = np.minimum((days - months).astype(np.int64) // length, count - 1)
    return np.asarray(months.astype(np.int64) * count + within)


def first_day(numbers: ArrayLike, step: Step) -> Dates:
    """The first day of each numbered step."""
    numbers = np.asarray(numbers, np.int64)
    if step == "day":
        return numbers.astype("datetime64[D]")
    if step == "month":
        return numbers.astype("datetime64[M]").astype("datetime64[D]")
    count, length = _IN_MONTH[step]
    months = np.asarray(numbers // count).astype("datetime64[M]")
    return np.asarray(months + np.asarray(numbers % count * length).astype("timedelta64[D]"))


def last_day(numbers: ArrayLike, step: Step) -> Dates:
    """The last day of each numbered step."""
    return np.asarray(first_day(np.asarray(numbers) + 1, step) - np.timedelta64(1, "D"))


def time_axis(first: int, last: int, step: Step) -> Dates:
    """A cube's time coordinate, from one step number to another, inclusive."""
    return first_day(np.arange(first, last + 1), step).astype("datetime64[ns]")


def days_in_step(dates: ArrayLike, step: Step) -> Numbers:
    """The true length of the step that holds each date."""
    numbers = step_number(dates, step)
    return (first_day(numbers + 1, step) - first_day(numbers, step)).astype(np.int64)


def year_of(dates: ArrayLike) -> Numbers:
    return np.asarray(np.asarray(dates, "datetime64[Y]").astype(np.int64) + 1970)


def dekad_number(year: Any, dekad_of_year: int) -> Any:
    """The step number of a year's dekad, 1 to 36."""
    return (year - 1970) * 36 + dekad_of_year - 1


def date_text(date: Any) -> str:
    return str(np.asarray(date, "datetime64[D]"))


def describe_period(cube: xr.DataArray) -> str:
    return " to ".join(date_text(day) for day in cube["time"].values[[0, -1]])


def nearest_season(whole: int, window: tuple[int, int]) -> int:
    """The year of the window that is open after the dekad numbered `whole`, or else is nearer.

    The coming one is never over `EARLIEST_OUTLOOK` dekads away.
    """
    year, elapsed = divmod(whole - int(dekad_number(0, window[0])), 36)
    ahead, closed = 35 - elapsed, 35 - (window[1] - window[0]) % 36
    return year + (ahead <= EARLIEST_OUTLOOK and 2 * ahead < closed)
