"""Residual ensembles (Hwang and Carbone 2009): a regression's forecast plus its past errors."""

import numpy as np

from drycast_kernels.compile import Floats, Ints, jit, kernel
from drycast_kernels.forecasts.local_regression import best_span, local_fit, window_sums
from drycast_kernels.reasons import Reason

LEAST_YEARS = 10


@jit
def _straight_line(x: Floats, y: Floats, now: float) -> tuple[float, float, Floats]:
    """The least-squares forecast for `now`, the slope and the residuals."""
    dx, dy = x - x.mean(), y - y.mean()
    slope = (dx * dy).sum() / (dx * dx).sum()
    return y.mean() + slope * (now - x.mean()), slope, dy - slope * dx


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
    paired = np.flatnonzero(~np.isnan(before + after))
    table: Floats = np.empty((0, 0, 2, 6))
    for season, fold in enumerate(folds):
        pool = paired[paired < fold] if expanding else paired
        now, others = before[fold], pool != fold
        years = pool[others]
        x, y = before[years], after[years]
        if np.isnan(now) or len(years) < LEAST_YEARS or x.min() == x.max():
            short = Reason.TOO_FEW_YEARS if len(years) < LEAST_YEARS else Reason.CONSTANT
            status[season] = (Reason.MISSING_INPUT if np.isnan(now) else short).value
            continue
        if table.shape[1] != len(pool):
            table = window_sums(before[pool], after[pool])
        out = -1 if others.all() else int(np.argmin(others))
        chosen, errors = best_span(before[pool], after[pool], table, out)
        line, slope, line_errors = _straight_line(x, y, now)
        # The local slope at the edge rests on a few years, and could call a record drought wet.
        seen = min(max(now, x.min()), x.max())
        fit, errors = local_fit(x, y, seen, chosen) + slope * (now - seen), errors[others]
        for rank, at in enumerate(np.argsort(np.abs(x - now), kind="mergesort")):
            members[season, years[at]] = fit + errors[at]
            linear_members[season, years[at]] = line + line_errors[at]
            near[season, years[at]] = rank < neighbours
        local[season], linear[season], span[season] = fit, line, chosen
        extrapolated[season] = now != seen
        status[season] = Reason.VALID.value
