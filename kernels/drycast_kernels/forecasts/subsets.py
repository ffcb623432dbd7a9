"""Scoring sets of predictors at one place, from neighbours that were found once for all places."""

import numpy as np

from drycast_kernels.compile import Floats, Ints, jit, kernel
from drycast_kernels.sorting import order_of

# A forecast needs outcomes for this share of its neighbours' weight.
LEAST_WEIGHT = 0.5

_INPUTS = (
    "f8(scenario), f8(season), f8(season, edge), f8(season, scenario),"
    " u2(season, subset, rank), f8(rank)"
)


@jit
def _errors(
    sums: tuple[float, float, float, float], truth: float, edges: Floats
) -> tuple[float, float]:
    """Squared error and ranked probability score, from weighted sums of the columns of `table`."""
    weight, total, low, middle = sums
    rps = (low / weight - (truth <= edges[0])) ** 2 + (middle / weight - (truth <= edges[1])) ** 2
    return (total / weight - truth) ** 2, rps


@jit
def _weighted_sums(table: Floats, rows: Ints, weights: Floats) -> tuple[float, float, float, float]:
    weight = total = low = middle = 0.0
    for place in range(len(rows)):
        row, share = rows[place], weights[place]
        weight, total = weight + share * table[row, 0], total + share * table[row, 1]
        low, middle = low + share * table[row, 2], middle + share * table[row, 3]
    return weight, total, low, middle


@jit
def _score(
    outcomes: Floats, truth: Floats, edges: Floats, equal: Floats, nearest: Ints, by_rank: Floats
) -> tuple[Floats, Floats, float]:
    """Each subset's RMSE and total RPS, and climatology's total RPS.

    A season whose neighbours lack outcomes scores as climatology, so all subsets share their cases.
    """
    squared, rps = np.zeros(nearest.shape[1]), np.zeros(nearest.shape[1])
    table, everyone = np.zeros((len(outcomes), 4)), np.arange(len(outcomes))
    cases, reference, shares = 0, 0.0, by_rank.copy()
    for season in range(len(truth)):
        cuts = edges[season]
        if np.isnan(truth[season] + cuts[0]):
            continue
        for row, value in enumerate(outcomes):
            if not np.isnan(value):
                table[row, 0], table[row, 1] = 1.0, value
                table[row, 2], table[row, 3] = value <= cuts[0], value <= cuts[1]
        climate = _weighted_sums(table, everyone, equal[season])
        cases, reference = cases + 1, reference + _errors(climate, truth[season], cuts)[1]
        for subset in range(len(squared)):
            sums = _weighted_sums(table, nearest[season, subset], shares)
            errors = _errors(sums if sums[0] >= LEAST_WEIGHT else climate, truth[season], cuts)
            squared[subset] += errors[0]
            rps[subset] += errors[1]
    return np.sqrt(squared / cases), rps, reference


@jit
def _rank_sums(rmse: Floats, rps: Floats) -> Ints:
    """The best has rank 1, and ties share the best rank that they could have."""
    total = np.zeros(len(rmse), np.int64)
    for scores in (rmse, rps):
        order, rank = order_of(scores), 1
        for place in range(len(order)):
            rank = place + 1 if place and scores[order[place]] > scores[order[place - 1]] else rank
            total[order[place]] += rank
    return total


@kernel(f"{_INPUTS} -> f4(subset), f4(subset), f4(subset)")
def subset_scores(
    outcomes: Floats,
    truth: Floats,
    edges: Floats,
    equal: Floats,
    nearest: Ints,
    by_rank: Floats,
    rmse: Floats,
    rpss: Floats,
    rank_sum: Floats,
) -> None:
    errors, rps, reference = _score(outcomes, truth, edges, equal, nearest, by_rank)
    sums = _rank_sums(errors, rps)
    for subset in range(len(errors)):
        rmse[subset] = errors[subset]
        rpss[subset] = 1 - rps[subset] / reference if reference > 0 else np.nan
        rank_sum[subset] = np.nan if np.isnan(errors[subset]) else sums[subset]


@kernel(f"{_INPUTS}, i8(subset), b1(subset, predictor) -> b1(predictor)")
def best_subset(
    outcomes: Floats,
    truth: Floats,
    edges: Floats,
    equal: Floats,
    nearest: Ints,
    by_rank: Floats,
    sizes: Ints,
    sets: Ints,
    chosen: Ints,
) -> None:
    """The least sum of ranks wins, then the fewest predictors. With no case to score, none."""
    errors, rps, _ = _score(outcomes, truth, edges, equal, nearest, by_rank)
    best = np.argmin(_rank_sums(errors, rps) * (len(chosen) + 1) + sizes)
    for predictor in range(len(chosen)):
        chosen[predictor] = sets[best, predictor] and not np.isnan(errors[best])
