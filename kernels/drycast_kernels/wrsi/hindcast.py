"""Extended WRSI and the WRSI Outlook at every lead of every season of a cell.

The lanes run Turner's model alone, so `rules` must be the default: all zero.
"""

import numpy as np

from drycast_kernels.compile import Floats, Ints, jit, kernel, vectorised
from drycast_kernels.ensemble import crps_of, quantile_of, sort_members, weighted_mean
from drycast_kernels.wrsi.balance import SPIN_UP, WRSI, grow, least, new_ledger
from drycast_kernels.wrsi.cell import CELL, Cell, climatology, grow_cell, recorded
from drycast_kernels.wrsi.lanes import (
    FIRST_FORECAST,
    block_size,
    finish_season,
    new_state,
    to_lanes,
)
from drycast_kernels.wrsi.seasons import summarise
from drycast_kernels.wrsi.weights import WEIGHTS, tilt

EXTENDED, OUTLOOK = range(2)


@vectorised
def _both_forecasts(outcomes: Floats, season: int, forecast: Floats) -> None:
    """From `outcomes(lead, lane)`: the climatology's lane, and the mean of the other seasons'."""
    seasons = forecast.shape[2]
    for lead in range(len(outcomes)):
        forecast[EXTENDED, lead, season] = outcomes[lead, seasons]
        outcomes[lead, seasons] = outcomes[lead, season] = np.nan
    for lead in range(len(outcomes)):
        total = count = np.float32(0)
        for lane in range(outcomes.shape[1]):
            outcome = outcomes[lead, lane]
            total -= least(-outcome, np.float32(0))  # NaN adds nothing
            count += np.float32(outcome >= 0)
        forecast[OUTLOOK, lead, season] = total / count


@jit
def _with_normal_refet(cell: Cell, opens: Ints, wrsi: Floats) -> None:
    rain, plot, curves = cell.rain, cell.plot, cell.curves
    normal, ledger = climatology(cell.refet), new_ledger(plot)
    for season, start in enumerate(cell.starts):
        wrsi[season] = np.nan
        if start >= 0:
            grow(rain[season], normal, start, recorded(opens[season], 0)[0], plot, curves, ledger)
            wrsi[season] = ledger[-1, WRSI]


@kernel(
    CELL.format("season") + ", i8(approach), i8(observed)"
    "-> f4(season), f4(season), i1(season), f4(season), f4(approach, observed, season)"
)
def hindcast_seasons(
    precip: Floats,
    pet: Floats,
    opens: Ints,
    window: int,
    whc: float,
    lgp: float,
    crop: Floats,
    rules: Floats,
    usual: float,
    approaches: Ints,
    observed: Ints,
    wrsi: Floats,
    start: Floats,
    status: Ints,
    wrsi_normal_refet: Floats,
    forecast: Floats,
) -> None:
    forecast[:] = np.nan
    cell = grow_cell(precip, pet, opens, window, whc, lgp, crop, rules, usual)
    summarise(cell, wrsi, start, status)
    _with_normal_refet(cell, opens, wrsi_normal_refet)

    plot, curves, rain, refet, starts, _, ledgers = cell
    leads = plot.lgp - FIRST_FORECAST
    if not 0 < leads <= len(observed):
        return
    rain, refet = to_lanes(rain, starts, plot), to_lanes(refet, starts, plot)
    state, outcomes = new_state(rain.shape[1]), np.empty(rain.shape[1], np.float32)
    by_lead = outcomes.reshape(leads, -1)
    for season, begins in enumerate(starts):
        if begins >= 0:
            finish_season(rain, refet, begins, ledgers[season], plot, curves, state, outcomes)
            _both_forecasts(by_lead, season, forecast)


@kernel(
    CELL.format("season") + f", i8(observed), {WEIGHTS}, i8(dekad), f8(quantile)"
    "-> f4(observed, season), f4(quantile, observed, season), f4(observed, season),"
    "i1(observed, season)"
)
def hindcast_distributions(
    precip: Floats,
    pet: Floats,
    opens: Ints,
    window: int,
    whc: float,
    lgp: float,
    crop: Floats,
    rules: Floats,
    usual: float,
    observed: Ints,
    table: Floats,
    slope: Floats,
    outcome: Floats,
    issue_of: Ints,
    levels: Floats,
    outlook: Floats,
    quantiles: Floats,
    crps: Floats,
    no_analogue: Ints,
) -> None:
    """The weighted Outlook with its quantiles and CRPS.

    `issue_of[t]` picks the weights of a forecast issued t dekads after the window opened.
    """
    outlook[:] = quantiles[:] = crps[:] = np.nan
    no_analogue[:] = 0
    cell = grow_cell(precip, pet, opens, window, whc, lgp, crop, rules, usual)
    plot, curves, rain, refet, starts, _, ledgers = cell
    if not 0 < plot.lgp - FIRST_FORECAST <= len(observed):
        return

    seasons, block = len(opens), block_size(len(opens))
    rain, refet = to_lanes(rain, starts, plot), to_lanes(refet, starts, plot)
    state, outcomes = new_state(rain.shape[1]), np.empty(rain.shape[1], np.float32)
    values, shares, equal = np.empty(seasons), np.empty(seasons), np.ones(seasons)
    own = np.empty(seasons)
    for season, begins in enumerate(starts):
        if begins < 0:
            continue
        finish_season(rain, refet, begins, ledgers[season], plot, curves, state, outcomes)
        truth, issue = ledgers[season, -1, WRSI], -1
        for lead in range(plot.lgp - FIRST_FORECAST):
            runs = outcomes[lead * block : lead * block + seasons]
            runs[season] = np.nan
            before, issue = issue, issue_of[begins - SPIN_UP + FIRST_FORECAST + lead]
            if issue != before:
                tilt(table[issue, season], slope[issue, season], outcome[issue], own)
            count = sort_members(runs, own, values, shares)
            if count == 0:  # none of the analogue years started here, so all years count alike
                count = sort_members(runs, equal, values, shares)
                no_analogue[lead, season] = count > 0
            outlook[lead, season] = weighted_mean(values[:count], shares[:count])
            crps[lead, season] = crps_of(values, shares, count, truth)
            for index, level in enumerate(levels):
                quantiles[index, lead, season] = quantile_of(values, shares, count, level)
