"""Rain against its own record: percent of median and percentile."""

import numpy as np

from drycast_kernels.compile import Floats, Ints, jit, kernel, vectorised
from drycast_kernels.indices.totals import read_period, running_totals, screen, write_period
from drycast_kernels.reasons import Reason


@vectorised
def percentile_of(total: float, base: Floats, years: int) -> float:
    """The percent of the known `base` years that were drier, counting half of the equal ones."""
    halves = 0
    for year in range(len(base)):
        halves += (base[year] < total) + (base[year] <= total)
    return np.nan if np.isnan(total) else 50 * halves / years


@jit
def median_of(sample: Floats, count: int, zeros: int) -> float:
    """The median of the first `count` values of `sample`, all positive, and some zeros."""
    for year in range(1, count):  # insertion sort, the quickest for a few dozen years
        value, place = sample[year], year
        while place > 0 and sample[place - 1] > value:
            sample[place], place = sample[place - 1], place - 1
        sample[place] = value
    lower, upper = (count + zeros - 1) // 2 - zeros, (count + zeros) // 2 - zeros
    return ((sample[lower] if lower >= 0 else 0.0) + (sample[upper] if upper >= 0 else 0.0)) / 2


@jit
def compare_totals(
    row: Floats, base: Floats, ranked: bool, min_wet: float, out: Floats, sample: Floats
) -> int:
    """Each total as a percentile of `base`, or as a percent of its median. Returns a Reason."""
    reason, years, count = screen(base, True, min_wet, sample)
    if reason != Reason.VALID.value:
        return reason
    if ranked:
        for year in range(len(row)):
            out[year] = percentile_of(row[year], base, years)
        return reason
    median = median_of(sample, count, years - count)
    for year in range(len(row)):
        out[year] = 100 * row[year] / median
    return reason if median > 0 else Reason.DRY_SEASON.value


@kernel("f4(time), i8(), i8(period, year), i8(period, base), b1(), f8() -> f4(time), i1(time)")
def compare_periods(
    rain: Floats,
    scale: int,
    slots: Ints,
    base_slots: Ints,
    ranked: bool,
    min_wet: float,
    index: Floats,
    status: Ints,
) -> None:
    totals = running_totals(rain, scale)
    row, scores = np.empty(slots.shape[1]), np.empty(slots.shape[1])
    base, sample = np.empty(base_slots.shape[1]), np.empty(base_slots.shape[1])
    for period in range(len(slots)):
        read_period(totals, slots, period, row)
        read_period(totals, base_slots, period, base)
        reason = compare_totals(row, base, ranked, min_wet, scores, sample)
        write_period(row, scores, reason, slots, period, index, status)
