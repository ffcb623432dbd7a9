"""CF's `cell_methods` and time bounds, where they gainsay a record's units or its steps."""

import numpy as np

from drycast.cube.conventions.record import Meaning, Record
from drycast.cube.time import DAY, STEPS, Step, date_text, days_in_step, first_day, step_number
from drycast.cube.units import AMOUNTS, conversion, parse_depth, units_advice
from drycast.errors import DrycastError, first_few

_NO_AMOUNTS = ("maximum", "minimum", "median", "mode", "range", "standard_deviation", "variance")
_MOST_A_DAY = 16  # mm, as the mean of a record
_SLACK = 1.5  # days; some tools give the first and last stamp of a total as its bounds


def check_method(record: Record, meaning: Meaning) -> None:
    """Either may be stale, since tools keep attributes that they have made untrue."""
    depth, step, label = parse_depth(meaning.units), meaning.step, record.label
    if record.told or record.quantity not in AMOUNTS or not depth:
        return
    said = f"{label} has the units {record.units!r}, but its cell_methods say time: {record.method}"
    if record.method in _NO_AMOUNTS:
        raise DrycastError(
            f"{said}, which is not a total or a mean. Check the variable. If it is one after all, "
            f"give {units_advice(record.units)}."
        )
    if meaning.days is not None:
        return
    if record.method == "sum" and depth.per not in (None, step):
        (mm_a_day,), _ = conversion(meaning.units, "precip", step, np.ones(1, np.int64), label)
        size = abs(mm_a_day if depth.per == "second" else depth.mm)
        totals = {1.0: "mm", 1000.0: "m"}.get(round(size, 6), f"{size:g} mm")
        fix = (
            f"If the values are totals for each {step}, give {units_advice(totals)}; if they are "
            f"means, {record.units!r}."
        )
        sample = record.sample()
        if len(sample) and sample.mean() * mm_a_day > _MOST_A_DAY:
            raise DrycastError(f"{said}, and the values are too large for a rate. {fix}")
        meaning.notes.append(f"{said}. It was read as a rate. {fix}")
    elif record.method == "mean" and depth.per is None and step != "day":
        meaning.notes.append(
            f"{said}. It was read as totals for each {step}. If they are, say so with "
            f"{units_advice(record.per(step))}; for daily means, give {record.per('day')!r}."
        )


def step_of_bounds(record: Record) -> Step | None:
    """The step of the calendar that the first layer's bounds enclose."""
    if record.bounds is None or record.dates.dtype.kind != "M":
        return None
    span = record.minutes[0] + record.bounds[0]
    middle = (span.sum() // 2 // DAY).astype("datetime64[D]")
    for step in STEPS:
        edges = first_day(step_number(middle, step) + np.arange(2), step).astype(np.int64) * DAY
        if np.abs(edges - span).max() <= (DAY / 2 if step == "day" else DAY - 1):
            return step
    return None


def check_bounds(record: Record, meaning: Meaning) -> None:
    """Leave out totals of a part of their step, and doubt those of more than it."""
    if record.bounds is None or meaning.days is not None or record.quantity not in AMOUNTS:
        return
    order, step = meaning.order, meaning.step
    lengths = np.diff(record.bounds[order.values])[:, 0] / DAY
    days = days_in_step(order["time"].values, step)
    if np.median(lengths / days) > 1.9 and not record.told:
        meaning.notes.append(
            f"{record.label} has a value for each {step}, but its time bounds are "
            f"{np.median(lengths):g} days long. If the values are running totals, give the amounts "
            f"of each {step} instead. If the bounds are wrong, give {units_advice(record.units)}."
        )
    # A model's month has 30 days, and bounds that are short throughout mean nothing.
    short = lengths < np.minimum(days, 30) - _SLACK
    if not 0 < short.sum() <= max(2, len(short) / 20):
        return
    which = first_few(map(date_text, order["time"].values[short]))
    said = f"{record.label} covers only part of the {step} of {which}, by its time bounds."
    if short.all():
        meaning.notes.append(f"{said} It was used as if whole: leave it out if it is unfinished.")
    else:
        meaning.order, meaning.reinterpreted = order[~short], True
        meaning.notes.append(f"{said} That was left out.")
