"""ECMWF's conventions, which the units of ERA5 and ERA5-Land do not show.

Water and energy are totals that end at their stamp: of one hour in ERA5, and since 00 UTC in
ERA5-Land and since the start in a forecast. A monthly mean is the total of an average day.
Downward counts as positive, so evaporation is negative.
"""

import re
from typing import Any

import numpy as np

from drycast.cube.conventions.record import Meaning, Record
from drycast.cube.time import DAY, Numbers
from drycast.cube.units import has_sign, units_advice
from drycast.errors import DrycastError

_EVAPORATION = {"pev": "potential evaporation", "e": "evaporation"}
_TOTALS = _EVAPORATION | {
    "tp": "total precipitation",
    "cp": "convective precipitation",
    "lsp": "large-scale precipitation",
    "sf": "snowfall",
    "ro": "runoff",
    "ssrd": "surface solar radiation downwards",
    "ssr": "surface net solar radiation",
    "strd": "surface thermal radiation downwards",
    "str": "surface net thermal radiation",
}
_EVAPORATION_RATES = {
    "mper": "mean potential evaporation rate",
    "mer": "mean evaporation rate",
    "avg_pevr": "time-mean potential evaporation rate",
    "avg_ie": "time-mean moisture flux",
}
# Other means and extremes of the hour before the stamp.
_OF_THE_HOUR = re.compile(r"mtpr|mcpr|mlspr|msdwswrf|msnswrf|m[xn]2t|avg_\w+")
_OWN_UNITS = re.compile(r"m|m of water equivalent|j m(\*\*|\^)?-2", re.IGNORECASE)
_MOST_A_DAY = 0.025  # metres, as the mean of a year


def _short_name(name: str, attrs: dict[Any, Any]) -> str:
    known = _TOTALS | _EVAPORATION_RATES
    names = [str(x).lower() for x in (attrs.get("GRIB_shortName"), name, attrs.get("long_name"))]
    spelled = [text.replace("_", " ") for text in names]
    found = (short for short, long in known.items() if short in names or long in spelled)
    return next(found, name.lower())


def _step_type(record: Record) -> str:
    return str(record.attrs.get("GRIB_stepType", ""))


def _in_own_units(attrs: dict[Any, Any]) -> bool:
    return bool(_OWN_UNITS.fullmatch(str(attrs.get("units")).strip()))


def _is_download(record: Record) -> bool:
    """Whether the times are as the Climate Data Store gave them: totalling drops these marks."""
    return bool({"expver", "packed"} & record.attrs.keys()) and "bounded" not in record.attrs


def _is_marked(record: Record) -> bool:
    """Whether more than a short name shows the variable to be ECMWF's."""
    history = str(record.attrs.get("history"))
    named = str(record.attrs.get("long_name")).lower() in (_TOTALS | _EVAPORATION_RATES).values()
    return bool(
        _step_type(record) or "expver" in record.attrs or "grib_to_netcdf" in history or named
    )


def is_total(record: Record) -> bool:
    """Whether this is one of ECMWF's accumulations, perhaps in other units by now."""
    if _short_name(record.name, record.attrs) not in _TOTALS:
        return False
    other_centre = str(record.attrs.get("units")).startswith("kg")
    return _in_own_units(record.attrs) or bool(_step_type(record) and not other_centre)


def ends_at_stamp(record: Record) -> bool:
    name = _short_name(record.name, record.attrs)
    of_the_hour = name in _EVAPORATION_RATES or _OF_THE_HOUR.fullmatch(name)
    return bool(
        is_total(record) or of_the_hour or _step_type(record) in ("accum", "avg", "max", "min")
    )


def on_land_grid(record: Record) -> bool:
    cell = record.attrs.get("GRIB_iDirectionIncrementInDegrees", record.cell)
    return bool(cell and abs(cell - 0.1) < 1e-3)


def lead_bounds(
    name: str, attrs: dict[Any, Any], issued: Numbers, leads: Numbers, stated: Numbers | None = None
) -> Numbers | None:
    """The bounds of fields that are `leads` minutes into forecasts, and `stated` minutes long."""
    kind = str(attrs.get("GRIB_stepType", "accum"))
    total = _short_name(name, attrs) in _TOTALS and _in_own_units(attrs)
    if total and kind == "instant":  # GRIB 1 does not always say that it is an accumulation
        stated = leads
    elif total and kind == "accum" and stated is None:
        era5 = np.isin(issued % DAY, (360, 1080)).all() and leads.max() <= 720
        stated = np.full(len(leads), 60) if era5 else leads
    elif stated is None or kind not in ("accum", "avg", "max", "min"):
        return None
    elif total and (stated < leads).any() and leads.max() <= DAY and not (issued % DAY).any():
        return None  # laid out as ERA5-Land is, whose values are a safer guide
    return np.stack([-stated, 0 * stated], axis=1)


def is_monthly(record: Record) -> bool:
    return _step_type(record) in ("avgad", "avgid", "avgua", "avgas", "avgfc", "avgia")


