"""Extended WRSI and the WRSI Outlook at every lead of every season of a cell.

The lanes run Turner's model alone, so `rules` must be the default: all zero.
"""

import numpy as np

from drycast_kernels.compile import Floats, Ints, jit
from drycast_kernels.wrsi.balance import AET, DEMAND, SOIL, SPIN_UP, WRSI, grow
from drycast_kernels.wrsi.cell import CELL, Cell, climatology, grow_cell
from drycast_kernels.wrsi.lanes import (
    FIRST_FORECAST,
    advance,
    begin,
    blank,
    crop_of,
    new_state,
    to_lanes,
    unstarted_lanes,
    whole_vectors,
    wrsi_of,
)
from drycast_kernels.wrsi.seasons import summarise
from drycast_kernels.wrsi.spread import CRPS, MEAN, QUANTILES, STRANDED, describe, put
from drycast_kernels.wrsi.strips import kernel_in_strips
from drycast_kernels.wrsi.vectors import as_vectors, sum_of_lanes, vector, where
from drycast_kernels.wrsi.weights import WEIGHTS, Weights, are_equal, weigh

EXTENDED, OUTLOOK = range(2)


@jit
def _scenarios(cell: Cell, leads: int) -> Floats:
    """End-of-season WRSI as (forecast, lane), with `leads` forecasts of each season in turn."""
    seasons, crop, unstarted = len(cell.starts), crop_of(cell), unstarted_lanes(cell)
    rain, refet = as_vectors(to_lanes(cell.rain)), as_vectors(to_lanes(cell.refet))
    ends = blank(whole_vectors(seasons * leads), seasons + 1)
    vectors, starts, ledgers = as_vectors(ends), cell.starts, cell.ledgers
    state = new_state(leads, len(unstarted))
    for season in range(seasons):
        own_leads = crop.lgp - FIRST_FORECAST if starts[season] >= 0 else 0
        for lead in range(own_leads):
            seen = FIRST_FORECAST + lead
            soil, aet = ledgers[season, seen, SOIL], ledgers[season, seen, AET]
            begin(state, lead, soil, aet, ledgers[season, seen, DEMAND])
            advance(rain, refet, starts[season] + seen, seen + 1, crop, state, lead + 1)
        for lead in range(own_leads):
            row = season * leads + lead
            for part in range(len(unstarted)):
                vectors[row, part] = wrsi_of(state, lead, part) + unstarted[part]
            ends[row, season] = np.nan  # no season is its own scenario
    return ends


@jit
def _both_forecasts(ends: Floats, forecast: Floats) -> None:
    """The climatology's lane, and the mean of the other seasons'."""
    vectors, (_, leads, seasons) = as_vectors(ends), forecast.shape
    for season in range(seasons):
        for lead in range(leads):
            row = season * leads + lead
            forecast[EXTENDED, lead, season], ends[row, seasons] = ends[row, seasons], np.nan
    for season in range(seasons):
        for lead in range(leads):
            total = count = vector(0)
            for part in range(vectors.shape[1]):
                wrsi = vectors[season * leads + lead, part]
                total, count = total + where(wrsi >= 0, wrsi, 0), count + where(wrsi >= 0, 1, 0)
            forecast[OUTLOOK, lead, season] = sum_of_lanes(total) / sum_of_lanes(count)


@jit
def _with_normal_refet(cell: Cell, wrsi: Floats) -> None:
    """This overwrites the cell's RefET."""
    refet, normal = cell.refet, climatology(cell.refet)
    for season in range(len(refet)):
        for t in range(len(normal)):
            refet[season, t] = normal[t]
    ledgers = grow(cell.rain, refet, cell.starts, cell.firsts, cell.plot, cell.curves)
    for season in range(len(wrsi)):
        wrsi[season] = ledgers[season, -1, WRSI]


@kernel_in_strips(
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
    cell = grow_cell(precip, pet, opens, window, whc, lgp, crop, rules, usual)
    summarise(cell, wrsi, start, status)
    if 0 < cell.plot.lgp - FIRST_FORECAST <= len(observed):
        _both_forecasts(_scenarios(cell, len(observed)), forecast)
    else:
        forecast[:] = np.nan
    _with_normal_refet(cell, wrsi_normal_refet)


@jit
def _weights(cell: Cell, given: Weights, issue_of: Ints, leads: int, weights: Floats) -> None:
    """Fill `weights(forecast, scenario)`."""
    own = np.empty(len(cell.starts))
    for season in range(len(own)):
        start, issue = cell.starts[season], -1
        for lead in range(cell.plot.lgp - FIRST_FORECAST if start >= 0 else 0):
            before, issue = issue, issue_of[start - SPIN_UP + FIRST_FORECAST + lead]
            if issue != before:
                weigh(given, issue, season, own)
            for year in range(len(own)):
                weights[season * leads + lead, year] = own[year]


@kernel_in_strips(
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
    cell = grow_cell(precip, pet, opens, window, whc, lgp, crop, rules, usual)
    seasons, leads, given = len(opens), len(observed), (table, slope, outcome)
    if not 0 < cell.plot.lgp - FIRST_FORECAST <= leads:
        outlook[:] = quantiles[:] = crps[:] = np.nan
        no_analogue[:] = 0
        return

    ends, weighted = _scenarios(cell, leads), not are_equal(given)
    weights, truth = blank(len(ends) if weighted else 0, seasons), blank(1, len(ends))
    if weighted:
        _weights(cell, given, issue_of, leads, weights)
    for row in range(seasons * leads):
        truth[0, row] = cell.ledgers[row // leads, -1, WRSI]
    found = describe(ends, weights, seasons, levels, truth, truth[:0])
    put(found[MEAN], outlook)
    put(found[STRANDED], no_analogue)
    put(found[CRPS], crps)
    for index in range(len(levels)):
        put(found[QUANTILES + index], quantiles[index])
