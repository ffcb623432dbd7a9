"""A cell's record, cut into a row for each season, and the crop grown in each.

Every water-balance kernel begins with the arguments of `grow_cell`. `opens` gives the position in
the record of each season's window, and `window` is the window's length.
"""

from typing import NamedTuple

import numpy as np

from drycast_kernels.compile import Floats, Ints, jit
from drycast_kernels.wrsi.balance import SPIN_UP, WILTED, WRSI, Plot, grow, new_plot
from drycast_kernels.wrsi.start import Span, Status, find_start

# The signature of those arguments, to be formatted with the name of the seasons' dimension.
CELL = "f4(time), f4(time), i8({}), i8(), f4(), f4(), f8(crop), f8(rule), f4()"


class Cell(NamedTuple):
    plot: Plot
    curves: Floats
    rain: Floats  # (season, dekad); no dekads where nothing can be grown
    refet: Floats
    starts: Ints  # an index of the season's row, or minus a `Status`
    firsts: Ints  # the index at which the record begins
    statuses: Ints
    ledgers: Floats  # NaN where there is no start


@jit
def grow_cell(
    precip: Floats,
    pet: Floats,
    opens: Ints,
    window: int,
    whc: float,
    lgp: float,
    crop: Floats,
    rules: Floats,
    usual: float,
) -> Cell:
    """Find each season's start, and run its balance as far as the record goes."""
    seasons, idle = len(opens), _idle_status(precip, pet, whc, lgp)
    plot, curves = new_plot(window, whc, 1 if idle else lgp, crop, rules, usual)
    dekads = 0 if idle else SPIN_UP + window + max(plot.dekads, 8)  # enough for the latest start
    rain, refet = lay_out(precip, opens, dekads, plot.lis), lay_out(pet, opens, dekads, plot.lis)
    starts, firsts = np.empty(seasons, np.int64), np.empty(seasons, np.int64)
    for season in range(seasons):
        span = recorded(opens[season], len(precip))
        firsts[season], starts[season] = span[0], -idle
        if not idle:
            starts[season] = find_start(rain[season], refet[season], span, plot, curves)
    ledgers, statuses = grow(rain, refet, starts, firsts, plot, curves), np.empty(seasons, np.int64)
    for season in range(seasons):
        seen = min(plot.dekads, firsts[season] + len(precip) - starts[season])
        if starts[season] < 0:
            statuses[season] = -starts[season]
        elif np.isnan(ledgers[season, seen, WRSI]):
            statuses[season] = Status.MISSING_INPUT.value
        elif seen < plot.dekads and not ledgers[season, -1, WILTED]:
            statuses[season] = Status.IN_PROGRESS.value
        else:
            statuses[season] = Status.COMPLETE.value
    return Cell(plot, curves, rain, refet, starts, firsts, statuses, ledgers)


@jit
def _idle_status(precip: Floats, pet: Floats, whc: float, lgp: float) -> int:
    """The `Status` of a cell in which nothing can be grown, or 0."""
    if _is_empty(precip) or _is_empty(pet):
        return Status.MISSING_INPUT.value
    return 0 if whc > 0 and lgp >= 1 else Status.MASKED.value


@jit
def _is_empty(record: Floats) -> bool:
    """Whether there is no value at all, as over the sea."""
    t = 0
    while t < len(record) and np.isnan(record[t]):
        t += 1
    return t == len(record)


@jit
def lay_out(record: Floats, opens: Ints, dekads: int, whole_mm: bool) -> Floats:
    """Rows of `dekads` that begin with the spin-up. Dekads outside the record are NaN."""
    rows = np.empty((len(opens), dekads), np.float32)
    for season in range(len(opens)):
        first, future = recorded(opens[season], len(record))
        if first > 0 or future < dekads:
            for t in range(dekads):
                rows[season, t] = np.nan
        for t in range(max(0, first), min(dekads, future)):
            # Unsigned indices spare the test for a negative one.
            value = record[np.uint64(t - first)]
            rows[season, np.uint64(t)] = np.rint(value) if whole_mm else value
    return rows


@jit
def recorded(opens: int, length: int) -> Span:
    return SPIN_UP - opens, SPIN_UP - opens + length


@jit
def climatology(rows: Floats) -> Floats:
    """The mean of each dekad over the seasons, skipping missing values."""
    seasons, dekads = rows.shape
    total, count, normal = np.zeros(dekads), np.zeros(dekads), np.empty(dekads, np.float32)
    for season in range(seasons):
        for t in range(dekads):
            known = not np.isnan(rows[season, t])
            total[t] += rows[season, t] if known else 0.0
            count[t] += known
    for t in range(dekads):
        normal[t] = total[t] / count[t]
    return normal
