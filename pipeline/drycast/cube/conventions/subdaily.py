"""What values for parts of a day are, and so how they make days."""

import re
from dataclasses import replace

import numpy as np

from drycast.cube.conventions import ecmwf
from drycast.cube.conventions.record import Meaning, Record
from drycast.cube.time import (
    DAY,
    Days,
    How,
    Numbers,
    dates_at,
    describe_interval,
    interval_of,
    is_running,
    share_starts,
    spans_of,
    votes,
    whole_days,
)
from drycast.cube.units import units_advice
from drycast.errors import DrycastError

_EXTREMES: dict[How, str] = {
    "minimum": r"t_?min|tasmin|tn|mn2t\d*",
    "maximum": r"t_?max|tasmax|tx|mx2t\d*",
}
_LEAST_MM, _LEAST_JOULES = 0.02, 1e4
_DAYS_TO_JUDGE, _MOST_DAYS_SEEN = 8, 400


def read_parts_of_days(record: Record, meaning: Meaning) -> None:
    """Set `meaning.days`, if the layers are parts of days or running totals."""
    interval = interval_of(record.minutes)
    spans = _stated_spans(record, interval)
    if spans is None and interval is None:
        return
    how = _how(record)
    if spans is not None:
        meaning.days = _whole(record, spans, how)
        said = "running totals" if share_starts(spans) and how == "sum" else "its intervals"
        meaning.remarks.append(f"daily {how} of {said}")
        meaning.reinterpreted = interval is None
    elif interval:
        _read_stamps(record, meaning, interval, how)
    if record.is_total and not record.depth:
        meaning.units = record.per("day")
    if how in _EXTREMES and (interval or 0) > 180 and not _own_extreme(record):
        meaning.notes.append(
            f"{record.label} has a value only every {describe_interval(interval or 0)}, so its "
            "daily extremes understate the range of temperature."
        )


