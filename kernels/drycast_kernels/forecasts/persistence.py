"""The lag correlations of a drought index (Lyon et al. 2012): expected, resampled and observed.

`slots(month, year)` says at which step of a monthly record each month falls, or holds -1.
"""

import math

import numpy as np

from drycast_kernels.compile import Floats, Ints, jit, kernel
from drycast_kernels.indices import (
    MIN_YEARS,
    compare_totals,
    fit_totals,
    make_room,
    read_period,
    running_totals,
    screen,
    standardize,
)
from drycast_kernels.reasons import Reason
from drycast_kernels.sorting import known_in, ranked

# These follow the distributions of the SPI, GAMMA and PEARSON3.
PERCENT, PERCENTILE, MEAN, PDSI = range(10, 14)
INDEX_CODES = {"percent_of_median": PERCENT, "percentile": PERCENTILE, "mean": MEAN, "pdsi": PDSI}
PDSI_MEMORY = 0.897

Recipe = tuple[int, int, bool, bool, float]  # index, scale, optimal, centred zeros, min_wet


@jit
def overlap_correlation(variance: Floats, last: int, scale: int, lead: int, optimal: bool) -> float:
    """The correlation that two totals of independent months owe to the months that they share.

    `variance` is that of each month, as a cycle in which the predictor ends at `last`.
    """
    predictor, target, common = 0.0, 0.0, 0.0
    for back in range(scale):
        predictor += variance[(last - back) % len(variance)]
        target += variance[(last + lead - back) % len(variance)]
        common += variance[(last - back) % len(variance)] if back < scale - lead else 0.0
    if common == 0 and target > 0:
        return 0.0
    return common / math.sqrt((common if optimal else predictor) * target)


@jit
def pdsi_correlation(variance: Floats, last: int, lead: int) -> float:
    """The same for X = 0.897 X' + Z / 3, with independent Z."""
    now, later = 0.0, 0.0
    for back in range(12):  # earlier years scale both sums alike
        now += PDSI_MEMORY ** (2 * back) * variance[(last - back) % 12]
        later += PDSI_MEMORY ** (2 * back) * variance[(last + lead - back) % 12]
    return float(PDSI_MEMORY**lead * math.sqrt(now / later))


@kernel("f4(time), i8(month, year), i8(lead), i8(), i8(), b1(), b1() -> f4(month, lead)")
def closed_form(
    values: Floats,
    slots: Ints,
    leads: Ints,
    index: int,
    scale: int,
    optimal: bool,
    seasonal: bool,
    correlation: Floats,
) -> None:
    record, row, variance = running_totals(values, 1), np.empty(slots.shape[1]), np.ones(12)
    for month in range(12 if seasonal else 0):
        read_period(record, slots, month, row)
        variance[month] = np.nanvar(row)
    for month in range(12):
        for number, lead in enumerate(leads):
            correlation[month, number] = (
                pdsi_correlation(variance, month, lead)
                if index == PDSI
                else overlap_correlation(variance, month, scale, lead, optimal)
            )


@jit
def _palmer_recursion(z: Floats) -> Floats:
    """Laid out as `running_totals`. After a gap it starts afresh."""
    pdsi, last = np.full(len(z) + 1, np.nan), 0.0
    for step in range(len(z)):
        pdsi[step] = PDSI_MEMORY * last + z[step] / 3
        last = 0.0 if np.isnan(pdsi[step]) else pdsi[step]
    return pdsi


@jit
def _index(values: Floats, slots: Ints, scale: int, recipe: Recipe) -> tuple[Floats, Ints]:
    """The index at each step, calibrated on the record itself, and a Reason for each month."""
    index, _, _, centred, min_wet = recipe
    totals = _palmer_recursion(values) if index == PDSI else running_totals(values, scale)
    series, reasons = np.full(len(totals), np.nan), np.empty(12, np.int8)
    row, scores = np.empty(slots.shape[1]), np.empty(slots.shape[1])
    room = make_room(slots.shape[1])
    for month in range(12):
        read_period(totals, slots, month, row)
        if index in (MEAN, PDSI):
            reason = screen(row, index == MEAN, min_wet, room[0])[0]
        elif index in (PERCENT, PERCENTILE):
            reason = compare_totals(row, row, index == PERCENTILE, min_wet, scores, room[0])
        else:
            reason, _, fitted = fit_totals(row, index, True, min_wet, room)
            if reason == Reason.VALID.value:
                standardize(row, index, True, centred, fitted, scores, room)
        reasons[month] = Reason.MISSING_INPUT.value if not len(known_in(row, row)) else reason
        for year in range(len(row) if reason == Reason.VALID.value else 0):
            series[slots[month, year]] = row[year] if index in (MEAN, PDSI) else scores[year]
    return series, reasons


