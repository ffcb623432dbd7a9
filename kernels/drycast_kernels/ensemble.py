"""From outcomes and their weights to means, quantiles, probabilities, ranks and CRPS.

A member counts if its outcome is a number and its weight is above zero. Weights need not sum to
one. A forecast with no member is NaN.
"""

import numpy as np

from drycast_kernels.compile import Floats, jit, kernel
from drycast_kernels.sorting import sort_together


@jit
def sort_members(outcomes: Floats, weights: Floats, values: Floats, shares: Floats) -> int:
    """Put the members that count into `values`, in rising order, with `shares` that sum to one."""
    count, total = 0, 0.0
    for member in range(len(outcomes)):
        value, weight = outcomes[member], weights[member]
        if weight > 0 and not np.isnan(value):
            values[count], shares[count] = value, weight
            count, total = count + 1, total + weight
    for member in range(count):
        shares[member] /= total
    sort_together(values, shares, count)
    return count


@jit
def quantile_of(values: Floats, shares: Floats, count: int, level: float) -> float:
    """The least sorted value at which the cumulative share reaches `level`."""
    reached = 0.0
    for member in range(count):
        reached += shares[member]
        if reached >= level - 1e-9 or member == count - 1:
            return float(values[member])
    return np.nan


@jit
def crps_of(values: Floats, shares: Floats, count: int, truth: float) -> float:
    """E|X - truth| - E|X - X'| / 2 for sorted values, in one pass."""
    score, below = 0.0, 0.0
    for member in range(count):
        error, share = values[member] - truth, shares[member]
        score += share * (abs(error) - error * (2 * below + share - 1))
        below += share
    return score if count else np.nan


@kernel("f8(scenario), f8(scenario) -> f4()")
def ensemble_mean(outcomes: Floats, weights: Floats, mean: Floats) -> None:
    summed, total = 0.0, 0.0
    for member in range(len(outcomes)):
        if weights[member] > 0 and not np.isnan(outcomes[member]):
            summed, total = summed + weights[member] * outcomes[member], total + weights[member]
    mean[0] = summed / total


@kernel("f8(scenario), f8(scenario), f8(quantile) -> f4(quantile)")
def ensemble_quantiles(outcomes: Floats, weights: Floats, levels: Floats, value: Floats) -> None:
    values, shares = np.empty(len(outcomes)), np.empty(len(outcomes))
    count = sort_members(outcomes, weights, values, shares)
    for index, level in enumerate(levels):
        value[index] = quantile_of(values, shares, count, level)


@kernel("f8(scenario), f8(scenario), f8() -> f4(), f4()")
def ensemble_chances(
    outcomes: Floats, weights: Floats, threshold: float, below: Floats, above: Floats
) -> None:
    under, over, total = 0.0, 0.0, 0.0
    for member in range(len(outcomes)):
        if weights[member] > 0 and not np.isnan(outcomes[member]):
            under += weights[member] * (outcomes[member] < threshold)
            over += weights[member] * (outcomes[member] > threshold)
            total += weights[member]
    known = not np.isnan(threshold)
    below[0], above[0] = (under / total, over / total) if known else (np.nan, np.nan)


@kernel("f8(scenario), f8(scenario), f8() -> f4()")
def ensemble_crps(outcomes: Floats, weights: Floats, truth: float, crps: Floats) -> None:
    values, shares = np.empty(len(outcomes)), np.empty(len(outcomes))
    crps[0] = crps_of(values, shares, sort_members(outcomes, weights, values, shares), truth)


@kernel("f8(scenario), f8(scenario), f8(edge), f8(category) -> f8(category)")
def category_shares(
    outcomes: Floats, weights: Floats, edges: Floats, _slots: Floats, shares: Floats
) -> None:
    """The weight in each category. An outcome on an edge is in the lower one."""
    shares[:] = 0.0
    total = 0.0
    for member in range(len(outcomes)):
        if weights[member] > 0 and not np.isnan(outcomes[member]):
            category = 0
            for edge in edges:
                category += outcomes[member] > edge
            shares[category] += weights[member]
            total += weights[member]
    for edge in edges:
        total = np.nan if np.isnan(edge) else total
    for category in range(len(shares)):
        shares[category] = shares[category] / total if total > 0 else np.nan


@kernel("f8(scenario), f8(scenario), f8() -> f8(), f8()")
def rank_interval(
    outcomes: Floats, weights: Floats, truth: float, low: Floats, high: Floats
) -> None:
    """The stretch, within 0 to 1, that the truth takes up as one more member of typical weight."""
    below, tied, total, squares = 0.0, 0.0, 0.0, 0.0
    for member in range(len(outcomes)):
        value, weight = outcomes[member], weights[member]
        if weight > 0 and not np.isnan(value):
            below += weight * (value < truth)
            tied += weight * (value == truth)
            total, squares = total + weight, squares + weight**2
    low[0], high[0] = np.nan, np.nan
    if total > 0 and not np.isnan(truth):
        own = squares / total
        low[0], high[0] = below / (total + own), (below + tied + own) / (total + own)
