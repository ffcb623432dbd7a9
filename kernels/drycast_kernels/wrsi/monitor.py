"""The season under way in a cell: its state to date, and its end under each year's weather."""

import numpy as np

from drycast_kernels.compile import Floats, Ints, jit, kernel
from drycast_kernels.crop import growth_stage, lis_stage
from drycast_kernels.wrsi.balance import AET, DEMAND, SOIL, SPIN_UP, SURPLUS, WRSI, grow, new_ledger
from drycast_kernels.wrsi.cell import CELL, Cell, climatology, grow_cell, recorded
from drycast_kernels.wrsi.start import (
    NO_START,
    ONSET_RAIN,
    YET_TO_START,
    Status,
    allowed_starts,
    find_start,
)


@jit
def splice(own: Floats, other: Floats, future: int, ahead: Floats, joined: Floats) -> Floats:
    """A season's own weather, then another's from index `future` on.

    `ahead` has a row for each coming dekad that a forecast covers: its mm, and its share of the
    dekad's days. The other season supplies the remaining share.
    """
    for t in range(len(joined)):
        joined[t] = own[t] if t < future else other[t]
        if 0 <= t - future < len(ahead):
            forecast, share = ahead[t - future, 0], ahead[t - future, 1]
            joined[t] = forecast + (1 - share) * other[t] if share < 1 else forecast
    return joined


@jit
def _grow_scenario(cell: Cell, rain: Floats, refet: Floats, first: int, ledger: Floats) -> int:
    """Grow the last season's crop in this weather, from a later start if it has none or replants.

    Returns the start, or minus a `Status`. With no start, WRSI is 0.
    """
    plot, curves, start = cell.plot, cell.curves, cell.starts[-1]
    if plot.restart or start < 0:
        found = find_start(rain, refet, (first, len(rain)), plot, curves)
        start = found if start < 0 else max(start, found)
    if start >= 0:
        grow(rain, refet, start, first, plot, curves, ledger)
    else:
        ledger[:, WRSI] = 0 if start == NO_START else np.nan
    return int(start)


@kernel(
    CELL.format("season") + ", i8(stage)"
    "-> i1(), f4(), f4(), f4(), f4(), f4(), f4(stage), f4(stage), f4(stage), f4(), f4()"
)
def season_to_date(
    precip: Floats,
    pet: Floats,
    opens: Ints,
    window: int,
    whc: float,
    lgp: float,
    crop: Floats,
    rules: Floats,
    usual: float,
    stages: Ints,
    status: Ints,
    start: Floats,
    observed: Floats,
    wrsi_to_date: Floats,
    soil_water_index: Floats,
    progress: Floats,
    aet_by_stage: Floats,
    requirement_by_stage: Floats,
    surplus_by_stage: Floats,
    largest_deficit: Floats,
    largest_surplus: Floats,
) -> None:
    """The state of the one season in `opens` at the end of the record."""
    start[0] = observed[0] = wrsi_to_date[0] = soil_water_index[0] = progress[0] = np.nan
    aet_by_stage[:] = requirement_by_stage[:] = surplus_by_stage[:] = np.nan
    largest_deficit[0] = largest_surplus[0] = np.nan
    cell = grow_cell(precip, pet, opens, window, whc, lgp, crop, rules, usual)
    plot, begins, ledger = cell.plot, cell.starts[0], cell.ledgers[0]
    status[0] = cell.statuses[0]
    if begins < 0:
        return
    seen = min(plot.dekads, recorded(opens[0], len(precip))[1] - begins)
    start[0], observed[0] = begins - SPIN_UP, seen
    progress[0] = 100 * min(1, seen / plot.lgp)
    if status[0] == Status.MISSING_INPUT.value:
        return

    wrsi_to_date[0], soil_water_index[0] = ledger[seen, WRSI], 100 * ledger[seen, SOIL] / whc
    aet_by_stage[:] = requirement_by_stage[:] = surplus_by_stage[:] = 0
    largest_deficit[0] = largest_surplus[0] = 0
    for age in range(1, seen + 1):
        stage = lis_stage(age / plot.lgp) if plot.lis else growth_stage(age / plot.lgp, crop)
        aet = ledger[age, AET] - ledger[age - 1, AET]
        demand = ledger[age, DEMAND] - ledger[age - 1, DEMAND]
        surplus = ledger[age, SURPLUS] - ledger[age - 1, SURPLUS]
        aet_by_stage[stage] += aet
        requirement_by_stage[stage] += demand
        surplus_by_stage[stage] += surplus
        largest_deficit[0] = max(largest_deficit[0], demand - aet)
        largest_surplus[0] = max(largest_surplus[0], surplus)


