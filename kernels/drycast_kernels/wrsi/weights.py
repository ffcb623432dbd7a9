"""The weights of a hindcast's scenarios: a table, times a tilt that may differ by cell."""

import numpy as np

from drycast_kernels.compile import Floats, inline

# The signature of the table, the tilt's slope and the outcome that it tilts by.
WEIGHTS = "f8(issue, season, scenario), f4(issue, season), f4(issue, scenario)"


@inline
def tilt(table: Floats, slope: float, outcome: Floats, weights: Floats) -> None:
    """Fill one forecast's `weights`. The exponentials are dear, so a level tilt skips them."""
    for year in range(len(weights)):
        weights[year] = table[year]
    if slope != 0:
        for year in range(len(weights)):
            weights[year] *= np.exp(slope * outcome[year])
