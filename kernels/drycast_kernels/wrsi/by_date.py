"""The Outlook of every season of a cell on fixed dates, as a monitor would have given it.

As in the hindcast by lead, `rules` must be the default: all zero.
"""

import numpy as np

from drycast_kernels.compile import Bools, Floats, Ints, inline, jit, kernel
from drycast_kernels.ensemble import sort_members
from drycast_kernels.wrsi.balance import SPIN_UP, WRSI
from drycast_kernels.wrsi.batches import new_lanes
from drycast_kernels.wrsi.cell import CELL, Cell, grow_cell
from drycast_kernels.wrsi.lanes import FIRST_FORECAST
from drycast_kernels.wrsi.scenarios_on_date import scenarios_on
from drycast_kernels.wrsi.skill import DRY_BELOW, FAILURE_BELOW
from drycast_kernels.wrsi.spread import (
    chances_below,
    count_members,
    means,
    quantiles_of,
    sort_lanes,
)
from drycast_kernels.wrsi.start import NO_START
from drycast_kernels.wrsi.weights import WEIGHTS, tilt


@kernel(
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
    cell = grow_cell(precip, pet, opens, window, whc, lgp, crop, rules, usual)
    seasons, dates = len(opens), len(elapsed)
    median_wrsi[:], started[:] = np.nan, 0
    if not len(cell.rain):
        _truth(cell, np.arange(seasons), wrsi, start, status)
        outlook[:] = quantiles[:] = probability_of_failure[:] = probability_below_normal[:] = np.nan
        scenario_wrsi[:], weights[:], no_analogue[:] = np.nan, np.nan, 0
        return

    ends = np.full((dates, seasons, seasons), np.nan, np.float32)
    firsts, left = SPIN_UP - opens, np.ones(seasons, np.bool_)
    for season in range(seasons):
        if left[season]:
            alike, own = _take_alike(lgps, usuals, season, left), cell
            if not (_same(lgps[season], lgp) and _same(usuals[season], usual)):
                plot = window, whc, lgps[season], crop, rules, usuals[season]
                own = grow_cell(precip, pet, opens, *plot)
            _truth(own, alike, wrsi, start, status)
            if len(own.rain):
                _replay(own, alike, firsts, elapsed, ends, median_wrsi, started)

    lanes = (dates * seasons + 15) // 16 * 16
    values, shares = _as_lanes(ends, lanes), np.ones((seasons, lanes), np.float32)
    normal, row = np.zeros(lanes, np.float32), np.empty(seasons)
    for date, issue in enumerate(issue_of):
        for season in range(seasons):
            lane = date * seasons + season
            values[season, lane], normal[lane] = np.nan, median_wrsi[season] * (DRY_BELOW / 100)
            if weighted:
                tilt(table[issue, season], slope[issue, season], outcome[issue], row)
                for year in range(seasons):
                    shares[year, lane] = row[year]
            shares[season, lane] = 0
    if len(kept) == seasons:
        _keep(values, shares, scenario_wrsi, weights)
    else:
        scenario_wrsi[:] = weights[:] = np.nan

    stranded, failure = np.empty(lanes, np.int8), np.full(lanes, FAILURE_BELOW, np.float32)
    totals = count_members(values, shares, stranded)
    _put(stranded, no_analogue)
    _put(means(values, shares, totals), outlook)
    if len(kept) == seasons:
        quantiles[:] = probability_of_failure[:] = probability_below_normal[:] = np.nan
        return
    _put(chances_below(values, shares, totals, failure), probability_of_failure)
    _put(chances_below(values, shares, totals, normal), probability_below_normal)
    sort_lanes(values, shares, weighted > 0)
    for index, level in enumerate(levels):
        _put(quantiles_of(values, shares, totals, level), quantiles[index])


@jit
def _truth(cell: Cell, wanted: Ints, wrsi: Floats, start: Floats, status: Ints) -> None:
    for season in wanted:
        begins, status[season] = cell.starts[season], cell.statuses[season]
        wrsi[season] = 0 if begins == NO_START else cell.ledgers[season, -1, WRSI]
        start[season] = begins - SPIN_UP if begins >= 0 else np.nan


@jit
def _replay(
    cell: Cell,
    wanted: Ints,
    firsts: Ints,
    elapsed: Ints,
    ends: Floats,
    median: Floats,
    started: Ints,
) -> None:
    """The scenarios of the `wanted` seasons on each date, and the median of the other years."""
    lanes = new_lanes(cell)
    for date, dekads in enumerate(elapsed):
        scenarios_on(cell, lanes, SPIN_UP + dekads, firsts, wanted, ends[date])
        for season in wanted:
            started[date, season] = 0 <= cell.starts[season] <= SPIN_UP + dekads - FIRST_FORECAST
    _medians_without(wanted, cell.ledgers[:, -1, WRSI], median)


@jit
def _medians_without(wanted: Ints, wrsi: Floats, median: Floats) -> None:
    ranked = np.empty(len(wrsi))
    count = sort_members(wrsi, np.ones(len(wrsi)), ranked, np.empty(len(wrsi)))
    for season in wanted:
        own = wrsi[season]
        others = count if np.isnan(own) else count - 1
        if others > 0:
            low, high = (others - 1) // 2, others // 2
            middle = ranked[low + (ranked[low] >= own)] + ranked[high + (ranked[high] >= own)]
            median[season] = middle / 2


@inline
def _same(a: float, b: float) -> bool:
    return a == b or bool(np.isnan(a) and np.isnan(b))


@jit
def _take_alike(lgps: Floats, usuals: Floats, first: int, left: Bools) -> Ints:
    """Take from those `left` the seasons with the LGP and the usual start of the `first`."""
    alike, count = np.empty(len(left), np.int64), 0
    for season in range(first, len(left)):
        if _same(lgps[season], lgps[first]) and _same(usuals[season], usuals[first]):
            alike[count], left[season], count = season, False, count + 1
    return alike[:count]


@jit
def _as_lanes(ends: Floats, lanes: int) -> Floats:
    """From (date, season, scenario) to (scenario, lane), with empty lanes at the end."""
    rows = ends.reshape(-1, ends.shape[2])
    values = np.full((rows.shape[1], lanes), np.nan, np.float32)
    for year in range(rows.shape[1]):
        for lane in range(len(rows)):
            values[year, lane] = rows[lane, year]
    return values


@jit
def _keep(values: Floats, shares: Floats, scenario_wrsi: Floats, weights: Floats) -> None:
    """Back again, with weights that sum to one, so that cells' can be averaged."""
    dates, seasons, years = weights.shape
    for lane in range(dates * seasons):
        date, season, total = lane // seasons, lane % seasons, np.float32(0)
        for year in range(years):
            total += shares[year, lane]
        for year in range(years):
            scenario_wrsi[date, season, year] = values[year, lane]
            weights[date, season, year] = shares[year, lane] / total if total > 0 else 0


@inline
def _put(lanes: Floats | Ints, result: Floats | Ints) -> None:
    dates, seasons = result.shape
    for date in range(dates):
        for season in range(seasons):
            result[date, season] = lanes[np.uint64(date * seasons + season)]
