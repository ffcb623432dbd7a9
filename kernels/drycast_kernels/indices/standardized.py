"""Standardized indices: fit each period of the year, then apply the fits."""

import numpy as np

from drycast_kernels.compile import Floats, Ints, kernel
from drycast_kernels.indices.distributions import fit_totals, make_room, standardize
from drycast_kernels.indices.totals import read_period, running_totals, write_period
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
        read_period(totals, slots, period, row)
        reason, years[period], fitted = fit_totals(row, family, rain, min_wet, room)
        location[period], spread[period], shape[period], zero_share[period] = fitted
        status[period] = reason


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
        read_period(totals, slots, period, row)
        if reasons[period] == Reason.VALID.value:
            fitted = location[period], spread[period], shape[period], zero_share[period]
            standardize(row, family, rain, centred, fitted, scores, room)
        write_period(row, scores, reasons[period], slots, period, index, status)
