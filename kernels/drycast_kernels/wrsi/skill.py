"""Turner's bias and RMSE of a cell's hindcast, for all seasons and by how they turned out."""

from enum import IntEnum

import numpy as np

from drycast_kernels.compile import Floats, Ints, jit, kernel
from drycast_kernels.sorting import median_of
from drycast_kernels.wrsi.start import Status
from drycast_kernels.wrsi.vectors import greatest

ALL, DRY, AVERAGE, WET = range(4)
DRY_BELOW, WET_ABOVE = 90, 110  # percent of the median
FAILURE_BELOW = 50
MOST_NO_STARTS = 0.33


class Skill(IntEnum):
    """Why a cell has skill scores, or has none."""

    SCORED = 0
    OFTEN_NO_START = 1
    MISSING_INPUT = 3
    MASKED = 4


@jit
def _score(forecast: Floats, wrsi: Floats, bias: Floats, rmse: Floats, count: Ints) -> None:
    """A season counts at a lead if both approaches forecast it."""
    subset_of, median = np.empty(len(wrsi), np.int64), median_of(wrsi)
    for season in range(len(wrsi)):
        percent = 100 * np.float64(wrsi[season]) / median
        subset_of[season] = DRY if percent < DRY_BELOW else WET if percent > WET_ABOVE else AVERAGE
    sums = np.empty((4, 3))  # for each subset, each approach's squared errors and the seasons
    for lead in range(forecast.shape[1]):
        truth = first = second = sums[:] = 0.0
        for season in range(len(wrsi)):
            value = np.float64(wrsi[season])
            a, b = forecast[0, lead, season] - value, forecast[1, lead, season] - value
            if not np.isnan(a + b):
                truth, first, second = truth + value, first + a, second + b
                sums[subset_of[season], 0] += a * a
                sums[subset_of[season], 1] += b * b
                sums[subset_of[season], 2] += 1
        bias[0, lead], bias[1, lead] = 100 * first / truth, 100 * second / truth
        for column in range(3):
            sums[ALL, column] = sums[DRY, column] + sums[AVERAGE, column] + sums[WET, column]
        for subset in range(4):
            count[lead, subset] = seasons = sums[subset, 2]
            for approach in range(2):
                rmse[approach, lead, subset] = np.sqrt(sums[subset, approach] / seasons)


@jit
def _spread(wrsi: Floats, other: Floats) -> float:
    """The sample standard deviation of `wrsi`, over the seasons that `other` has too."""
    count = total = squares = 0.0
    for season in range(len(wrsi)):
        if not np.isnan(wrsi[season] + other[season]):
            value = np.float64(wrsi[season])
            count, total, squares = count + 1, total + value, squares + value * value
    return float(np.sqrt(greatest(0.0, squares - total * total / count) / (count - 1)))


@kernel(
    "f4(approach, observed, season), f4(season), f4(season), i1(season), f4(season), i8(subset)"
    "-> f4(approach, observed), f4(approach, observed, subset), i2(observed, subset),"
    "f4(), f4(), i1()"
)
def hindcast_skill(
    forecast: Floats,
    wrsi: Floats,
    start: Floats,
    status: Ints,
    wrsi_normal_refet: Floats,
    subsets: Ints,
    bias: Floats,
    rmse: Floats,
    seasons_scored: Ints,
    no_start_share: Floats,
    spread_change: Floats,
    skill_status: Ints,
) -> None:
    failed = started = complete = 0
    for season in range(len(status)):
        failed += status[season] == Status.NO_START.value
        complete += status[season] == Status.COMPLETE.value
        started += not np.isnan(start[season])
    share = np.float64(failed) / np.float64(failed + started)
    no_start_share[0], skill_status[0] = share, Skill.SCORED.value
    if status[0] == Status.MASKED.value:
        skill_status[0] = Skill.MASKED.value
    elif share > MOST_NO_STARTS:
        skill_status[0] = Skill.OFTEN_NO_START.value
    elif complete < 2:
        skill_status[0] = Skill.MISSING_INPUT.value

    if skill_status[0] == Skill.SCORED.value:
        _score(forecast, wrsi, bias, rmse, seasons_scored)
        spread_change[0] = _spread(wrsi, wrsi_normal_refet) - _spread(wrsi_normal_refet, wrsi)
    else:
        bias[:] = rmse[:] = spread_change[0] = np.nan
        seasons_scored[:] = 0
