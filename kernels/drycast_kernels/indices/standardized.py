"""Standardized indices: fit each period of the year, then apply the fits.

`slots(period, year)` says at which step of the record each period falls, or holds -1.
"""

import numpy as np

from drycast_kernels.compile import Floats, Ints, jit, kernel
from drycast_kernels.indices.distributions import fit, make_room, standardize
from drycast_kernels.indices.totals import running_totals, take
from drycast_kernels.reasons import Reason


@kernel(
    "f4(time), i8(), i8(period, year), i8(), b1(), f8()"
    " -> f8(period), f8(period), f8(period), f8(period), i2(period), i1(period)"
)
def fit_periods(
    values: Floats,
    scale: int,
    slots: Ints,
    family: int,
    rain: bool,
    min_wet: float,
    location: Floats,
    spread: Floats,
    shape: Floats,
    zero_share: Floats,
    years: Ints,
    status: Ints,
) -> None:
    totals = running_totals(values, scale)
    row, room = np.empty(slots.shape[1]), make_room(slots.shape[1])
    for period in range(len(slots)):
        take(totals, slots, period, row)
        reason, years[period], fitted = fit(row, family, rain, min_wet, room)
        location[period], spread[period], shape[period], zero_share[period] = fitted
        status[period] = reason


@jit
def put(
    row: Floats, scores: Floats, reason: int, slots: Ints, period: int, index: Floats, status: Ints
) -> None:
    """Write one period's index back into the record, with the reason for each gap."""
    for year in range(len(row)):
        step = slots[period, year]
        if step >= 0:
            index[step] = scores[year] if reason == Reason.VALID.value else np.nan
            status[step] = Reason.MISSING_INPUT.value if np.isnan(row[year]) else reason


@kernel(
    "f4(time), i8(), i8(period, year), i8(), b1(), b1(),"
    " f8(period), f8(period), f8(period), f8(period), i1(period) -> f4(time), i1(time)"
)
def apply_periods(
    values: Floats,
    scale: int,
    slots: Ints,
    family: int,
    rain: bool,
    centred: bool,
    location: Floats,
    spread: Floats,
    shape: Floats,
    zero_share: Floats,
    reasons: Ints,
    index: Floats,
    status: Ints,
) -> None:
    totals = running_totals(values, scale)
    row, scores = np.empty(slots.shape[1]), np.empty(slots.shape[1])
    room = make_room(slots.shape[1])
    for period in range(len(slots)):
        take(totals, slots, period, row)
        if reasons[period] == Reason.VALID.value:
            fitted = location[period], spread[period], shape[period], zero_share[period]
            standardize(row, family, rain, centred, fitted, scores, room)
        put(row, scores, reasons[period], slots, period, index, status)
