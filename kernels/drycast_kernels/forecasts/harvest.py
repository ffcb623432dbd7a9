"""The spread of a forecast that pairs each weighted scenario with each of a regression's errors."""

import numpy as np

from drycast_kernels.compile import Floats, jit, kernel
from drycast_kernels.ensemble import sort_members


@kernel("f8(scenario), f8(scenario), f8(year), f8(quantile), f8() -> f8(quantile), f8()")
def paired_spread(
    shifts: Floats,
    weights: Floats,
    errors: Floats,
    levels: Floats,
    threshold: float,
    quantiles: Floats,
    below: Floats,
) -> None:
    """The pairs' quantiles, and their weight below `threshold`.

    There are too many pairs to sort, so each quantile is found by bisection.
    """
    values, shares, ranked = np.empty(len(shifts)), np.empty(len(shifts)), np.empty(len(errors))
    count = sort_members(shifts, weights, values, shares)
    years = sort_members(errors, np.ones(len(errors)), ranked, np.empty(len(errors)))
    if not (count and years):
        quantiles[:], below[0] = np.nan, np.nan
        return
    values, ranked = values[:count], ranked[:years]
    below[0] = _weight_below(values, shares, ranked, threshold)
    for index, level in enumerate(levels):
        low, high = values[0] + ranked[0], values[-1] + ranked[-1]
        while high - low > 1e-7 * max(1, abs(high)):
            middle = (low + high) / 2
            if _weight_below(values, shares, ranked, middle) >= level - 1e-9:
                high = middle
            else:
                low = middle
        quantiles[index] = high


@jit
def _weight_below(values: Floats, shares: Floats, errors: Floats, limit: float) -> float:
    """Both are sorted, so one pass serves: the higher a value, the fewer errors keep it below."""
    total, kept = 0.0, len(errors)
    for member, value in enumerate(values):
        while kept and value + errors[kept - 1] >= limit:
            kept -= 1
        total += shares[member] * kept
    return total / len(errors)
