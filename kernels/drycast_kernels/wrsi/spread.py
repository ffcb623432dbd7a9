"""The mean, quantiles and chances of many small ensembles at once, one in each vector lane.

`values` and `weights` are (member, lane). The rules are those of `drycast_kernels.ensemble`.
"""

import numpy as np

from drycast_kernels.compile import Floats, Ints, jit, vectorised
from drycast_kernels.wrsi.balance import least

_ABSENT = np.float32(1e30)  # a member that does not count: it has no weight, and sorts last
_ZERO = np.float32(0)
_ROUNDING = 2e-6  # of a float32 sum of weights


@vectorised
def count_members(values: Floats, weights: Floats, stranded: Ints) -> Floats:
    """Each lane's total weight. One whose weights favour no member with a value gets equal ones."""
    total, held = np.zeros(values.shape[1], np.float32), np.zeros(values.shape[1], np.float32)
    for member in range(len(values)):
        for lane in range(len(total)):
            known, weight = values[member, lane] >= 0, weights[member, lane]
            total[lane] += weight if known & (weight > 0) else _ZERO
            held[lane] += np.float32(known)
    for member in range(len(values)):
        for lane in range(len(total)):
            weight = weights[member, lane] if total[lane] > 0 else np.float32(1)
            counts = (values[member, lane] >= 0) & (weight > 0)
            weights[member, lane] = weight if counts else _ZERO
            values[member, lane] = values[member, lane] if counts else _ABSENT
    for lane in range(len(total)):
        stranded[lane] = total[lane] == 0 and held[lane] > 0
        total[lane] = total[lane] if total[lane] > 0 else held[lane]
    return total


@vectorised
def means(values: Floats, weights: Floats, total: Floats) -> Floats:
    summed = np.zeros_like(total)
    for member in range(len(values)):
        for lane in range(len(total)):
            summed[lane] += values[member, lane] * weights[member, lane]
    return summed / total


@vectorised
def chances_below(values: Floats, weights: Floats, total: Floats, limit: Floats) -> Floats:
    under = limit * _ZERO  # no limit, no chance
    for member in range(len(values)):
        for lane in range(len(total)):
            weight = weights[member, lane]
            under[lane] += weight if values[member, lane] < limit[lane] else _ZERO
    return np.minimum(under / total, np.float32(1))


@jit
def sort_lanes(values: Floats, weights: Floats, weighted: bool) -> None:
    """Batcher's merge exchange, whose comparisons are the same whatever the values."""
    count, largest = len(values), 1
    while 2 * largest < count:
        largest *= 2
    stride = largest
    while stride:
        span, chosen, gap = largest, 0, stride
        while gap:
            for member in range(count - gap):
                if member & stride == chosen and weighted:
                    _exchange(values, weights, member, member + gap)
                elif member & stride == chosen:
                    _exchange_values(values, member, member + gap)
            gap, span, chosen = span - stride, span // 2, stride
        stride //= 2
    if not weighted:
        _weigh_alike(values, weights)


@vectorised
def _exchange(values: Floats, weights: Floats, i: int, j: int) -> None:
    for lane in range(values.shape[1]):
        a, b, p, q = values[i, lane], values[j, lane], weights[i, lane], weights[j, lane]
        values[i, lane], values[j, lane] = (b if b < a else a), (a if b < a else b)
        weights[i, lane], weights[j, lane] = (q if b < a else p), (p if b < a else q)


@vectorised
def _exchange_values(values: Floats, i: int, j: int) -> None:
    for lane in range(values.shape[1]):
        a, b = values[i, lane], values[j, lane]
        values[i, lane], values[j, lane] = least(a, b), -least(-a, -b)


@vectorised
def _weigh_alike(values: Floats, weights: Floats) -> None:
    for member in range(len(values)):
        for lane in range(values.shape[1]):
            weights[member, lane] = np.float32(values[member, lane] < _ABSENT)


@vectorised
def quantiles_of(values: Floats, weights: Floats, total: Floats, level: float) -> Floats:
    """Of sorted lanes: the least value at which the cumulative weight reaches `level`."""
    lacking, found = total * np.float32(max(level - _ROUNDING, 1e-30)), np.zeros_like(total)
    for member in range(len(values)):
        for lane in range(len(total)):
            weight, left = weights[member, lane], lacking[lane]
            needed = np.float32((left > 0) & (weight > 0))
            found[lane] = -least(-found[lane], -needed * values[member, lane])
            lacking[lane] = left - weight
    return found + _ZERO / total  # NaN with no member
