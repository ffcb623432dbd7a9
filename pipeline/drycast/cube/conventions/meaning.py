"""Every convention in turn."""

from dataclasses import replace

import numpy as np

from drycast.cube.conventions import ecmwf
from drycast.cube.conventions.cell_methods import check_bounds, check_method, step_of_bounds
from drycast.cube.conventions.record import Meaning, Record
from drycast.cube.conventions.subdaily import read_parts_of_days
from drycast.cube.time import DAY, DAYMET, dates_at, stamp_steps
from drycast.errors import DrycastError


def interpret(record: Record) -> Meaning:
    """The units, the steps and the layers of each, by what the record and the user say."""
    if not len(record.dates):
        raise DrycastError(
            f"{record.label} has no time steps. Check the file and the period selected."
        )
    if {"step", "quantity"} <= record.attrs.keys():  # a cube's name is no clue to anything
        record = replace(record, name="", attrs={"units": record.attrs.get("units")})
    if record.bounds is not None and not record.bounds.any():
        record = replace(record, bounds=None)
    meaning = Meaning(record.units)
    read_parts_of_days(record, meaning)
    _stamp(record, meaning)
    if meaning.days is None and meaning.step == "day":
        _read_days(record, meaning)
    elif meaning.days is None and meaning.step == "month" and ecmwf.is_total(record):
        ecmwf.read_months(record, meaning)
    check_method(record, meaning)
    check_bounds(record, meaning)
    ecmwf.read_sign(record, meaning)
    if meaning.order.attrs.get("model_calendar") == DAYMET:
        meaning.reinterpreted = True
        meaning.remarks.append("Daymet's calendar")
    meaning.reinterpreted |= "redated" in record.attrs
    return meaning


def _stamp(record: Record, meaning: Meaning) -> None:
    dates, marks, days = record.dates, record.preliminary, meaning.days
    monthly = ecmwf.is_monthly(record)
    step, hint = record.step, "month" if monthly else step_of_bounds(record) or record.hint
    if days is not None:
        dates, step = days.dates, step or (None if monthly else "day")
        marks = None if marks is None else np.asarray(marks[days.layers].any(axis=1))
    elif record.bounds is not None and not record.bounds[:, 1].any():  # stamped at their ends
        dates = dates_at(record.minutes + record.bounds[:, 0] // 2, dates)
    said = " ".join(str(record.attrs.get(key)) for key in ("file", "origin")).lower()
    order, meaning.step = stamp_steps(
        dates, native=step, hint=hint, label=record.label, daymet=DAYMET in said
    )
    if marks is not None:
        order = order.assign_coords(preliminary=("time", marks[order.values]))
    meaning.order = order


def _read_days(record: Record, meaning: Meaning) -> None:
    """A day's total that is stamped at the midnight after it belongs to the day before."""
    ending = record.timing in ("ending", "since 00 utc") and record.bounds is None
    if ecmwf.is_total(record) and ecmwf.read_days(record, meaning):
        ending = True
    # Hours since midnight are the day's own; a total up to the morning is mostly the day before's.
    hours = record.minutes % DAY / 60
    if record.timing == "since 00 utc" and ((hours > 0) & (hours < 23)).any():
        raise DrycastError(
            f"{record.label} has totals since 00 UTC only for the hour {hours.max():02.0f}, which "
            "are not whole days. Get those at 00 UTC."
        )
    if ending and (hours < 12).all():
        meaning.order["time"] = meaning.order["time"] - np.timedelta64(1, "D")
        meaning.reinterpreted = True
        meaning.remarks.append("each total belongs to the day before its stamp")
