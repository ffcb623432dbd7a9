"""The mean, quantiles, chances and CRPS of small ensembles, one in each lane of a vector.

`values` and `weights` have a vector for each member, and `total` is the sum of the weights. The
rules are those of `drycast_kernels.ensemble`.

Where some lanes of a vector are stored unchanged, `+ 0` keeps LLVM from storing only the others:
with AVX2 on AMD's processors, such a masked store is many times slower.
"""

import numpy as np

from drycast_kernels.compile import Floats, Ints, jit
from drycast_kernels.wrsi.lanes import blank
from drycast_kernels.wrsi.vectors import (
    WIDTH,
    Vector,
    Vectors,
    as_vectors,
    greatest,
    least,
    vector,
    where,
)

# Rows of a description. The chances below its limits follow the quantiles.
MEAN, STRANDED, CRPS, QUANTILES = range(4)

_ABSENT = 1e30  # a member that does not count: it has no weight, and sorts last
_ROUNDING = 2e-6  # of a float32 sum of weights


@jit
def describe(
    ends: Floats, shares: Floats, members: int, levels: Floats, truth: Floats, limits: Floats
) -> Floats:
    """Describe the ensembles in the rows of `ends`, as (measure, ensemble).

    With no `shares`, members weigh the same. `truth` has one row or none, and `limits` any number.
    """
    found = blank(QUANTILES + len(levels) + len(limits), len(ends))
    results, truths, bounds = as_vectors(found), as_vectors(truth), as_vectors(limits)
    room, network, weighted = blank(2, members * WIDTH), _sorting_network(members), len(shares) > 0
    values, weights = as_vectors(room[0]), as_vectors(room[1])
    for part in range(results.shape[1]):
        _side_by_side(ends, part * WIDTH, room[0])
        if weighted:
            _side_by_side(shares, part * WIDTH, room[1])
        total, results[STRANDED, part] = _count_members(values, weights, weighted)
        results[MEAN, part] = _mean(values, weights, total)
        for n in range(len(bounds)):
            chance = _chance_below(values, weights, total, bounds[n, part])
            results[QUANTILES + len(levels) + n, part] = chance
        if len(levels) or len(truths):
            _sort(values, weights, weighted, network)
        if len(truths):
            results[CRPS, part] = _crps(values, weights, total, truths[0, part])
        for n in range(len(levels)):
            results[QUANTILES + n, part] = _quantile(values, weights, total, levels[n])
    return found


@jit
def _side_by_side(rows: Floats, first: int, lanes: Floats) -> None:
    """Turn the ensembles from the row `first` on into a vector for each member."""
    for member in range(len(lanes) // WIDTH):
        for lane in range(WIDTH):
            lanes[np.uint64(member * WIDTH + lane)] = rows[np.uint64(first + lane), member]


@jit
def _count_members(values: Vectors, weights: Vectors, weighted: bool) -> tuple[Vector, Vector]:
    """The total weight, and 1 where no member with a value has any, so that all get the same."""
    total = held = vector(0)
    for member in range(len(values)):
        known = values[member] >= 0
        weight = weights[member] if weighted else vector(1)
        total, held = total + where(known & (weight > 0), weight, 0), held + where(known, 1, 0)
    for member in range(len(values)):
        weight = where(total > 0, weights[member], 1) if weighted else vector(1)
        counts = (values[member] >= 0) & (weight > 0)
        values[member] = where(counts, values[member], _ABSENT) + 0
        weights[member] = where(counts, weight, 0) + 0
    return where(total > 0, total, held), where(total > 0, 0, least(1, held))


@jit
def _mean(values: Vectors, weights: Vectors, total: Vector) -> Vector:
    summed = vector(0)
    for member in range(len(values)):
        summed += values[member] * weights[member]
    return summed / total


@jit
def _chance_below(values: Vectors, weights: Vectors, total: Vector, limit: Vector) -> Vector:
    under = limit * 0  # no limit, no chance
    for member in range(len(values)):
        under += where(values[member] < limit, weights[member], 0)
    return least(1, under / total)


@jit
def _sorting_network(count: int) -> Ints:
    """The pairs that Batcher's merge exchange compares, which are the same whatever the values."""
    largest, rounds = 1, 1
    while 2 * largest < count:
        largest, rounds = 2 * largest, rounds + 1
    pairs, found, stride = np.empty((count * rounds * rounds, 2), np.uint32), 0, largest
    while stride:
        span, chosen, gap = largest, 0, stride
        while gap:
            for member in range(count - gap):
                pairs[found, 0], pairs[found, 1] = member, member + gap
                found += member & stride == chosen
            gap, span, chosen = span - stride, span // 2, stride
        stride //= 2
    return pairs[:found]


@jit
def _sort(values: Vectors, weights: Vectors, weighted: bool, network: Ints) -> None:
    for pair in range(len(network)):
        i, j = network[pair, 0], network[pair, 1]
        a, b = values[i], values[j]
        values[i], values[j] = least(a, b) + 0, greatest(b, a) + 0
        if weighted:
            p, q = weights[i], weights[j]
            weights[i], weights[j] = where(b < a, q, p) + 0, where(b < a, p, q) + 0
    for member in range(0 if weighted else len(values)):
        weights[member] = where(values[member] < _ABSENT, 1, 0)


@jit
def _quantile(values: Vectors, weights: Vectors, total: Vector, level: float) -> Vector:
    """Of sorted lanes: the least value at which the cumulative weight reaches `level`."""
    lacking, found = total * greatest(level - _ROUNDING, 1e-30), vector(np.nan)
    for member in range(len(values)):
        found = where((lacking > 0) & (weights[member] > 0), values[member], found)
        lacking -= weights[member]
    return found


@jit
def _crps(values: Vectors, weights: Vectors, total: Vector, truth: Vector) -> Vector:
    """Of sorted lanes: E|X - truth| - E|X - X'| / 2, as a sum of terms that are never negative."""
    score = below = vector(0)
    for member in range(len(values)):
        error, middle = values[member] - truth, below + 0.5 * weights[member]
        score += weights[member] * error * (where(error > 0, total, 0) - middle)
        below += weights[member]
    return 2 * score / (total * total)


@jit
def put(lanes: Floats, result: Floats | Ints) -> None:
    """From a lane for each forecast to `result(issue, season)`; a season's lanes are together."""
    issues, seasons = result.shape
    for issue in range(issues):
        for season in range(seasons):
            result[issue, season] = lanes[np.uint64(season * issues + issue)]
