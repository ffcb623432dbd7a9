"""A cell's record, cut into a row for each season.

Index `SPIN_UP` of a row is the window's first dekad. `opens` gives that dekad's position in the
record for each season, and `window` is the window's length.
"""

import numpy as np

from drycast_kernels.compile import Floats, Ints, inline, jit, vectorised
from drycast_kernels.wrsi.balance import SPIN_UP, Plot


@jit
def lay_out(record: Floats, opens: Ints, window: int, plot: Plot) -> Floats:
    """Rows long enough for the latest start. Dekads outside the record are NaN."""
    rows = np.empty((len(opens), SPIN_UP + window + max(plot.dekads, 8)), np.float32)
    for season in range(len(opens)):
        origin = opens[season] - SPIN_UP
        for t in range(rows.shape[1]):
            inside = 0 <= origin + t < len(record)
            rows[season, t] = record[np.uint64(origin + t)] if inside else np.nan
    return np.rint(rows) if plot.lis else rows


@inline
def recorded(opens: int, length: int) -> tuple[int, int]:
    """Where a row's record begins, and where the future does."""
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


@inline
def is_masked(whc: float, lgp: float) -> bool:
    return not (whc > 0 and lgp >= 1)


@jit
def is_empty(record: Floats) -> bool:
    """Whether there is no value at all, as over the sea."""
    t = 0
    while t < len(record) and np.isnan(record[t]):
        t += 1
    return t == len(record)
