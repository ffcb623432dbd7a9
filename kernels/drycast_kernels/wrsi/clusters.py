"""Whether a place's starts of season fall in two clusters, as where showers precede the rains."""

import numpy as np

from drycast_kernels.compile import Floats, kernel

_LULL = 6  # dekads between the clusters
_MOST_STRAYS = 0.05  # the share of the starts that may fall in the lull
_LEAST_SHARE, _LEAST_STARTS = 0.15, 3  # in each cluster


@kernel("f4(season) -> f4(), f4()")
def start_clusters(start: Floats, early: Floats, late: Floats) -> None:
    """The median start of each cluster, in dekads after the window opens, or NaN for both."""
    early[0] = late[0] = np.nan
    counts, total = np.zeros(36 + _LULL, np.int64), 0
    for dekad in start:
        if 0 <= dekad < 36:
            counts[int(dekad)] += 1
            total += 1
    before, best = 0, max(_LEAST_STARTS, _LEAST_SHARE * total) - 1e-9
    for lull in range(1, 36):
        before += counts[lull - 1]
        strays = counts[lull : lull + _LULL].sum()
        smaller = min(before, total - before - strays)
        if smaller > best and strays <= _MOST_STRAYS * total:
            best = smaller
            early[0] = np.median(start[start < lull])
            late[0] = np.median(start[start >= lull + _LULL])
