"""Permutation tests."""

import numpy as np

from drycast_kernels.compile import Floats, Ints, jit, kernel
from drycast_kernels.sorting import at_rank


@jit
def permutation_test(statistics: Floats, tie: float, alpha: float, rejected: Ints) -> float:
    """The P-value of the first statistic among all of them; those within `tie` are equal.

    `rejected` marks each statistic whose own P-value would be `alpha` or less.
    """
    count = len(statistics)
    allowed = min(int(alpha * count + 1e-9), count - 1)
    critical = at_rank(statistics, count - 1 - allowed)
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
