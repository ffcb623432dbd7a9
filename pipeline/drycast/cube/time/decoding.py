"""Dates from the numbers and texts that files keep their times in."""

import re
from typing import Any

import cftime
import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from drycast.cube.time.calendar import Dates, Step, first_day, step_number
from drycast.errors import DrycastError

_JULIAN_1970 = 2440587.5  # a Julian day begins at noon
_JULIAN_DAYS = (2.33e6, 2.55e6)  # 1667 to 2269, and above any year with its day, such as 2020366
_DIGITS = {6: "%Y%m", 8: "%Y%m%d", 10: "%Y%m%d%H", 12: "%Y%m%d%H%M", 14: "%Y%m%d%H%M%S"}
# The years in which these calendars name their days as NumPy does.
_REAL = {
    "standard": (1583, 9999),
    "gregorian": (1583, 9999),
    "proleptic_gregorian": (1, 9999),
    "julian": (1901, 2099),  # as IMERG calls its calendar
}


def decode_time(time: xr.DataArray | xr.Variable, label: str) -> Any:
    """Dates (NumPy's, or cftime's for a model calendar) from a time coordinate in any encoding."""
    if getattr(time.dtype, "tz", None):  # the local date, which in UTC may be the day before
        return time.to_index().tz_localize(None).to_numpy()
    values, units = np.atleast_1d(time.values), str(time.attrs.get("units", "")).strip()
    try:
        if values.dtype.kind == "M" or not values.size or isinstance(values[0], cftime.datetime):
            return values
        if values.dtype.kind == "f" and not np.isfinite(values).all():
            raise ValueError("some are missing")
        if values.dtype.kind in "OUST":
            texts = np.char.replace(values.astype(str), "_", " ")  # as WRF writes them
            if np.char.isdecimal(texts).all() and len(texts[0]) > 4:
                return _spelled(texts.astype(np.float64), units)
            return pd.to_datetime(texts, format="ISO8601").tz_localize(None).to_numpy()
        if "since" not in units.lower():
            return _spelled(values.astype(np.float64), units)
        if since := re.match(r"months? since (\d+)-(\d+)", units.lower()):
            months = (int(since[1]) - 1970) * 12 + int(since[2]) - 1 + np.floor(values + 1e-3)
            return first_day(months, "month")
        calendar = str(time.attrs.get("calendar", "standard")).lower()
        calendar = {"360": "360_day", "365": "noleap"}.get(calendar, calendar)
        return _counted(values.astype(np.float64), units, calendar)
    except (ValueError, TypeError, OverflowError) as error:
        raise DrycastError(
            f"The times of {label} cannot be read as dates ({error}). Give it a time coordinate "
            "of dates, or of numbers with units such as 'days since 1981-01-01'."
        ) from error


def _counted(values: NDArray[Any], units: str, calendar: str) -> Any:
    """Times in units such as "hours since 1900-01-01"."""
    low = values.min()
    first, second, last = cftime.num2date([low, low + 1, values.max()], units, calendar)
    earliest, latest = _REAL.get(calendar, (0, -1))
    if not (earliest <= first.year and last.year <= latest and second > first):
        return cftime.num2date(values, units, calendar)
    return _after(np.datetime64(first.isoformat()), values - low, (second - first).total_seconds())


def _after(start: Any, counts: NDArray[Any], seconds: float) -> Dates:
    milliseconds = np.round(counts * seconds * 1000).astype("timedelta64[ms]")
    return np.asarray(start + milliseconds, "datetime64[us]")


def _spelled(values: NDArray[Any], units: str) -> Dates:
    """Numbers that show a date by themselves: 19910101, 1991001, 1991.042 or a Julian day."""
    if _JULIAN_DAYS[0] < values.min() and values.max() < _JULIAN_DAYS[1]:
        return _after(np.datetime64("1970"), values - _JULIAN_1970, 86400)
    if re.search(r"mjd|modified.julian", units.lower()):
        return _after(np.datetime64("1858-11-17"), values, 86400)
    whole = values.astype(np.int64)
    digits = len(str(whole[0]))
    if digits == 4 and len(values) > 1 and np.allclose(np.diff(values), 1 / 12, atol=0.011):
        return first_day(np.floor((values - 1970) * 12 + 0.1), "month")
    if digits == 7:
        return _in_year(whole)
    if digits not in _DIGITS or not 1600 < int(str(whole[0])[:4]) < 2300:
        raise ValueError(f"they begin with {values[0]:.10g}, and their units are {units!r}")
    dates = pd.to_datetime(whole.astype(str), format=_DIGITS[digits]).to_numpy()
    return _after(dates, np.round((values - whole) * 1440), 60) if digits == 8 else dates


def _in_year(numbers: NDArray[Any]) -> Dates:
    """1991011 is a month's dekad or pentad if a run of days would have had other endings."""
    years, rest = np.divmod(numbers, 1000)
    months, parts = np.divmod(rest, 10)
    starts = (years - 1970).astype("datetime64[Y]")
    if 1 <= months.min() < months.max() <= 12 and 1 <= parts.min() <= parts.max() <= 6:
        step: Step = "dekad" if parts.max() <= 3 else "pentad"
        return first_day(
            step_number(starts.astype("datetime64[M]") + months - 1, step) + parts - 1, step
        )
    days = np.asarray(starts.astype("datetime64[D]") + rest - 1)
    if (days.astype("datetime64[Y]") != starts).any():
        raise ValueError("they are not years with their days, such as 1991365")
    return days
