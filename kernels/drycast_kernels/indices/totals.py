"""Running totals by period of the year, and whether a period's totals can support an index.

`slots(period, year)` says at which step of the record each period falls, or holds -1.
"""

import numpy as np

from drycast_kernels.compile import Floats, Ints, jit
from drycast_kernels.reasons import Reason

MIN_YEARS = 10
MIN_WET_YEARS = 3  # three L-moments need three values
_CONSTANT = 1e-5  # a relative range this small is rounding


@jit
def running_totals(values: Floats, scale: int) -> Floats:
    """The sum of the last `scale` values at each step, and a last NaN for the slot -1 to find.

    Windows are built by doubling. Unlike a sum that adds and subtracts as it goes, this leaves a
    dry spell exactly zero and gives the same digits wherever the record starts.
    """
    steps = len(values)
    totals, window = np.zeros(steps + 1), np.empty(steps)
    for step in range(steps):
        window[step] = values[step]
    covered, width = 0, 1
    while covered < min(scale, steps):
        if scale & width:
            _add(totals[covered:steps], window)
            covered += width
        if covered < scale:
            doubled = window.copy()
            _add(doubled[width:], window)
            window, width = doubled, 2 * width
    totals[: scale - 1] = np.nan
    totals[steps] = np.nan
    return totals


@jit
def _add(totals: Floats, values: Floats) -> None:
    for step in range(len(totals)):
        totals[step] += values[step]


@jit
def read_period(totals: Floats, slots: Ints, period: int, row: Floats) -> None:
    """One period's totals, year by year."""
    for year in range(len(row)):
        row[year] = totals[slots[period, year]]


@jit
def write_period(
    row: Floats, scores: Floats, reason: int, slots: Ints, period: int, index: Floats, status: Ints
) -> None:
    """Write one period's index back into the record, with the reason for each gap."""
    for year in range(len(row)):
        step = slots[period, year]
        if step >= 0:
            index[step] = scores[year] if reason == Reason.VALID.value else np.nan
            status[step] = Reason.MISSING_INPUT.value if np.isnan(row[year]) else reason


@jit
def screen(row: Floats, rain: bool, min_wet: float, sample: Floats) -> tuple[int, int, int]:
    """Put the totals to fit into `sample`: the wet ones for rain, or else all that are known.

    Returns a Reason, the number of known years and the size of the sample.
    """
    years, count, floor = 0, 0, 0.0 if rain else -np.inf
    low, high = np.inf, -np.inf
    for year in range(len(row)):
        total = row[year]
        years += not np.isnan(total)
        if total > floor:
            sample[count], count = total, count + 1
            low, high = min(low, total), max(high, total)
    reason = Reason.VALID.value
    if years < MIN_YEARS:
        reason = Reason.TOO_FEW_YEARS.value
    elif count < max(MIN_WET_YEARS, min_wet * years - 1e-9):
        reason = Reason.DRY_SEASON.value
    elif not high - low > _CONSTANT * max(abs(low), abs(high)):
        reason = Reason.CONSTANT.value
    return reason, years, count
