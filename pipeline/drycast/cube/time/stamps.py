"""From whatever time stamps a file has to whole steps, stamped on their first day."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from drycast.cube import unaligned
from drycast.cube.time.aggregation import reduce_runs
from drycast.cube.time.calendar import (
    Dates,
    Step,
    date_text,
    days_in_step,
    first_day,
    step_number,
    time_axis,
    year_of,
)
from drycast.errors import DrycastError, first_few, warn

_SPACING: dict[Step, tuple[float, float]] = {
    "day": (1, 1),
    "pentad": (3, 6),
    "dekad": (8, 11),
    "month": (28, 31),
}
_MODEL_CALENDARS = ({"noleap"}, {"360_day"}, {"all_leap"})
DAYMET = "daymet"  # 365 days a year, by leaving out 31 December in leap years
_YEARS = (1680, 2260)  # what nanosecond time stamps can hold


def join_dates(pieces: Sequence[Any], label: str) -> Any:
    """The dates of several files in turn. Where their calendars differ, the real one is used."""
    pieces = [piece for piece in pieces if len(piece)] or [np.array([], "datetime64[D]")]
    if {getattr(piece[0], "calendar", "") for piece in pieces if len(piece)} in _MODEL_CALENDARS:
        return np.concatenate(pieces)
    real = (x if x.dtype.kind == "M" else _real_days(x, label)[0] for x in pieces)
    return np.concatenate([piece.astype("datetime64[us]") for piece in real])


def infer_step(days: Dates, hint: Step | None, label: str) -> Step:
    """The step of sorted dates. `hint` settles what one or two dates cannot."""
    gaps = (days[1:] - days[:-1]).astype(np.int64)
    if hint and len(gaps) < 2 and (np.diff(step_number(days, hint)) == 1).all():
        return hint
    if len(gaps) == 0:
        raise DrycastError(
            f"{label} has a single date, so its step is unknown. "
            "Give more dates, or units that name it, such as mm/day, mm/dekad or mm/month."
        )
    usual = np.sort(gaps)[(len(gaps) - 1) // 4]  # gaps in the record only lengthen it
    for step, (shortest, longest) in _SPACING.items():
        if shortest <= usual <= longest and _stamped_alike(days, step):
            return step
    if usual > 31 and (np.diff(step_number(days, "month")) == 1).all():
        return "month"  # stamped at the start in one file and in the middle in the next
    raise DrycastError(
        f"The dates of {label} ({', '.join(date_text(day) for day in days[:4])}, ...) are not "
        "days, pentads, dekads or months of the calendar. Aggregate the data to one of those."
    )


def _stamped_alike(days: Dates, step: Step) -> bool:
    """Whether every date marks the start, the middle or the end of its step."""
    if step == "month":
        return True
    since = (days - first_day(step_number(days, step), step)).astype(np.int64)
    until = days_in_step(days, step) - 1 - since
    at_end = until.max() <= 1  # a model calendar's month may end on the 30th
    return bool(np.ptp(since) == 0 or at_end or np.ptp(since - until) <= 2)


def _real_days(dates: Any, label: str) -> tuple[Dates, Any]:
    """Each date's day in the real calendar, and its own name. 30 February becomes the 28th."""
    if dates.dtype.kind == "M":
        if np.isnat(dates).any():
            raise DrycastError(f"{label} has a step with no date. Give every step its date.")
        days = dates.astype("datetime64[D]")
        names = days.view(np.int64)
    else:
        months = np.array([(date.year - 1970) * 12 + date.month - 1 for date in dates])
        within = np.array([date.day - 1 for date in dates])
        starts = first_day(months, "month")
        days = starts + np.minimum(within, days_in_step(starts, "month") - 1)
        names = months * 31 + within
    first, last = year_of(days[[names.argmin(), names.argmax()]])
    if first < _YEARS[0] or last > _YEARS[1]:
        raise DrycastError(
            f"{label} is dated {first} to {last}, outside {_YEARS[0]}-{_YEARS[1]}. "
            "Check its dates and their units."
        )
    return days, names


