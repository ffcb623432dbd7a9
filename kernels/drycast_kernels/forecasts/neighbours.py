"""Nearest years by Mahalanobis distance, for one set of predictors or for many.

With the training covariance factored as L L', the squared distance is the sum of the squares of
L⁻¹ (x - x_now), a term for each predictor. Sets that begin with the same predictors share those
terms, so a search in dictionary order pays for one predictor a set.
"""

from typing import Any

import numpy as np

from drycast_kernels.compile import Bools, Floats, Ints, jit, kernel, vectorised

# A predictor is left out when those before it explain all but this share of its variance.
# What remains is rounding, which the distance would magnify to the weight of a real predictor.
_LEAST_NEW_VARIANCE = 1e-4
# Distances that agree to eight digits tie. Their last bits make room for the year's position.
_POSITION_BITS = (1 << 24) - 1
_LANES = 16


@jit
def _training(past: Floats, now: Floats, years: Ints) -> tuple[Floats, Floats]:
    """Each predictor's departures from `now` in `years`, and the predictors' covariance."""
    count, size = len(years), len(now)
    gaps, centred = np.empty((size, count)), np.empty((size, count))
    covariance = np.empty((size, size))
    for a in range(size):
        for n in range(count):
            gaps[a, n] = past[years[n], a] - now[a]
            centred[a, n] = past[years[n], a] - past[years[0], a]  # exactly zero if constant
        centre = centred[a].mean()
        for n in range(count):
            centred[a, n] -= centre
        for b in range(a + 1):
            covariance[a, b] = covariance[b, a] = dot(centred[a], centred[b]) / (count - 1)
    return gaps, covariance


@vectorised
def dot(a: Floats, b: Floats) -> float:
    total = 0.0
    for n in range(len(a)):
        total += a[n] * b[n]
    return total


@jit
def _extend_factor(covariance: Floats, path: Ints, depth: int, factor: Floats) -> None:
    """Add a row to L, with the reciprocal on its diagonal, or zero for a redundant predictor."""
    variance = unexplained = covariance[path[depth], path[depth]]
    for earlier in range(depth):
        shared = covariance[path[depth], path[earlier]]
        for term in range(earlier):
            shared -= factor[depth, term] * factor[earlier, term]
        factor[depth, earlier] = shared * factor[earlier, earlier]
        unexplained -= factor[depth, earlier] ** 2
    is_new = unexplained > _LEAST_NEW_VARIANCE * variance
    factor[depth, depth] = 1 / np.sqrt(unexplained) if is_new else 0.0


@vectorised
def _add_term(gap: Floats, factor: Floats, depth: int, terms: Floats, squares: Floats) -> None:
    """From the squared distances of `depth` predictors to those of one more."""
    term, before, after = terms[depth], squares[depth], squares[depth + 1]
    for n in range(len(gap)):
        term[n] = gap[n]
    for earlier in range(depth):
        share, other = factor[depth, earlier], terms[earlier]
        for n in range(len(gap)):
            term[n] -= share * other[n]
    scale = factor[depth, depth]
    for n in range(len(gap)):
        term[n] *= scale
        after[n] = before[n] + term[n] * term[n]


@jit
def _order(bits: Ints, years: Ints, keys: Ints, ranks: Ints, nearest: Ints) -> None:
    """The nearest years in order, the later of two that tie coming first.

    Counting the nearer years has no branches, and beats sorting for a century of them.
    """
    for n in range(len(years)):
        keys[n] = (bits[n] | _POSITION_BITS) - n
    ranks[:] = 0
    for n in range(len(years)):
        key = keys[n]
        for other in range(len(keys)):
            ranks[other] += key < keys[other]
    for n in range(len(years)):
        if ranks[n] < len(nearest):
            nearest[ranks[n]] = years[n]


@jit
def _find_nearest(past: Floats, now: Floats, usable: Bools, sets: Bools, nearest: Ints) -> Floats:
    """Fill `nearest(set, rank)` with rows of `past`. Returns the last set's factor."""
    years, size = np.flatnonzero(usable), len(now)
    gaps, covariance = _training(past, now, years)
    factor, path = np.zeros((size, size)), np.full(size + 1, -1)
    terms, squares = np.zeros((size, len(years))), np.zeros((size + 1, len(years)))
    bits: Any = squares.view(np.int64)  # positive floats are in the order of their bits
    keys = np.zeros(-(-len(years) // _LANES) * _LANES, np.int64)
    ranks = np.zeros(len(keys), np.int64)
    for number in range(len(sets)):
        depth = 0
        for predictor in range(size):
            if sets[number, predictor]:
                if path[depth] != predictor:
                    path[depth], path[depth + 1] = predictor, -1
                    _extend_factor(covariance, path, depth, factor)
                    _add_term(gaps[predictor], factor, depth, terms, squares)
                depth += 1
        _order(bits[depth], years, keys, ranks, nearest[number])
    return factor


@kernel(
    "f8(scenario, predictor), f8(predictor), b1(scenario), b1(subset, predictor), f8(rank)"
    " -> u2(subset, rank)"
)
def nearest_years(
    past: Floats, now: Floats, usable: Bools, sets: Bools, by_rank: Floats, nearest: Ints
) -> None:
    _find_nearest(past, now, usable, sets, nearest)


@kernel(
    "f8(scenario, predictor), f8(predictor), b1(scenario), b1(predictor), f8(rank)"
    " -> f8(scenario), b1(predictor)"
)
def rank_weights(
    past: Floats,
    now: Floats,
    usable: Bools,
    chosen: Bools,
    by_rank: Floats,
    weights: Floats,
    redundant: Bools,
) -> None:
    weights[:], redundant[:] = 0.0, False
    columns = np.flatnonzero(chosen)
    if len(columns):
        sets, nearest = np.zeros((1, len(now)), np.bool_), np.empty((1, len(by_rank)), np.uint16)
        for column in columns:
            sets[0, column] = True
        factor = _find_nearest(past, now, usable, sets, nearest)
        for rank in range(len(by_rank)):
            weights[nearest[0, rank]] = by_rank[rank]
        for depth, column in enumerate(columns):
            redundant[column] = factor[depth, depth] == 0
