"""Scores that depend on order alone."""

import numpy as np

from drycast_kernels.compile import Floats, Ints, jit, kernel
from drycast_kernels.sorting import known_in, order_of, picked


@jit
def centred_ranks(values: Floats) -> Floats:
    """Ranks less their mean, with ties averaged."""
    ranks, order, first = np.empty(len(values)), order_of(values), 0
    for stop in range(1, len(values) + 1):
        if stop == len(values) or values[order[stop]] != values[order[first]]:
            for tied in range(first, stop):
                ranks[order[tied]] = (first + stop - len(values)) / 2
            first = stop
    return ranks


@kernel("f8(season), f8(season) -> f8(), i2()")
def spearman(first: Floats, second: Floats, correlation: Floats, years: Ints) -> None:
    both = known_in(first, second)
    x, y = centred_ranks(picked(first, both)), centred_ranks(picked(second, both))
    xx = yy = xy = 0.0
    for year in range(len(both)):
        xx, yy, xy = xx + x[year] * x[year], yy + y[year] * y[year], xy + x[year] * y[year]
    correlation[0], years[0] = xy / np.sqrt(xx * yy), len(both)


@kernel("f8(case), f8(case) -> f8()")
def area_under_roc(chance: Floats, happened: Floats, area: Floats) -> None:
    """By Mann and Whitney's sum of the events' ranks."""
    cases = known_in(chance, happened)
    ranks, total, events = centred_ranks(picked(chance, cases)), 0.0, 0
    for at in range(len(cases)):
        if happened[cases[at]] == 1:
            total, events = total + ranks[at], events + 1
    pairs = events * (len(cases) - events)
    area[0] = (pairs + 2 * total) / (2 * pairs) if pairs else np.nan
