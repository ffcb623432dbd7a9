"""Residual ensembles (Hwang and Carbone 2009): a regression's forecast plus its past errors."""

import numpy as np

from drycast_kernels.compile import Floats, Ints, jit, kernel
from drycast_kernels.forecasts.local_regression import (
    best_span,
    distances_from,
    local_fit,
    window_sums,
)
from drycast_kernels.reasons import Reason
from drycast_kernels.sorting import known_in, order_of, picked

LEAST_YEARS = 10


@jit
def _straight_line(x: Floats, y: Floats) -> tuple[float, float, float]:
    """The least-squares line: the means of `x` and `y`, and the slope."""
    x_mean = y_mean = xx = xy = 0.0
    for year in range(len(x)):
        x_mean, y_mean = x_mean + x[year], y_mean + y[year]
    x_mean, y_mean = x_mean / len(x), y_mean / len(x)
    for year in range(len(x)):
        xx, xy = xx + (x[year] - x_mean) ** 2, xy + (x[year] - x_mean) * (y[year] - y_mean)
    return x_mean, y_mean, xy / xx


@jit
def _training(paired: Ints, fold: int, expanding: bool) -> tuple[Ints, Ints, int]:
    """The pool of years that a fold draws on, those but its own, and its place there or -1."""
    years, count, out = np.empty(len(paired), np.int64), 0, -1
    for at in range(len(paired)):
        if paired[at] < fold or (paired[at] > fold and not expanding):
            years[count], count = paired[at], count + 1
        elif not expanding:
            out = at
    return paired[: count + (out >= 0)], years[:count], out


@kernel(
    "f8(scenario), f8(scenario), i8(season), b1(), i8() -> f4(season), f4(season), f4(season),"
    "f4(season, scenario), f4(season, scenario), b1(season, scenario), b1(season), i1(season)"
)
def residual_members(
    before: Floats,
    after: Floats,
    folds: Ints,
    expanding: bool,
    neighbours: int,
    local: Floats,
    linear: Floats,
    span: Floats,
    members: Floats,
    linear_members: Floats,
    near: Ints,
    extrapolated: Ints,
    status: Ints,
) -> None:
    """Forecast `after` from `before` for the years at `folds`, each without its own outcome.

    A fold trains on all other years or, if `expanding`, on the earlier ones. `near` marks the
    `neighbours` years that began most like it.
    """
    local[:] = linear[:] = span[:] = np.nan
    members[:] = linear_members[:] = np.nan
    near[:] = extrapolated[:] = False
    paired = known_in(before, after)
    table: Floats = np.empty((0, 0, 2, 6))
    for season, fold in enumerate(folds):
        pool, years, out = _training(paired, fold, expanding)
        now, x, y = before[fold], picked(before, years), picked(after, years)
        lowest, highest = np.inf, -np.inf
        for value in x:
            lowest, highest = min(lowest, value), max(highest, value)
        if np.isnan(now) or len(years) < LEAST_YEARS or lowest == highest:
            short = Reason.TOO_FEW_YEARS if len(years) < LEAST_YEARS else Reason.CONSTANT
            status[season] = (Reason.MISSING_INPUT if np.isnan(now) else short).value
            continue
        pool_x, pool_y = picked(before, pool), picked(after, pool)
        if table.shape[1] != len(pool):
            table = window_sums(pool_x, pool_y)
        chosen, errors = best_span(pool_x, pool_y, table, out)
        x_mean, y_mean, slope = _straight_line(x, y)
        # The local slope at the edge rests on a few years, and could call a record drought wet.
        seen, line = min(max(now, lowest), highest), y_mean + slope * (now - x_mean)
        fit = local_fit(x, y, seen, chosen) + slope * (now - seen)
        for rank, at in enumerate(order_of(distances_from(x, now))):
            members[season, years[at]] = fit + errors[at + (0 <= out <= at)]
            linear_members[season, years[at]] = line + (y[at] - y_mean - slope * (x[at] - x_mean))
            near[season, years[at]] = rank < neighbours
        local[season], linear[season], span[season] = fit, line, chosen
        extrapolated[season] = now != seen
        status[season] = Reason.VALID.value