@jit
def _pearson(first: Floats, second: Floats, slots: Ints, month: int, lead: int) -> float:
    """The correlation of `first` in one month with `second`, `lead` months on."""
    n, x, y, xx, yy, xy = 0, 0.0, 0.0, 0.0, 0.0, 0.0
    for year in range(slots.shape[1]):
        step = slots[month, year]
        if step >= 0 and step + lead < len(second):
            a, b = first[step], second[step + lead]
            if not np.isnan(a + b):
                n, x, y, xx, yy, xy = n + 1, x + a, y + b, xx + a * a, yy + b * b, xy + a * b
    if n < MIN_YEARS - 1:  # the last year has no later one to pair with
        return np.nan
    return (n * xy - x * y) / math.sqrt((n * xx - x * x) * (n * yy - y * y))


@jit
def _correlogram(values: Floats, slots: Ints, leads: Ints, recipe: Recipe, out: Floats) -> Ints:
    """Fill `out(month, lead)` from one record, and return the Reason of each month's index."""
    index, scale, optimal, _, _ = recipe
    optimal = optimal and index != PDSI  # whose last value is all that it remembers
    target, reasons = _index(values, slots, scale, recipe)
    for number in range(len(leads)):
        lead, predictor, usable = leads[number], target, reasons
        if optimal and lead < scale:
            predictor, usable = _index(values, slots, scale - lead, recipe)
        for month in range(12):
            out[month, number] = _pearson(predictor, target, slots, month, lead)
            silent = optimal and (lead >= scale or usable[month] == Reason.DRY_SEASON.value)
            if silent and reasons[(month + lead) % 12] == Reason.VALID.value:
                out[month, number] = 0.0
    return reasons


@kernel(
    "f4(time), i8(month, year), i8(lead), i8(), i8(), b1(), b1(), f8()"
    " -> f4(month, lead), i1(month)"
)
def observed_correlation(
    values: Floats,
    slots: Ints,
    leads: Ints,
    index: int,
    scale: int,
    optimal: bool,
    centred: bool,
    min_wet: float,
    correlation: Floats,
    status: Ints,
) -> None:
    found, recipe = np.empty((12, len(leads))), (index, scale, optimal, centred, min_wet)
    reasons = _correlogram(values.copy(), slots.copy(), leads.copy(), recipe, found)
    for month in range(12):
        status[month] = reasons[month]
        for lead in range(len(leads)):
            correlation[month, lead] = found[month, lead]


@jit
def _pools(values: Floats, slots: Ints, seasonal: bool) -> tuple[Floats, Ints]:
    """What each calendar month may be drawn from, and how many values that is."""
    pools, sizes = np.full((12, len(values)), np.nan, np.float32), np.zeros(12, np.int64)
    for month in range(12):
        pool = month if seasonal else 0
        for step in slots[month]:
            if step >= 0 and not np.isnan(values[step]):
                pools[pool, sizes[pool]] = values[step]
                sizes[pool] += 1
    return pools, sizes


@kernel(
    "f4(time), i8(month, year), i8(lead), i8(), i8(), b1(), b1(), f8(),"
    " b1(), f4(series, draw), i8(month, run) -> f4(month, lead), f4(month, lead), f4(month, lead)"
)
def monte_carlo(
    values: Floats,
    slots: Ints,
    leads: Ints,
    index: int,
    scale: int,
    optimal: bool,
    centred: bool,
    min_wet: float,
    seasonal: bool,
    draws: Floats,
    drawn_slots: Ints,
    correlation: Floats,
    lower: Floats,
    upper: Floats,
) -> None:
    """`draws` are uniform numbers, a row for each synthetic series, which begins in January."""
    correlation[:], lower[:], upper[:] = np.nan, np.nan, np.nan
    pools, sizes = _pools(values, slots, seasonal)
    if sizes.max() < MIN_YEARS:
        return
    found, synthetic = np.empty((len(draws), 12, len(leads))), np.empty(draws.shape[1], np.float32)
    recipe = (index, scale, optimal, centred, min_wet)
    for series in range(len(draws)):
        for step in range(len(synthetic)):
            pool = step % 12 if seasonal else 0
            synthetic[step] = pools[pool, int(draws[series, step] * sizes[pool])]
        _correlogram(synthetic, drawn_slots.copy(), leads.copy(), recipe, found[series])
    for month in range(12):
        for lead in range(len(leads)):
            known = ranked(found[:, month, lead])
            if 2 * len(known) >= len(draws):
                lower[month, lead] = _quantile(known, 0.05)
                correlation[month, lead] = _quantile(known, 0.5)
                upper[month, lead] = _quantile(known, 0.95)


@jit
def _quantile(rising: Floats, level: float) -> float:
    place = level * (len(rising) - 1)
    below, above = rising[math.floor(place)], rising[math.ceil(place)]
    return float(below + (place % 1) * (above - below))
