"""RefET by dekad, with its climatology in place of what is missing."""

import numpy as np

from drycast_kernels.compile import Floats, Ints, kernel

_MOST_PERIODS = 365  # in a year


@kernel("f4(time), i8(time), i8(end), i8(step, field), i8(dekad) -> f4(dekad), i1(dekad)")
def filled_totals(
    values: Floats,
    periods: Ints,
    normal_steps: Ints,
    steps: Ints,
    dekads: Ints,
    total: Floats,
    filled_days: Ints,
) -> None:
    """Sum `steps` into dekads. The climatology is that of the slice `normal_steps` of `values`.

    `periods` are the values' periods of the year. Each row of `steps` has a position in `values`,
    which may lie outside them, its period, its dekad and its days.
    """
    normal, years = np.zeros(_MOST_PERIODS), np.zeros(_MOST_PERIODS)
    for t in range(normal_steps[0], normal_steps[1]):
        if not np.isnan(values[t]):
            normal[periods[t]] += values[t]
            years[periods[t]] += 1
    sums = np.zeros(len(dekads))
    filled_days[:] = 0
    for step in range(len(steps)):
        t, period, dekad, days = steps[step, 0], steps[step, 1], steps[step, 2], steps[step, 3]
        value = np.float64(values[t]) if 0 <= t < len(values) else np.nan
        if np.isnan(value) and years[period]:
            value = normal[period] / years[period]
            filled_days[dekad] += days
        sums[dekad] += value
    for dekad in range(len(dekads)):
        total[dekad] = sums[dekad]


@kernel("i1(time), f4(), f4() -> i1()")
def count_filled(filled_days: Ints, first: float, length: float, count: Ints) -> None:
    """How many of `length` dekads from the position `first` are filled; none if that is NaN."""
    count[0] = 0
    if not np.isnan(first + length):
        for t in range(max(0, int(first)), min(len(filled_days), int(first + length))):
            count[0] += filled_days[t] > 0