def _stated_spans(record: Record, interval: int | None) -> Numbers | None:
    """The spans that the user or the bounds give, unless they are simply days or longer steps."""
    ends = record.minutes
    if record.timing == "since the start":
        return np.stack([np.full(len(ends), ends.min() - 2 * DAY), ends], axis=1)
    if record.timing == "since 00 utc":
        return np.stack([(ends - 1) // DAY * DAY, ends], axis=1) if interval else None
    if record.bounds is None or record.timing in ("starting", "ending"):
        return None
    spans = ends[:, None] + record.bounds
    if share_starts(spans):
        return spans
    if record.told and not record.is_total:  # a rate holds until the next value
        return None
    amount = record.depth or record.is_total
    return spans if interval or (amount and np.diff(spans).max() <= DAY / 4) else None


def _own_extreme(record: Record) -> How | None:
    said = record.method or f"{record.attrs.get('GRIB_stepType')}imum"
    named = (how for how, names in _EXTREMES.items() if re.fullmatch(names, record.name.lower()))
    return next((how for how in _EXTREMES if how == said), next(named, None))


def _how(record: Record) -> How:
    if record.is_total:
        return "sum"
    if record.depth:
        return "mean"
    for how in _EXTREMES:
        if record.timing == f"daily {how}" or record.role == f"t{how[:3]}":
            return how
    return _own_extreme(record) or ("sum" if record.method == "sum" else "mean")


def _whole(record: Record, spans: Numbers, how: How) -> Days:
    if days := whole_days(spans, how, record.dates, record.label):
        return days
    length = int(np.diff(spans).max())
    start = str(dates_at(spans.min(keepdims=True)[0], record.dates)[0]).replace("T", " ")[:16]
    if length > DAY:
        raise DrycastError(
            f"{record.label} holds totals of up to {describe_interval(length)} from {start}, "
            "which cannot be split into days. Get a value for the end of every day, at 00 UTC."
        )
    fix = "Get every hour, from 00 UTC to 00 UTC of the next day."
    if ecmwf.is_monthly(record):
        fix = "These are monthly means by hour of day: get the plain monthly means."
    elif record.is_total and ecmwf.is_total(record):
        fix += (
            f" For ERA5-Land, 00 UTC will do: give {units_advice(record.units + ' since 00 UTC')}."
        )
    raise DrycastError(
        f"{record.label} does not cover one whole day with its values for "
        f"{describe_interval(length)} each, from {start}. {fix}"
    )


def _read_stamps(record: Record, meaning: Meaning, interval: int, how: How) -> None:
    """Without bounds, a stamp may start its interval or end it."""
    known = ecmwf.ends_at_stamp(record) or (
        record.bounds is not None and not record.bounds[:, 1].any()
    )
    # Totals that are stamped at their end begin one interval after midnight.
    ending = known or (how == "sum" and record.minutes.min() % DAY == interval)
    ending = record.timing == "ending" or (ending and record.timing != "starting")
    days = _whole(record, spans_of(record.minutes, interval, ending=ending), how)
    each = describe_interval(interval)
    if how == "sum" and record.is_total and not record.timing:
        if ecmwf.is_total(record):
            _read_era5(record, meaning, days, interval)
            return
        _doubt_totals(record, meaning, days, interval, ending)
    meaning.days = days
    meaning.remarks.append(f"daily {how} of values {each} apart")


def _doubt_totals(
    record: Record, meaning: Meaning, days: Days, interval: int, ending: bool
) -> None:
    label, units = record.label, record.units
    running = f"{units_advice(f'{units} since 00 UTC')}, or '{units} since the start'"
    if record.depth and interval <= DAY / 4 and _runs_on(record, days):
        raise DrycastError(
            f"{label} only rises through each day, as a running total does. If it is one, give "
            f"{running}. If each value is for its own interval, give '{units} ending'."
        )
    if (record.minutes % interval == 0).any() and not ecmwf.ends_at_stamp(record):
        chosen, other = ("ending", "starting") if ending else ("starting", "ending")
        meaning.notes.append(
            f"{label} has no time bounds, so each value was read as the total of the "
            f"{describe_interval(interval)} {chosen} at its stamp. If so, say so with "
            f"{units_advice(f'{units} {chosen}')}. Otherwise give '{units} {other}', or, for a "
            f"running total, '{units} since 00 UTC' or '{units} since the start'."
        )


def _read_era5(record: Record, meaning: Meaning, days: Days, interval: int) -> None:
    """ERA5 and ERA5-Land carry the same attributes, so their values must tell them apart."""
    running, land = _runs_on(record, days), ecmwf.on_land_grid(record)
    follows_the_sun = not record.depth or record.quantity == "refet"
    if running is None or (running and interval > 180 and follows_the_sun):
        running = land  # a few hours of sunshine can rise by themselves
    if not running and interval != 60:
        each, units = describe_interval(interval), record.units
        raise DrycastError(
            f"{record.label} has a value every {each}, but ERA5's are totals of one hour, so their "
            f"sum would be short. Get all 24 hours. If each is a total of {each}, give "
            f"{units_advice(f'{units} ending')}; if they are ERA5-Land's, '{units} since 00 UTC'."
        )
    meaning.days = replace(days, how="last" if running else "sum")
    if record.peek is None and interval == 60:
        meaning.days = replace(meaning.days, least=_least(record))
        meaning.remarks.append("daily totals of ERA5's or ERA5-Land's hours")
    else:
        meaning.remarks.append("ERA5-Land totals at 00 UTC" if running else "ERA5 hourly totals")


def _least(record: Record) -> float:
    if record.depth:
        return _LEAST_MM / abs(record.depth.mm)
    return _LEAST_JOULES / {"k": 1e3, "m": 1e6}.get(record.units[0].lower(), 1)


def _runs_on(record: Record, days: Days) -> bool | None:
    """Whether the values are running totals, going by a few days that are not dry."""
    if record.peek is None:
        return None
    counted = np.zeros((0, 2), np.int64)
    for day in np.random.default_rng(0).permutation(days.layers)[:_MOST_DAYS_SEEN]:
        counted = np.concatenate([counted, votes(record.peek(day)[None], _least(record))])
        if counted.any(axis=1).sum() == _DAYS_TO_JUDGE:
            break
    return is_running(counted)
