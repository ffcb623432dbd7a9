"""A cell's record, cut into a row for each season, and the crop grown in each.

Every water-balance kernel begins with the arguments of `grow_cell`. `opens` gives the position in
the record of each season's window, and `window` is the window's length.
"""

from typing import NamedTuple

import numpy as np

from drycast_kernels.compile import Floats, Ints, inline, jit, vectorised
from drycast_kernels.wrsi.balance import SPIN_UP, WRSI, Plot, grow, new_plot
from drycast_kernels.wrsi.start import Span, Status, find_start

# The signature of those arguments, to be formatted with the name of the seasons' dimension.
CELL = "f4(time), f4(time), i8({}), i8(), f4(), f4(), f8(crop), f8(rule), f4()"


class Cell(NamedTuple):
    plot: Plot
    curves: Floats
    rain: Floats  # (season, dekad); empty where nothing can be grown
    refet: Floats
    starts: Ints  # an index of the season's row, or minus a `Status`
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
    starts, statuses = np.full(seasons, -idle), np.full(seasons, idle, np.int8)
    if idle:
        none = np.empty((0, 0), np.float32)
        return Cell(plot, curves, none, none, starts, statuses, np.full((seasons, 1, 5), np.nan))

    dekads = window + max(plot.dekads, 8)  # enough for the latest start
    rain, refet = lay_out(precip, opens, dekads), lay_out(pet, opens, dekads)
    if plot.lis:
        rain, refet = np.rint(rain), np.rint(refet)
    ledgers = np.empty((seasons, plot.dekads + 1, 5))
    for season in range(seasons):
        span, ledger = recorded(opens[season], len(precip)), ledgers[season]
        start = starts[season] = find_start(rain[season], refet[season], span, plot, curves)
        if start < 0:
            ledger[:], statuses[season] = np.nan, -start
            continue
        wilted = grow(rain[season], refet[season], start, span[0], plot, curves, ledger)
        seen = min(plot.dekads, span[1] - start)
        if np.isnan(ledger[seen, WRSI]):
            statuses[season] = Status.MISSING_INPUT.value
        elif seen < plot.dekads and not wilted:
            statuses[season] = Status.IN_PROGRESS.value
        else:
            statuses[season] = Status.COMPLETE.value
    return Cell(plot, curves, rain, refet, starts, statuses, ledgers)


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
def lay_out(record: Floats, opens: Ints, dekads: int) -> Floats:
    """Rows of the spin-up and `dekads` more. Dekads outside the record are NaN."""
    rows = np.empty((len(opens), SPIN_UP + dekads), np.float32)
    for season in range(len(opens)):
        origin = opens[season] - SPIN_UP
        for t in range(rows.shape[1]):
            inside = 0 <= origin + t < len(record)
            rows[season, t] = record[np.uint64(origin + t)] if inside else np.nan
    return rows


@inline
def recorded(opens: int, length: int) -> Span:
    return SPIN_UP - opens, SPIN_UP - opens + length


@vectorised
def climatology(rows: Floats) -> Floats:
    """The mean of each dekad over the seasons, skipping missing values."""
    total, count = np.zeros(rows.shape[1]), np.zeros(rows.shape[1])
    for season in range(rows.shape[0]):
        for t in range(rows.shape[1]):
            known = not np.isnan(rows[season, t])
            total[t] += rows[season, t] if known else 0.0
            count[t] += known
    return (total / count).astype(np.float32)