@kernel(
    CELL.format("scenario") + ", i8(), f4(ahead, part), i1()"
    "-> f4(), f4(scenario), f4(scenario), f4(scenario), i1(scenario), f4(), f4(), f4(), f4(), i1()"
)
def season_scenarios(
    precip: Floats,
    pet: Floats,
    opens: Ints,
    window: int,
    whc: float,
    lgp: float,
    crop: Floats,
    rules: Floats,
    usual: float,
    now: int,
    ahead: Floats,
    before_start: int,
    extended: Floats,
    scenario_wrsi: Floats,
    scenario_starts: Floats,
    past_start: Floats,
    scenario_lost: Ints,
    median_wrsi: Floats,
    median_start: Floats,
    no_start_share: Floats,
    last_year_wrsi: Floats,
    awaiting_confirmation: Ints,
) -> None:
    """Finish the season that opened at position `now` with each scenario's weather."""
    extended[0] = median_wrsi[0] = median_start[0] = no_start_share[0] = last_year_wrsi[0] = np.nan
    scenario_wrsi[:] = scenario_starts[:] = past_start[:] = np.nan
    awaiting_confirmation[0] = 0
    count, opens = len(opens), np.concatenate((opens, np.array([now - 36, now])))
    cell = grow_cell(precip, pet, opens, window, whc, lgp, crop, rules, usual)
    plot, _, rain, refet, starts, statuses, ledgers = cell
    for other in range(count):
        scenario_lost[other] = statuses[other] == Status.MISSING_INPUT.value
        past_start[other] = starts[other] - SPIN_UP if starts[other] >= 0 else np.nan
    if not len(rain):
        return
    past, start, ledger = starts[:count], starts[-1], new_ledger(plot)
    started, failed = past[past >= 0], (past == NO_START).sum()
    median_wrsi[0] = np.nanmedian(ledgers[:count, -1, WRSI])
    last_year_wrsi[0] = ledgers[-2, -1, WRSI]
    median_start[0] = np.median(started) - SPIN_UP if len(started) else np.nan
    no_start_share[0] = np.float64(failed) / np.float64(failed + len(started))

    first, future = recorded(now, len(precip))
    joined, no_forecast = np.empty((2, rain.shape[1]), np.float32), ahead[:0]
    if start >= 0 or start == NO_START:
        scenario_starts[:] = start >= 0
    if start == NO_START and before_start:
        scenario_wrsi[:] = 0
    if start == YET_TO_START:
        earliest, stop = allowed_starts(plot)
        for t in range(max(earliest, future - 2), min(stop, future)):
            awaiting_confirmation[0] |= rain[-1, t] >= ONSET_RAIN
    if statuses[-1] == Status.COMPLETE.value:
        extended[0] = scenario_wrsi[:] = ledgers[-1, -1, WRSI]
    elif start >= 0 or start == YET_TO_START:
        # The climatology takes the place of last year, as one more scenario.
        rain[count], refet[count] = climatology(rain[:count]), climatology(refet[:count])
        for other in range(count + 1):
            p = splice(rain[-1], rain[other], future, ahead, joined[0])
            e = splice(refet[-1], refet[other], future, no_forecast, joined[1])
            if start >= 0 and (other == count or past[other] >= 0):
                _grow_scenario(cell, p, e, first, ledger)
                result = extended[:1] if other == count else scenario_wrsi[other:]
                result[0] = ledger[-1, WRSI]
                if other < count and statuses[-1] == Status.IN_PROGRESS.value:
                    scenario_lost[other] |= np.isnan(result[0])
            elif start < 0 and other < count:
                found = _grow_scenario(cell, p, e, first, ledger)
                scenario_starts[other] = 1 if found >= 0 else 0 if found == NO_START else np.nan
                if before_start:
                    scenario_wrsi[other] = ledger[-1, WRSI]
                    scenario_lost[other] |= np.isnan(scenario_wrsi[other])


@kernel(
    CELL.format("scenario") + ", i8(), f4(ahead, part), i1(), i8(), i8(age)"
    "-> f4(), f4(), f4(age), f4(age), f4(scenario, age)"
)
def season_plume(
    precip: Floats,
    pet: Floats,
    opens: Ints,
    window: int,
    whc: float,
    lgp: float,
    crop: Floats,
    rules: Floats,
    usual: float,
    now: int,
    ahead: Floats,
    before_start: int,
    most_seen: int,
    ages: Ints,
    start: Floats,
    observed: Floats,
    actual: Floats,
    extended: Floats,
    scenario_wrsi: Floats,
) -> None:
    """WRSI to date at each age of the crop, with scenarios from `most_seen` dekads at most."""
    start[0] = observed[0] = actual[:] = extended[:] = scenario_wrsi[:] = np.nan
    count, opens = len(opens), np.append(opens, now)
    cell = grow_cell(precip, pet, opens, window, whc, lgp, crop, rules, usual)
    plot, _, rain, refet, starts, _, ledgers = cell
    begins = starts[-1]
    if begins < 0 and not (before_start and begins == YET_TO_START):
        return
    first, future = recorded(now, len(precip))
    shown, observed[0] = min(plot.dekads, len(ages)), 0
    if begins >= 0:
        future = min(future, begins + most_seen)
        start[0], observed[0] = begins - SPIN_UP, min(plot.dekads, future - begins)
        actual[:shown] = ledgers[-1, 1 : shown + 1, WRSI]

    joined, ledger = np.empty((2, rain.shape[1]), np.float32), new_ledger(plot)
    normal_rain, normal_refet = climatology(rain[:count]), climatology(refet[:count])
    for other in range(count + (begins >= 0)):
        normal = other == count
        if normal or ((starts[other] >= 0 or begins < 0) and opens[other] != now):
            p = splice(rain[-1], normal_rain if normal else rain[other], future, ahead, joined[0])
            e = normal_refet if normal else refet[other]
            e = splice(refet[-1], e, future, ahead[:0], joined[1])
            _grow_scenario(cell, p, e, first, ledger)
            if not np.isnan(ledger[-1, WRSI]):
                (extended if normal else scenario_wrsi[other])[:shown] = ledger[1 : shown + 1, WRSI]