def stamp_steps(
    dates: Any, *, native: Step | None, hint: Step | None, label: str, daymet: bool = False
) -> tuple[xr.DataArray, Step]:
    """The positions of `dates` in time order, stamped on the first day of each step, and that step.

    Days of a model calendar get a `model_calendar` attribute, and their data need `to_real_days`.
    `daymet` says that the dates are Daymet's, which they alone may be too few to show.
    """
    days, names = _real_days(dates, label)
    order = np.argsort(names, kind="stable")
    days, names, attrs = days[order], names[order], {}
    _refuse_duplicates(names, days, "day", label)
    step = native or infer_step(days if dates.dtype.kind == "M" else np.unique(days), hint, label)
    if step != "day":
        numbers = step_number(days, step)
        _refuse_duplicates(numbers, days, step, label)
        days = first_day(numbers, step)
    elif {calendar := getattr(dates[order[0]], "calendar", "")} in _MODEL_CALENDARS:
        attrs["model_calendar"] = calendar
    elif _lacks_day_366(days, daymet):
        attrs["model_calendar"] = DAYMET
    time = unaligned.axis("time", days.astype("datetime64[ns]"))
    return unaligned.array(xr.Variable("time", order, attrs), time), step


def _lacks_day_366(days: Dates, known: bool) -> bool:
    """Whether the days that are absent are the 31 December of every leap year, and no others."""
    if known:
        return bool(_is_day_366(days + 1).any() and not _is_day_366(days).any())
    if np.ptp(days).astype(np.int64) < len(days):
        return False
    every = np.arange(days[0], days[-1] + 1)
    return np.array_equal(every[~_is_day_366(every)], days)


def _is_day_366(days: Dates) -> Any:
    return (days - days.astype("datetime64[Y]")).astype(np.int64) == 365


def _refuse_duplicates(names: Any, days: Dates, step: Step, label: str) -> None:
    repeats = names[1:] == names[:-1]
    if repeats.any():
        raise DrycastError(
            f"{label} has duplicate times: more than one value for the {step} of "
            f"{date_text(days[repeats.argmax()])}. Remove the duplicates."
        )


def to_real_days(data: xr.DataArray, calendar: str, *, amount: bool) -> xr.DataArray:
    """Daily data of a model calendar on the real one, with every dekad's total unchanged.

    Days that the real calendar lacks join the month's last day; a real day that the model lacks
    shares the day before it.
    """
    days, starts = np.unique(data["time"].values.astype("datetime64[D]"), return_index=True)
    merged = reduce_runs(data, starts, days, mean=not amount)
    after = pd.DatetimeIndex(days + np.timedelta64(1, "D"))
    leap_day = (after.month == 2) & (after.day == 29)
    absent = {"noleap": leap_day, "360_day": after.day == 31, DAYMET: after.day_of_year == 366}
    lacking = absent.get(calendar, after.day < 0)
    source = np.repeat(np.arange(len(days)), 1 + lacking)
    time = days[source] + (np.diff(source, prepend=-1) == 0)
    spread = merged.isel(time=source).assign_coords(time=time.astype("datetime64[ns]"))
    share = np.where(lacking[source] & amount, 0.5, 1).astype(np.float32)
    return spread * xr.DataArray(share, dims="time")


def fill_gaps(data: xr.DataArray, step: Step, label: str) -> xr.DataArray:
    """`data` with NaN for the steps that it skips, which are reported."""
    dates = unaligned.values_of(data, "time")
    first, last = step_number(dates[[0, -1]], step)
    if last - first + 1 == len(dates):
        return data
    time = time_axis(first, last, step)
    absent = np.setdiff1d(time, dates)
    some = first_few(map(date_text, absent))
    warn(f"{label} has gaps, kept as missing: {len(absent)} of {len(time)} {step}s ({some}).")
    return data.reindex(time=time, fill_value={"preliminary": False})
