"""The parts of verification that need a loop: categories, ranks, ROC and permutation tests."""

import numpy as np

from drycast_kernels.compile import Floats, Ints, jit, kernel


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


@kernel("f8(case), f8(case) -> f8()")
def area_under_roc(chance: Floats, happened: Floats, area: Floats) -> None:
    events, others = chance[happened == 1], np.sort(chance[happened == 0])
    lower = np.searchsorted(others, events, side="left").sum()
    not_higher = np.searchsorted(others, events, side="right").sum()
    pairs = len(events) * len(others)
    area[0] = (lower + not_higher) / (2 * pairs) if pairs else np.nan


@jit
def permutation_test(statistics: Floats, tie: float, alpha: float, rejected: Ints) -> float:
    """The P-value of the first statistic among all of them; those within `tie` are equal.

    `rejected` marks each statistic whose own P-value would be `alpha` or less.
    """
    count = len(statistics)
    allowed = min(int(alpha * count + 1e-9), count - 1)
    critical = np.partition(statistics, count - 1 - allowed)[count - 1 - allowed]
    as_large = 0
    for index in range(count):
        as_large += statistics[index] >= statistics[0] - tie
        rejected[index] = statistics[index] - tie > critical
    return as_large / count


@kernel("f8(season), f8(season, permutation), f8() -> f4(), f8(), i1(permutation)")
def sign_flip_test(
    gains: Floats, flips: Floats, alpha: float, gain: Floats, p_value: Floats, rejected: Ints
) -> None:
    sums = np.zeros(flips.shape[1])
    years, size = 0, 0.0
    for season in range(len(gains)):
        value = gains[season]
        if np.isfinite(value):
            years, size = years + 1, size + abs(value)
            for index in range(len(sums)):
                sums[index] += value * flips[season, index]
    gain[0], p_value[0], rejected[:] = np.nan, np.nan, 0
    if years:
        gain[0] = sums[0] / years
        p_value[0] = permutation_test(sums, 1e-12 * size, alpha, rejected)
