"""The weights of a hindcast's scenarios: a table, times a tilt that may differ by cell."""

import numpy as np

from drycast_kernels.compile import Floats, jit
from drycast_kernels.wrsi.vectors import greatest

# The signature of the table, the tilt's slope and the outcome that it tilts by.
WEIGHTS = "f8(issue, season, scenario), f4(issue, season), f4(issue, scenario)"
Weights = tuple[Floats, Floats, Floats]

_LEAST = 1e-30  # of the greatest weight; float32 would round a much smaller one to nothing


@jit
def weigh(given: Weights, issue: int, season: int, weights: Floats) -> None:
    """Fill one forecast's `weights`, of which the greatest is 1 and the season's own is 0.

    A year without an outcome is tilted by the mean of the years that the table counts.
    """
    table, slope, outcome = given[0], np.float64(given[1][issue, season]), given[2]
    for year in range(len(weights)):
        weights[year] = table[issue, season, year]
    if slope != 0:  # the exponentials are dear
        total = count = 0.0
        for year in range(len(weights)):
            if weights[year] > 0 and not np.isnan(outcome[issue, year]):
                factor = np.exp(slope * outcome[issue, year])
                weights[year] *= factor
                total, count = total + factor, count + 1
        for year in range(len(weights)):
            if count and np.isnan(outcome[issue, year]):
                weights[year] *= total / count
    weights[season] = most = 0.0
    for year in range(len(weights)):
        most = greatest(weights[year], most)
    for year in range(len(weights)):
        if weights[year] > 0:
            weights[year] = greatest(_LEAST, weights[year] / most)


@jit
def are_equal(given: Weights) -> bool:
    """Whether all other years weigh the same in every forecast."""
    table, slope, _ = given
    for issue in range(len(table)):
        for season in range(table.shape[1]):
            level = slope[issue, season] == 0
            for year in range(table.shape[2]):
                level &= (table[issue, season, year] == 1) | (year == season)
            if not level:
                return False
    return True
