"""When a seasonal model's runs started, and which months each value stands for.

Months are numbered from January 1970. Nothing is guessed: a run that is dated too early would be
used before it was issued.
"""

import re
from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from drycast.cube.time import decode_time
from drycast.errors import DrycastError

# Each in order of trust. A lagged ensemble's `indexing_time` is its nominal start.
_STARTS = (
    *("indexing_time", "forecast_reference_time", "s", "start", "init", "init_time"),
    *("initial_time", "initialization_time", "reftime", "start_time", "start_date", "issue_date"),
)
_FROM_ONE = ("forecastmonth", "forecast_month", "fcmonth", "leadtime_month")
_LEADS = (*_FROM_ONE, "l", "lead", "leadtime", "lead_time", "forecast_period", "step")
_TARGETS = ("verifying_time", "valid_month", "target", "target_time", "t", "time")
_MONTHLY_MEANS = ("tprate", "tpara")  # the rain of the Copernicus seasonal forecasts
_AVERAGED = re.compile(r"Averaged over L\[([\d.]+) months?, ([\d.]+) months?\]")
_HOURS = {"days": 24.0, "hours": 1.0, "minutes": 1 / 60, "seconds": 1 / 3600}
_SHORTEST_MONTH = 28 * 24
LENGTH = "period_months"  # on the leads of runs that have passed the door


class Told(NamedTuple):
    """What a user says of files that do not say it themselves."""

    start_month: int | None = None  # January is 1
    leads: tuple[int, int] | None = None  # the first and last month covered; 0 is the start's


class Periods(NamedTuple):
    first: xr.Variable
    length: int


class Timing(NamedTuple):
    """Of each layer of a variable. The three arrays have the same dimensions."""

    start: xr.Variable
    lead: xr.Variable
    begun: xr.Variable  # the day on which the run began
    length: int


def _coord(data: xr.DataArray, names: tuple[str, ...], standard: str = "") -> xr.DataArray | None:
    held = {str(name).lower(): name for name in data.coords}
    found: list[Hashable] = [held[name] for name in names if name in held]
    found += [x for x in data.coords if standard and data[x].attrs.get("standard_name") == standard]
    return data[found[0]].compute(scheduler="synchronous") if found else None


def _start(data: xr.DataArray) -> xr.DataArray | None:
    start = _coord(data, _STARTS, "forecast_reference_time")
    if start is None and {"time", "step"} <= data.coords.keys():  # as cfgrib names them
        return data["time"]
    return None if start is None or start.isnull().all() else start


def _target(data: xr.DataArray) -> xr.DataArray | None:
    start = _start(data)
    return _coord(data if start is None else data.drop_vars([start.name]), _TARGETS)


def _hours(lead: xr.DataArray) -> Any:
    """Leads in hours, or None if they are counted in months."""
    if lead.dtype.kind == "m":
        return lead.values / np.timedelta64(1, "h")
    unit = _HOURS.get(str(lead.attrs.get("units", "")).lower().rstrip("s") + "s")
    return lead.values * unit if unit and lead.dtype.kind in "fiu" else None


def has_starts(data: xr.DataArray) -> bool:
    """Whether these are forecasts of months, unlike a reanalysis, whose steps are hours."""
    start, lead = _start(data), _coord(data, _LEADS, "forecast_period")
    if str(data.name) in _MONTHLY_MEANS:
        return True
    if lead is not None and (hours := _hours(lead)) is not None:
        return start is not None and bool(np.nanmax(hours, initial=0) >= _SHORTEST_MONTH)
    if lead is not None:
        return start is not None or lead.name in data.dims
    return start is not None and str(start.name).lower() not in ("time", "valid_time")


def _days(time: xr.DataArray, label: str) -> xr.Variable:
    """Real dates. The 30th of a model's February is in February."""
    dates = decode_time(xr.DataArray(time.values.ravel(), attrs=time.attrs), label)
    if dates.dtype.kind != "M":
        months = np.array([f"{x.year:04}-{x.month:02}" for x in dates], "datetime64[M]")
        days = months.astype("datetime64[D]") + [x.day - 1 for x in dates]
        dates = np.minimum(days, (months + 1).astype("datetime64[D]") - 1)
    if np.isnat(dates).any():
        raise DrycastError(f"Some values of {time.name} in {label} are missing. Remove them.")
    return xr.Variable(time.dims, dates.astype("datetime64[D]").reshape(time.shape).view(np.int64))


