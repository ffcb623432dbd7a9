"""The season under way in a cell: its state to date, and its end under each year's weather."""

import numpy as np

from drycast_kernels.compile import Floats, Ints, kernel
from drycast_kernels.crop import growth_stage, lis_stage
from drycast_kernels.sorting import median_of
from drycast_kernels.wrsi.balance import AET, DEMAND, SOIL, SPIN_UP, SURPLUS, WRSI
from drycast_kernels.wrsi.cell import CELL, grow_cell, recorded
from drycast_kernels.wrsi.splicing import grow_scenarios, with_this_season
from drycast_kernels.wrsi.start import NO_START, ONSET_RAIN, YET_TO_START, Status, allowed_starts
from drycast_kernels.wrsi.strips import kernel_in_strips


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
    for stage in range(len(stages)):
        aet_by_stage[stage] = requirement_by_stage[stage] = surplus_by_stage[stage] = np.nan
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
    for stage in range(len(stages)):
        aet_by_stage[stage] = requirement_by_stage[stage] = surplus_by_stage[stage] = 0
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


@kernel_in_strips(
    CELL.format("scenario") + ", i8(), f4(ahead, part), i1(), i8(age)"
    "-> f4(), f4(scenario), f4(scenario), f4(scenario), i1(scenario), f4(), f4(), f4(), f4(), i1(),"
    "f4(scenario, age)"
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
    ages: Ints,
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
    paths: Floats,
) -> None:
    """Finish the season that opened at position `now` with each scenario's weather.

    `paths` are WRSI to date at each of `ages`. A scenario that is dropped has only the crop's own.
    """
    count, opens = len(opens), with_this_season(opens, now)
    cell = grow_cell(precip, pet, opens, window, whc, lgp, crop, rules, usual)
    plot, _, rain, _, starts, _, statuses, ledgers = cell
    start, status, future = starts[-1], statuses[-1], recorded(now, len(precip))[1]
    past_wrsi, failed, started = np.empty(count), 0.0, 0.0
    for other in range(count):
        past_wrsi[other] = ledgers[other, -1, WRSI]
        past_start[other] = starts[other] - SPIN_UP if starts[other] >= 0 else np.nan
        failed, started = failed + (starts[other] == NO_START), started + (starts[other] >= 0)
        scenario_lost[other] = statuses[other] == Status.MISSING_INPUT.value
        scenario_starts[other] = 1 if start >= 0 else 0 if start == NO_START else np.nan
        scenario_wrsi[other] = 0 if start == NO_START and before_start else np.nan
    median_wrsi[0], median_start[0] = median_of(past_wrsi), median_of(past_start)
    no_start_share[0], last_year_wrsi[0] = failed / (failed + started), ledgers[-2, -1, WRSI]

    extended[0], awaiting_confirmation[0], ends = np.nan, 0, ledgers[:0]
    if status == Status.COMPLETE.value:
        extended[0] = scenario_wrsi[:] = ledgers[-1, -1, WRSI]
    elif start >= 0:
        ends = grow_scenarios(cell, future, ahead)[1]
        extended[0] = ends[count, -1, WRSI]
        for other in range(count):
            scenario_wrsi[other] = ends[other, -1, WRSI]
            if starts[other] >= 0 and status == Status.IN_PROGRESS.value:
                scenario_lost[other] |= np.isnan(ends[other, -1, WRSI])
    elif start == YET_TO_START:
        earliest, stop = allowed_starts(plot)
        for t in range(max(earliest, future - 2), min(stop, future)):
            awaiting_confirmation[0] |= rain[-1, t] >= ONSET_RAIN
        later, ends = grow_scenarios(cell, future, ahead)
        for other in range(count):
            found = later[other]
            scenario_starts[other] = 1 if found >= 0 else 0 if found == NO_START else np.nan
            if before_start:
                scenario_wrsi[other] = ends[other, -1, WRSI]
                scenario_lost[other] |= np.isnan(ends[other, -1, WRSI])

    for other in range(count):
        ran = len(ends) > 0 and not np.isnan(scenario_wrsi[other])
        for age in range(1, len(ages) + 1):
            grown = min(age, plot.dekads)  # a crop that is harvested early keeps its last WRSI
            paths[other, age - 1] = ends[other, grown, WRSI] if ran else ledgers[-1, grown, WRSI]


@kernel_in_strips(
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
    count, opens = len(opens), with_this_season(opens, now)
    cell = grow_cell(precip, pet, opens, window, whc, lgp, crop, rules, usual)
    begins, dekads, ledgers = cell.starts[-1], cell.plot.dekads, cell.ledgers
    if begins < 0 and not (before_start and begins == YET_TO_START):
        return
    future, observed[0] = recorded(now, len(precip))[1], 0
    if begins >= 0:
        future = min(future, begins + most_seen)
        start[0], observed[0] = begins - SPIN_UP, min(dekads, future - begins)

    ends = grow_scenarios(cell, future, ahead)[1]
    for age in range(1, min(dekads, len(ages)) + 1):
        actual[age - 1] = ledgers[-1, age, WRSI]
        if not np.isnan(ends[count, -1, WRSI]):
            extended[age - 1] = ends[count, age, WRSI]
        for other in range(count):
            if opens[other] != now and not np.isnan(ends[other, -1, WRSI]):
                scenario_wrsi[other, age - 1] = ends[other, age, WRSI]
