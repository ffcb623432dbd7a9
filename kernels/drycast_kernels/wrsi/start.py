"""The start of season: 25 mm in a dekad, then 20 mm in the next two."""

from enum import IntEnum

import numpy as np

from drycast_kernels.compile import Floats, jit
from drycast_kernels.wrsi.balance import (
    CRITICAL,
    KC,
    SPIN_UP,
    Plot,
    actual_et,
    bare_soil,
    rounded,
    satisfaction,
)
from drycast_kernels.wrsi.vectors import least

ONSET_RAIN, FOLLOWING_RAIN = 25.0, 20.0
MOST_EARLY, MOST_LATE = 2, 9  # dekads from the usual start, where one is given
REPLANT_WRSI, REPLANT_PROGRESS = 30, 40

Span = tuple[int, int]  # where a row's record begins, and where the future does


class Status(IntEnum):
    """Why a season has a WRSI, or has none."""

    COMPLETE = 0
    NO_START = 1
    YET_TO_START = 2
    MISSING_INPUT = 3
    MASKED = 4
    IN_PROGRESS = 5


# A search returns an index, or minus the reason that it found none.
NO_START, YET_TO_START = -Status.NO_START.value, -Status.YET_TO_START.value
MISSING_INPUT = -Status.MISSING_INPUT.value


@jit
def start_at(rain: Floats, t: int, future: int) -> int:
    """`t` if a season starts there. An unknown dekad matters only if it could change that."""
    following = rain[t + 1] + rain[t + 2]
    if rain[t] < ONSET_RAIN or following < FOLLOWING_RAIN:
        return NO_START
    if rain[t] >= ONSET_RAIN and following >= FOLLOWING_RAIN:
        return t
    for dekad in range(t, min(t + 3, future)):
        if np.isnan(rain[dekad]):
            return MISSING_INPUT
    return YET_TO_START


@jit
def allowed_starts(plot: Plot) -> tuple[int, int]:
    """The indices at which a season may start."""
    if np.isnan(plot.usual):
        return SPIN_UP, SPIN_UP + plot.window
    earliest = max(0, int(plot.usual) - MOST_EARLY)
    latest = min(plot.window - 1, int(plot.usual) + MOST_LATE)
    return SPIN_UP + earliest, SPIN_UP + latest + 1


@jit
def find_start(rain: Floats, refet: Floats, span: Span, plot: Plot, curves: Floats) -> int:
    """The index of the start, or minus a `Status`."""
    if plot.restart:
        return _last_planting(rain, refet, span, plot, curves)
    earliest, stop = allowed_starts(plot)
    found = NO_START
    for t in range(earliest, stop):
        found = start_at(rain, t, span[1])
        if found != NO_START:
            break
    return found


@jit
def _last_planting(rain: Floats, refet: Floats, span: Span, plot: Plot, curves: Floats) -> int:
    """GeoWRSI's replanting: a trial balance cancels a start if the young crop fails."""
    earliest, stop = allowed_starts(plot)
    start, soil, total_aet, total_demand = NO_START, 0.0, 0.0, 0.0
    for t in range(max(0, span[0]), SPIN_UP + plot.window + 8):
        trial_rain = rain[t] if t < SPIN_UP + plot.window else 0.0
        if start < 0:
            soil = bare_soil(soil, trial_rain, refet[t], plot)
        else:
            age = t - start + 1
            if t >= span[1] or rounded(100 * age / plot.lgp) > REPLANT_PROGRESS:
                break
            water, demand = soil + trial_rain, curves[age, KC] * refet[t]
            if np.isnan(water + demand):
                return MISSING_INPUT
            aet = actual_et(water, demand, curves[age, CRITICAL], plot)
            soil = least(plot.whc, water - aet)
            total_aet, total_demand = total_aet + aet, total_demand + demand
            if rounded(satisfaction(total_aet, total_demand)) <= REPLANT_WRSI:
                start, total_aet, total_demand = NO_START, 0.0, 0.0
        if start < 0 and earliest <= t < stop:
            start = start_at(rain, t, span[1])
            if start < NO_START:
                break
    return start