def _month(days: xr.Variable) -> xr.Variable:
    return days.copy(data=days.values.astype("datetime64[D]").astype("datetime64[M]").view("i8"))


def _one_length(lengths: Any, label: str) -> int:
    if len(found := np.unique(lengths)) > 1:
        raise DrycastError(f"{label} mixes periods of different lengths. Give each a file.")
    return max(int(found[0]), 1)


def _width(coord: xr.DataArray) -> int:
    """The months that the IRI library says each point of an axis spans, or 0."""
    return round(float(np.ravel(coord.attrs.get("pointwidth", 0))[0]))


def with_bounds(data: xr.DataArray, around: xr.Dataset) -> xr.DataArray:
    """A variable with the bounds of its times or leads, which only its file holds."""
    for coord in (_target(data), _coord(data, _LEADS, "forecast_period")):
        if coord is None:
            continue
        said = (coord.attrs | coord.encoding).get("bounds")
        names = (said, f"{coord.name}_bnds", f"{coord.name}_bounds")
        bounds = next((around.variables[x] for x in names if x in around.variables), None)
        if bounds is None or bounds.shape != (*coord.shape, 2):
            continue
        low, high = np.moveaxis(bounds.values, -1, 0)
        if str(coord.attrs.get("units", "")).lower() in ("month", "months"):
            middle = coord.copy(data=(low + high) / 2).assign_attrs(pointwidth=np.max(high - low))
            data = data.assign_coords({coord.name: middle.variable})
        elif str(coord.name).lower() in _TARGETS:
            ends = {"Ti": low, "Tf": high}
            data = data.assign_coords({k: (coord.dims, x, coord.attrs) for k, x in ends.items()})
    return data


