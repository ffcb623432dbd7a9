"""Whether a place's starts of season fall in two clusters, as where showers precede the rains."""

import numpy as np

from drycast_kernels.compile import Floats, jit, kernel

_LULL, _LEAST_APART = 3, 7  # dekads between the clusters, and between their medians
_MOST_STRAYS = 1 / 3  # starts in the lull, against those in either cluster's busiest three dekads
_LEAST_SHARE, _LEAST_STARTS = 0.1, 3  # in each cluster


@kernel("f4(season) -> f4(), f4()")
def start_clusters(start: Floats, early: Floats, late: Floats) -> None:
    """The median start of each cluster, in dekads after the window opens, or NaN for both."""
    early[0] = late[0] = np.nan
    before = np.zeros(36 + _LULL + 1)  # starts before each dekad
    for dekad in start:
        for later in range(int(dekad) + 1 if 0 <= dekad < 36 else len(before), len(before)):
            before[later] += 1
    total = before[-1]
    best = max(_LEAST_STARTS, _LEAST_SHARE * total) - 1e-9
    for lull in range(1, 36 - _LULL):
        until, after = before[lull], before[lull + _LULL]
        smaller = min(until, total - after)
        peak = min(
            _busiest(before, 0, max(1, lull - _LULL + 1)), _busiest(before, lull + _LULL, 36)
        )
        if smaller > best and after - until <= _MOST_STRAYS * peak:
            first, second = _reaching(before, until / 2), _reaching(before, (after + total) / 2)
            if second - first >= _LEAST_APART:
                best, early[0], late[0] = smaller, first, second


@jit
def _busiest(before: Floats, first: int, stop: int) -> float:
    """The most starts in as many dekads as a lull has, from any in a range."""
    most = 0.0
    for dekad in range(first, stop):
        most = max(most, before[dekad + _LULL] - before[dekad])
    return most


@jit
def _reaching(before: Floats, count: float) -> int:
    """The dekad by whose end there have been `count` starts."""
    dekad = 0
    while before[dekad + 1] < count:
        dekad += 1
    return dekad
