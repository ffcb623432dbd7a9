"""The season under way, finished with each other year's weather, under any of the model's rules."""

import numpy as np

from drycast_kernels.compile import Floats, Ints, jit
from drycast_kernels.wrsi.balance import SPIN_UP, WRSI, grow
from drycast_kernels.wrsi.cell import Cell
from drycast_kernels.wrsi.start import MISSING_INPUT, NO_START, find_start


@jit
def with_this_season(opens: Ints, now: int) -> Ints:
    """Where the scenarios' windows open, then last year's, then that of the season under way."""
    every = np.empty(len(opens) + 2, np.int64)
    for other in range(len(opens)):
        every[other] = opens[other]
    every[-2], every[-1] = now - 36, now
    return every[::1]  # typed as strided, like a kernel's own, so that one `grow_cell` serves both


@jit
def _splice(rows: Floats, first: int, future: int, stop: int, ahead: Floats) -> None:
    """Give every row the last one's weather before index `future`. Last year's becomes the normal.

    Only the dekads from `first` to `stop` are wanted. `ahead` has a row for each coming dekad that
    a forecast covers: its mm, and its share of the dekad's days. The row supplies the rest.
    """
    own = len(rows) - 1
    for other in range(own):
        for t in range(first, min(future, stop)):
            rows[other, t] = rows[own, t]
    for t in range(max(first, future), stop):
        total, count = 0.0, 0
        for other in range(own - 1):
            known = not np.isnan(rows[other, t])
            total, count = total + (rows[other, t] if known else 0.0), count + known
        rows[own - 1, t] = total / count
        if t - future < len(ahead):
            forecast, share = ahead[t - future, 0], ahead[t - future, 1]
            for other in range(own):
                rows[other, t] = forecast + (1 - share) * rows[other, t] if share < 1 else forecast


@jit
def grow_scenarios(cell: Cell, future: int, ahead: Floats) -> tuple[Ints, Floats]:
    """Each scenario's start, or minus a `Status`, and its ledger; the climatology's is last.

    The crop starts later if it has no start yet or replants; with none at all, WRSI is 0. A crop
    that has started is not finished with a year that had no start, nor one that has not with the
    climatology. This overwrites the cell's weather.
    """
    plot, curves, rain, refet, starts, firsts, _, _ = cell
    count, own, span = len(starts) - 2, starts[-1], (firsts[-1], rain.shape[1])
    settled = own >= 0 and not plot.restart
    begins, stop = (own - SPIN_UP, own + plot.dekads) if settled else (0, rain.shape[1])
    _splice(rain, begins, future, stop, ahead)
    _splice(refet, begins, future, stop, ahead[:0])
    found, first = np.empty(count + 1, np.int64), np.empty(count + 1, np.int64)
    for other in range(count + 1):
        wanted = own >= 0 if other == count else own < 0 or starts[other] >= 0
        found[other], first[other] = own if wanted else MISSING_INPUT, span[0]
        if wanted and (plot.restart or own < 0):
            later = find_start(rain[other], refet[other], span, plot, curves)
            found[other] = later if own < 0 else max(own, later)
    ledgers = grow(rain, refet, found, first, plot, curves)
    for other in range(count + 1):
        for age in range(plot.dekads + 1 if found[other] == NO_START else 0):
            ledgers[other, age, WRSI] = 0
    return found, ledgers
