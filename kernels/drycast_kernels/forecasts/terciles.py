"""Weights that give each class of past years the probability that an outlook gives it."""

import numpy as np

from drycast_kernels.compile import Floats, Ints, jit, kernel
from drycast_kernels.sorting import order_of


@jit
def _terciles(values: Floats, order: Ints, training: Ints, classes: Ints) -> None:
    """0, 1 or 2 by rank among the training years, and -1 for other years. Ties share a class."""
    kept, count = np.empty(len(order), np.int64), 0
    for year in order:
        kept[count], classes[year] = year, -1
        count += training[year] and not np.isnan(values[year])
    years, first = kept[:count], 0
    for last in range(len(years) if len(years) >= 3 else 0):
        if last == len(years) - 1 or values[years[last + 1]] != values[years[first]]:
            for tied in range(first, last + 1):
                classes[years[tied]] = 3 * (first + last + 1) // (2 * len(years))
            first = last + 1


@kernel(
    "f8(variable, period, scenario), i8(variable, season), f8(variable, season, category),"
    "b1(season, scenario), b1(season, scenario) -> f8(season, scenario)"
)
def tercile_weights(
    observed: Floats, period: Ints, chances: Floats, training: Ints, eligible: Ints, weights: Floats
) -> None:
    """Share each class's probability among its `eligible` years. Rows sum to one, or are zero.

    A class is one tercile of each variable that has an outlook, and its probability the product
    of theirs. `period` says which row of `observed` a season's outlook is about.
    """
    variables, periods, years = observed.shape
    order = np.empty(observed.shape, np.int64)
    for variable in range(variables):
        for row in range(periods):
            for place, year in enumerate(order_of(observed[variable, row])):
                order[variable, row, place] = year
    tercile, joint = np.empty(years, np.int64), np.empty(years, np.int64)
    for season in range(len(weights)):
        share, informed = weights[season], False
        for year in range(years):
            share[year], joint[year] = eligible[season, year], 0
        for variable in range(variables):
            chance, row = chances[variable, season], period[variable, season]
            if not np.isnan(chance[0] + chance[1] + chance[2]):
                _terciles(observed[variable, row], order[variable, row], training[season], tercile)
                informed = True
                for year in range(years):
                    share[year] *= chance[tercile[year]] if tercile[year] >= 0 else 0.0
                    joint[year] = 3 * joint[year] + max(tercile[year], 0)
        sizes = np.zeros(3**variables)
        for year in range(years):
            sizes[joint[year]] += share[year] > 0
        total = 0.0
        for year in range(years):
            share[year] /= max(sizes[joint[year]], 1.0)
            total += share[year]
        for year in range(years):
            share[year] *= 1 / total if informed and total > 0 else 0.0
