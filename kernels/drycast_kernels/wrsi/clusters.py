"""Whether a place's starts of season fall in two clusters, as where showers precede the rains."""

import numpy as np

from drycast_kernels.compile import Floats, kernel

_LULL, _LEAST_APART = 3, 7  # dekads between the clusters, and between their medians
_MOST_STRAYS = 1 / 3  # starts in the lull, against those in either cluster's busiest three dekads
_LEAST_SHARE, _LEAST_STARTS = 0.1, 3  # in each cluster


@kernel("f4(season) -> f4(), f4()")
def start_clusters(start: Floats, early: Floats, late: Floats) -> None:
    """The median start of each cluster, in dekads after the window opens, or NaN for both."""
    early[0] = late[0] = np.nan
    busy, before = np.zeros(36), np.zeros(36 + _LULL + 1)  # starts in and before each lull
    for dekad in start:
        if 0 <= dekad < 36:
            busy[max(0, int(dekad) - _LULL + 1) : int(dekad) + 1] += 1
            before[int(dekad) + 1 :] += 1
    total = before[-1]
    best = max(_LEAST_STARTS, _LEAST_SHARE * total) - 1e-9
    for lull in range(1, 36 - _LULL):
        smaller = min(before[lull], total - before[lull + _LULL])
        peak = min(busy[: max(1, lull - _LULL + 1)].max(), busy[lull + _LULL :].max())
        if smaller > best and busy[lull] <= _MOST_STRAYS * peak:
            first = np.searchsorted(before, before[lull] / 2) - 1
            second = np.searchsorted(before, (before[lull + _LULL] + total) / 2) - 1
            if second - first >= _LEAST_APART:
                best, early[0], late[0] = smaller, first, second
