"""Turner's bias and RMSE of a cell's hindcast, for all seasons and by how they turned out."""

from enum import IntEnum

import numpy as np

from drycast_kernels.compile import Floats, Ints, jit, kernel, vectorised
from drycast_kernels.wrsi.start import Status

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
def _subsets(wrsi: Floats) -> Floats:
    """1 where a season belongs to a subset, as (subset, season)."""
    member, median = np.zeros((4, len(wrsi)), np.float32), np.nanmedian(wrsi)
    for season, value in enumerate(wrsi):
        if not np.isnan(value):
            percent = 100 * np.float64(value) / median
            kind = DRY if percent < DRY_BELOW else WET if percent > WET_ABOVE else AVERAGE
            member[ALL, season] = member[kind, season] = 1
    return member


@vectorised
def _score(forecast: Floats, wrsi: Floats, bias: Floats, rmse: Floats, count: Ints) -> None:
    member, zero, one = _subsets(wrsi), np.float32(0), np.float32(1)
    errors, scored = np.empty((2, len(wrsi)), np.float32), np.empty(len(wrsi), np.float32)
    for lead in range(forecast.shape[1]):
        truth = first = second = zero
        for season in range(len(wrsi)):
            a, b = (
                forecast[0, lead, season] - wrsi[season],
                forecast[1, lead, season] - wrsi[season],
            )
            both = not np.isnan(a + b)
            a, b = (a if both else zero), (b if both else zero)
            errors[0, season], errors[1, season], scored[season] = (
                a * a,
                b * b,
                one if both else zero,
            )
            truth, first, second = truth + (wrsi[season] if both else zero), first + a, second + b
        bias[0, lead], bias[1, lead] = 100 * first / truth, 100 * second / truth
        for subset in range(4):
            seasons = first = second = zero
            for season in range(len(wrsi)):
                seasons += member[subset, season] * scored[season]
                first += member[subset, season] * errors[0, season]
                second += member[subset, season] * errors[1, season]
            rmse[0, lead, subset] = np.sqrt(first / seasons)
            rmse[1, lead, subset] = np.sqrt(second / seasons)
            count[lead, subset] = seasons


@jit
def _spread_change(wrsi: Floats, other: Floats) -> float:
    """The sample standard deviation of `wrsi` minus that of `other`, where both exist."""
    count, sums, squares = 0, np.zeros(2), np.zeros(2)
    for season in range(len(wrsi)):
        if not np.isnan(wrsi[season] + other[season]):
            count += 1
            for which, value in enumerate((np.float64(wrsi[season]), np.float64(other[season]))):
                sums[which] += value
                squares[which] += value * value
    spreads = np.sqrt(np.maximum(squares - sums * sums / count, 0) / (count - 1))
    return float(spreads[0] - spreads[1])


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
        truth = np.ascontiguousarray(wrsi)
        _score(np.ascontiguousarray(forecast), truth, bias, rmse, seasons_scored)
        spread_change[0] = _spread_change(truth, wrsi_normal_refet)
    else:
        bias[:] = rmse[:] = spread_change[0] = np.nan
        seasons_scored[:] = 0
