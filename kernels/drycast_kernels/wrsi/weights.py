"""The weights of a hindcast's scenarios: a table, times a tilt that may differ by cell."""

import numpy as np

from drycast_kernels.compile import Floats, inline

# The signature of the table, the tilt's slope and the outcome that it tilts by.
WEIGHTS = "f8(issue, season, scenario), f4(issue, season), f4(issue, scenario)"


@inline
def tilt(table: Floats, slope: float, outcome: Floats, weights: Floats) -> None:
    """Fill one forecast's `weights`. The exponentials are dear, so a level tilt skips them.

    A year without an outcome is tilted by the mean of the years that the table counts.
    """
    for year in range(len(weights)):
        weights[year] = table[year]
    if slope != 0:
        total = count = 0.0
        for year in range(len(weights)):
            if table[year] > 0 and not np.isnan(outcome[year]):
                factor = np.exp(np.float64(slope) * outcome[year])
                weights[year] *= factor
                total, count = total + factor, count + 1
        for year in range(len(weights)):
            if count and np.isnan(outcome[year]):
                weights[year] *= total / count
