"""The Outlook of every season of a cell on fixed dates, as a monitor would have given it.

As in the hindcast by lead, `rules` must be the default: all zero.
"""

import numpy as np

from drycast_kernels.compile import Floats, Ints, jit
from drycast_kernels.sorting import ranked
from drycast_kernels.wrsi.balance import SPIN_UP, WRSI
from drycast_kernels.wrsi.cell import CELL, Cell, grow_cell
from drycast_kernels.wrsi.lanes import FIRST_FORECAST, blank, whole_vectors
from drycast_kernels.wrsi.scenarios_on_date import scenarios_by_date
from drycast_kernels.wrsi.skill import DRY_BELOW, FAILURE_BELOW
from drycast_kernels.wrsi.spread import MEAN, QUANTILES, STRANDED, describe, put
from drycast_kernels.wrsi.start import NO_START
from drycast_kernels.wrsi.strips import kernel_in_strips
from drycast_kernels.wrsi.weights import WEIGHTS, Weights, weigh


@kernel_in_strips(
    CELL.format("season")
    + f", f4(season), f4(season), i8(issued), i1(), {WEIGHTS}, i8(issued), f8(quantile), i8(kept)"
    "-> f4(season), f4(season), i1(season), f4(season),"
    "f4(issued, season), f4(quantile, issued, season), f4(issued, season), f4(issued, season),"
    "i1(issued, season), i1(issued, season), f4(issued, season, kept), f4(issued, season, kept)"
)
def outlooks_by_date(
    precip: Floats,
    pet: Floats,
    opens: Ints,
    window: int,
    whc: float,
    lgp: float,
    crop: Floats,
    rules: Floats,
    usual: float,
    lgps: Floats,
    usuals: Floats,
    elapsed: Ints,
    weighted: int,
    table: Floats,
    slope: Floats,
    outcome: Floats,
    issue_of: Ints,
    levels: Floats,
    kept: Ints,
    wrsi: Floats,
    start: Floats,
    status: Ints,
    median_wrsi: Floats,
    outlook: Floats,
    quantiles: Floats,
    probability_of_failure: Floats,
    probability_below_normal: Floats,
    started: Ints,
    no_analogue: Ints,
    scenario_wrsi: Floats,
    weights: Floats,
) -> None:
    """Forecasts issued `elapsed` dekads after each window opens.

    Each season has its own `lgps` and `usuals`, which the other years gave, for its truth too. The
    scenarios themselves are returned, in place of their spread, if `kept` has a place for each.
    """
    seasons, dates, keeping = len(opens), len(elapsed), len(kept) == len(opens)
    ends = blank(whole_vectors(seasons * dates), seasons + 1)
    left = np.empty(seasons, np.int64)
    for season in range(seasons):
        left[season] = True
    cell = grow_cell(precip, pet, opens, window, whc, lgp, crop, rules, usual)
    idle = not cell.rain.size
    for season in range(seasons):
        if left[season]:
            alike, own = _take_alike(lgps, usuals, season, left), cell
            if not (idle or (_same(lgps[season], lgp) and _same(usuals[season], usual))):
                plot = window, whc, lgps[season], crop, rules, usuals[season]
                own = grow_cell(precip, pet, opens, *plot)
            _truth(own, alike, elapsed, wrsi, start, status, started)
            _medians_without(alike, own.ledgers, median_wrsi)
            if own.rain.size:
                scenarios_by_date(own, elapsed, alike, ends)
    if idle:
        outlook[:] = quantiles[:] = probability_of_failure[:] = probability_below_normal[:] = np.nan
        scenario_wrsi[:], weights[:], no_analogue[:] = np.nan, np.nan, 0
        return

    shares, limits = blank(len(ends) if weighted else 0, seasons), blank(2, len(ends))
    if weighted:
        _weights((table, slope, outcome), issue_of, shares)
    for row in range(seasons * dates):
        season = row // dates
        ends[row, season] = np.nan  # no season is its own scenario
        limits[0, row], limits[1, row] = FAILURE_BELOW, median_wrsi[season] * (DRY_BELOW / 100)
    if keeping:
        _keep(ends, shares, scenario_wrsi, weights)
    else:
        scenario_wrsi[:] = weights[:] = np.nan

    found = describe(ends, shares, seasons, levels, limits[:0], limits)
    put(found[STRANDED], no_analogue)
    put(found[MEAN], outlook)
    if keeping:
        found[QUANTILES:] = np.nan
    for index in range(len(levels)):
        put(found[QUANTILES + index], quantiles[index])
    put(found[-2], probability_of_failure)
    put(found[-1], probability_below_normal)


@jit
def _truth(
    cell: Cell,
    wanted: Ints,
    elapsed: Ints,
    wrsi: Floats,
    start: Floats,
    status: Ints,
    started: Ints,
) -> None:
    for season in wanted:
        begins, status[season] = cell.starts[season], cell.statuses[season]
        wrsi[season] = 0 if begins == NO_START else cell.ledgers[season, -1, WRSI]
        start[season] = begins - SPIN_UP if begins >= 0 else np.nan
        for date in range(len(elapsed)):
            started[date, season] = 0 <= begins <= SPIN_UP + elapsed[date] - FIRST_FORECAST


@jit
def _medians_without(wanted: Ints, ledgers: Floats, median: Floats) -> None:
    """For each of the `wanted` seasons, the median WRSI of the other years."""
    wrsi = ledgers[:, -1, WRSI]
    known = ranked(wrsi)
    for season in wanted:
        own, median[season] = wrsi[season], np.nan
        others = len(known) if np.isnan(own) else len(known) - 1
        if others > 0:
            low, high = (others - 1) // 2, others // 2
            middle = known[low + (known[low] >= own)] + known[high + (known[high] >= own)]
            median[season] = middle / 2


@jit
def _same(a: float, b: float) -> bool:
    return a == b or (a != a and b != b)


@jit
def _take_alike(lgps: Floats, usuals: Floats, first: int, left: Ints) -> Ints:
    """Take from those `left` the seasons with the LGP and the usual start of the `first`."""
    alike, count = np.empty(len(left), np.int64), 0
    for season in range(first, len(left)):
        if _same(lgps[season], lgps[first]) and _same(usuals[season], usuals[first]):
            alike[count], left[season], count = season, False, count + 1
    return alike[:count]


@jit
def _weights(given: Weights, issue_of: Ints, weights: Floats) -> None:
    """Fill `weights(forecast, scenario)`."""
    own = np.empty(given[0].shape[1])
    for season in range(len(own)):
        for date in range(len(issue_of)):
            weigh(given, issue_of[date], season, own)
            for year in range(len(own)):
                weights[season * len(issue_of) + date, year] = own[year]


@jit
def _keep(ends: Floats, shares: Floats, scenario_wrsi: Floats, weights: Floats) -> None:
    """The scenarios, with weights that sum to one, so that cells' can be averaged."""
    dates, seasons, years = weights.shape
    for row in range(seasons * dates):
        season, date, total = row // dates, row % dates, np.float32(0)
        for year in range(years):
            weights[date, season, year] = shares[row, year] if len(shares) else year != season
            total += weights[date, season, year]
        for year in range(years):
            scenario_wrsi[date, season, year] = ends[row, year]
            weights[date, season, year] = weights[date, season, year] / total if total > 0 else 0