def stated_periods(data: xr.DataArray, label: str) -> Periods | None:
    """The months of each value, if its time has a first and last day, or a width."""
    begins, ends, target = _coord(data, ("ti",)), _coord(data, ("tf",)), _target(data)
    if begins is not None and ends is not None:
        first, last = _days(begins, label), _days(ends, label)
        if ((last - first < 27) & (last != first)).any():
            return None
        # An end is the period's last day, or the day after.
        lengths = _month(last - 1) - _month(first + 1) + 1
        return Periods(_month(first + 1), _one_length(lengths, label))
    if target is None or not _width(target):
        return None
    if not str((target.attrs | target.encoding).get("units", "month")).startswith("month"):
        return None
    return Periods(_month(_days(target, label)) - _width(target) // 2, _width(target))


def timing(data: xr.DataArray, told: Told, label: str) -> Timing:
    """The start and the months of every layer of a model's variable."""
    start, lead = _start(data), _coord(data, _LEADS, "forecast_period")
    if start is None:
        return _from_targets(data, told, label)
    begun = _days(start, label)
    month, periods = _month(begun), stated_periods(data, label)
    if periods is None and lead is not None and (hours := _hours(lead)) is not None:
        return _from_steps(data, begun, xr.Variable(lead.dims, hours), label)
    if periods is None and (leads := _leads(data, lead)):
        periods = Periods(month + leads.first, leads.length)
    periods = periods or _months_in_turn(data, label)
    if periods is None:
        leads = _told_leads(data, lead, told, label)
        periods = Periods(month + leads.first, leads.length)
    return _timing(month, periods, begun)


def _timing(start: xr.Variable, periods: Periods, begun: xr.Variable) -> Timing:
    lead = periods.first - start
    return Timing(0 * lead + start, lead, 0 * lead + begun, periods.length)


def _leads(data: xr.DataArray, lead: xr.DataArray | None) -> Periods | None:
    """Months from the start to each period, as far as the leads show how they are counted."""
    averaged = _AVERAGED.findall(str(data.attrs.get("history", "")))
    low, high = map(float, averaged[0]) if len(set(averaged)) == 1 else (0.0, 0.0)
    if lead is None:
        return Periods(xr.Variable((), round(low)), round(high - low)) if high else None
    if lead.dtype.kind not in "fiu":
        return None
    values, name = lead.values.astype(np.float64), str(lead.name).lower()
    length = _width(lead) or (round(high - low) if (values == (low + high) / 2).all() else 0)
    if stated := lead.attrs.get(LENGTH) or (name == "lead" and data.attrs.get("months")):
        first, length = values, int(stated)
    elif name in _FROM_ONE or (name == "step" and lead.attrs.get("units") == "months"):
        first, length = values - 1, 1
    elif length:  # the IRI library's leads are the middles of their periods
        first = values - length / 2
    elif (values % 1 == 0.5).all() and (values.size > 1 or values.max() == 0.5):
        first, length = values - 0.5, 1
    elif values.min() == 0 and values.size > 1:
        first, length = values, 1
    else:
        return None
    whole = (first % 1 == 0).all() and first.min() >= 0
    return Periods(xr.Variable(lead.dims, first.astype(np.int64)), length) if whole else None


def _months_in_turn(data: xr.DataArray, label: str) -> Periods | None:
    """Dates of months that follow one another. One a year could be any part of a season."""
    if (target := _target(data)) is None:
        return None
    months = _month(_days(target, label))
    monthly = str(data.name) in _MONTHLY_MEANS or target.name in _TARGETS[:3]
    in_turn = (np.diff(np.unique(months)) == 1).any()
    return Periods(months, 1) if monthly or in_turn else None


def _told_leads(data: xr.DataArray, lead: xr.DataArray | None, told: Told, label: str) -> Periods:
    count = 1 if lead is None else lead.size
    if told.leads is None:
        held = "" if lead is None else f" ({lead.name} is {np.ravel(lead)[0]}, but from when?)"
        raise DrycastError(
            f"{label} does not say which months its runs cover{held}. Give the first and the last, "
            "with 0 for the month of the start: for October to December from a start in "
            "September, --model-leads 1 3 (in Python, open_model with leads=(1, 3))."
        )
    first, last = told.leads
    if (length := last - first + 2 - count) < 1:
        raise DrycastError(
            f"{label} has {count} leads, too many for the months {first} to {last} after the "
            "start. Correct --model-leads (in Python, leads=)."
        )
    if lead is None:
        return Periods(xr.Variable((), first), length)
    order = np.argsort(np.argsort(np.ravel(lead))).reshape(lead.shape)
    return Periods(xr.Variable(lead.dims, first + order), length)


def _from_steps(data: xr.DataArray, begun: xr.Variable, hours: xr.Variable, label: str) -> Timing:
    """GRIB dates a monthly mean by the month's end. Other pairs of start and step are blank.

    The members of a lagged ensemble begin in the month before their nominal start.
    """
    ends = begun + (hours / 24).round().astype(np.int64)
    whole = _month(ends) != _month(ends - 1)
    summed = data.attrs.get("GRIB_stepType") == "accum" or data.name == "tp"
    if summed or not whole.any() or float(hours.min()) < _SHORTEST_MONTH:
        raise DrycastError(
            f"{label} holds days, or totals since the start of each run, but monthly means are "
            "needed. From Copernicus, get the seasonal forecast monthly statistics."
        )
    start = _month(begun - 1) + 1
    first = start - 1 + (_month(ends) - start) * whole  # before the start, where it is blank
    return _timing(start, Periods(first, 1), begun)


def _from_targets(data: xr.DataArray, told: Told, label: str) -> Timing:
    """Values dated only by the months that they are for, as in Copernicus's older NetCDF."""
    target, lead = _target(data), _coord(data, _LEADS, "forecast_period")
    if target is None or (lead is not None and lead.size > 1):
        raise DrycastError(
            f"{label} does not say when its runs started. Give it a coordinate of their dates, "
            "named forecast_reference_time."
        )
    periods = stated_periods(data, label) or _months_in_turn(data, label)
    if periods and lead is not None and (leads := _leads(data, lead)):
        start = periods.first - int(np.ravel(leads.first)[0])
    elif told.start_month is None:
        raise DrycastError(
            f"{label} does not say when its runs started. If it holds the runs of a model that "
            "all start in one month, give that: for September, --model-start 9 (in Python, "
            "open_model with start_month=9). Observations are not runs."
        )
    else:
        month = periods.first if periods else _month(_days(target, label))
        start = month - (month - told.start_month + 1) % 12
    if periods is None:
        leads = _told_leads(data, None, told, label)
        periods = Periods(start + leads.first, leads.length)
    days = start.values.astype("datetime64[M]").astype("datetime64[D]").view(np.int64)
    return _timing(start, periods, start.copy(data=days))