def read_months(record: Record, meaning: Meaning) -> None:
    """Monthly means, unless they have been made from hours or multiplied by their days."""
    kind, history = _step_type(record), str(record.attrs.get("history"))
    summed = record.method == "sum" or re.search(r"(mon|day)sum|muldpm|how=sum", history)
    if record.told or not record.is_total or not _is_marked(record) or summed or kind == "accum":
        return
    totals, means = record.per("month"), record.per("day")
    if not _in_own_units(record.attrs):
        meaning.notes.append(
            f"{record.label} is marked as ERA5's monthly means, which are amounts a day, but has "
            f"been converted to {record.units}. It was read as monthly totals. If they are, say so "
            f"with {units_advice(totals)}; if not, give {means!r}."
        )
        return
    if kind != "avgad" and (kind or not (_is_download(record) or "grib_to_netcdf" in history)):
        sample = np.abs(record.sample()) if record.depth and len(record.dates) >= 12 else []
        if len(sample) and np.mean(sample) > _MOST_A_DAY:
            return
        meaning.notes.append(
            f"{record.label} looks like ERA5's monthly means, and was read as amounts a day. If it "
            f"is, say so with {units_advice(means)}. For monthly totals give {totals!r}, and for "
            f"means of one hour {record.per('hour')!r}."
        )
    meaning.units, meaning.reinterpreted = means, True
    meaning.remarks.append("ERA5 monthly means")


def read_days(record: Record, meaning: Meaning) -> bool:
    """One value a day. Returns whether each is the total of the day before its stamp."""
    if record.timing or not _is_marked(record):
        return False
    made = re.findall(
        r"(?:daily_reduce\(.*how=|daily[-_]|\bday)(sum|mean|avg|max|min)",
        f"{record.attrs.get('history')} {record.attrs.get('file')}",
    )
    if statistic := record.method or next(iter(made), None):
        _read_statistic(record, meaning, statistic)
        return False
    if record.bounds is not None or "bounded" in record.attrs:
        return False
    if "time_shift" in record.attrs:  # only the file's history says which statistic
        if record.is_total and not record.told:
            meaning.notes.append(
                f"{record.label} holds ERA5's daily statistics, and was read as sums. If they are, "
                f"say so with {units_advice(record.per('day'))}; for means, {record.per('hour')!r}."
            )
        return False
    return _read_one_hour(record, meaning)


def _read_statistic(record: Record, meaning: Meaning, statistic: str) -> None:
    if record.told or not record.is_total or statistic == "point":
        return
    if statistic in ("mean", "avg"):
        meaning.units, meaning.reinterpreted = record.per("hour"), True
        meaning.remarks.append("daily means of ERA5's hourly totals")
    elif statistic != "sum":
        raise DrycastError(
            f"{record.label} holds each day's {statistic[:3]}imum, not its total. Get daily sums, "
            f"or, if these are totals after all, give {units_advice(record.per('day'))}."
        )


def _read_one_hour(record: Record, meaning: Meaning) -> bool:
    hours = np.unique(record.minutes % DAY) / 60
    midnight, download = not hours.any(), _is_download(record)
    era5 = record.attrs.get("GRIB_iDirectionIncrementInDegrees") == 0.25
    before = midnight and not era5 and (download or _step_type(record) == "accum")
    if record.depth and record.depth.per not in (None, "day"):
        return False
    running, dated = f"{record.units} since 00 UTC", f"{record.units} starting"
    if before and not (download and on_land_grid(record)):
        meaning.notes.append(
            f"{record.label} was read as ERA5-Land's totals at 00 UTC, each of which belongs to "
            f"the day before. If it is, say so with {units_advice(running)}. If each value is the "
            f"total of the day that it is dated, give {dated!r}."
        )
    elif not before and record.is_total and download and hours[0] != 23:
        raise DrycastError(
            f"{record.label} has only the hour {hours[0]:02.0f} UTC of each day, which is not the "
            f"day's total. Get all 24 hours. If it is ERA5-Land at 00 UTC, give "
            f"{units_advice(running)}; if the values are daily totals, {dated!r}."
        )
    elif not before and record.is_total and not record.told and (midnight or download):
        meaning.notes.append(
            f"{record.label} was read as totals of the days that they are dated. If they are, say "
            f"so with {units_advice(dated)}. ERA5-Land's totals at 00 UTC belong to the day "
            f"before: for those give {running!r}."
        )
    return before


def is_evaporation(name: str, attrs: dict[Any, Any]) -> bool:
    return _short_name(name, attrs) in _EVAPORATION | _EVAPORATION_RATES


def read_sign(record: Record, meaning: Meaning) -> None:
    """Evaporation is negative, unless someone has turned it round."""
    if not is_evaporation(record.name, record.attrs) or record.quantity != "refet":
        return
    if not record.depth or has_sign(meaning.units):
        return
    sample = record.sample()
    if sample.any():
        negative = sample[sample > 0].sum() < -10 * sample[sample < 0].sum()
        negative &= bool(_is_marked(record) or sample.sum() < 0)
    else:
        rate = _short_name(record.name, record.attrs) in _EVAPORATION_RATES
        negative = rate or record.depth.mm == 1000 or bool(record.told and is_total(record))
    if negative:
        meaning.units, meaning.reinterpreted = f"negative {meaning.units}", True
