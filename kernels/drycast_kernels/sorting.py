"""Sorting and picking, for kernels. NumPy's own functions take Numba seconds each to compile."""

import numpy as np

from drycast_kernels.compile import Floats, Ints, jit


@jit
def sort_together(values: Floats, others: Floats | Ints, count: int) -> None:
    """Sort the first `count` of `values`, which are numbers. `others` move along, and break ties.

    This is Shell's sort. For a few dozen years it is plain insertion, the quickest there.
    """
    gap = 1
    while count > 64 and 9 * gap < count:
        gap = 3 * gap + 1
    while gap:
        for member in range(gap, count):
            value, other, place = values[member], others[member], member
            while place >= gap:
                here, before = np.uint64(place), np.uint64(place - gap)
                if values[before] <= value and (values[before] < value or others[before] <= other):
                    break
                values[here], others[here], place = values[before], others[before], place - gap
            values[place], others[place] = value, other
        gap //= 3


@jit
def order_of(values: Floats) -> Ints:
    """`np.argsort`: NaN goes last, and ties keep their order."""
    keys, order = np.empty(len(values)), np.empty(len(values), np.int64)
    for member in range(len(values)):
        keys[member], order[member] = np.inf if np.isnan(values[member]) else values[member], member
    sort_together(keys, order, len(values))
    return order


@jit
def ranked(values: Floats) -> Floats:
    """The values that are numbers, in rising order."""
    known, unused, count = np.empty(len(values)), np.empty(len(values), np.int64), 0
    for member in range(len(values)):
        known[count], unused[member] = values[member], 0
        count += not np.isnan(values[member])
    sort_together(known, unused, count)
    return known[:count]


@jit
def median_of(values: Floats) -> float:
    known = ranked(values)
    return (known[(len(known) - 1) // 2] + known[len(known) // 2]) / 2 if len(known) else np.nan


@jit
def at_rank(values: Floats, rank: int) -> float:
    """The value that sorting would put at `rank`, by Hoare's selection. NaN counts as infinite."""
    keys, low, high = np.empty(len(values)), 0, len(values) - 1
    for member in range(len(values)):
        keys[member] = np.inf if np.isnan(values[member]) else values[member]
    while low < high:
        pivot, left, right = keys[rank], low, high
        while left <= right:
            while keys[left] < pivot:
                left += 1
            while pivot < keys[right]:
                right -= 1
            if left <= right:
                keys[left], keys[right], left, right = keys[right], keys[left], left + 1, right - 1
        low, high = left if right < rank else low, right if rank < left else high
    return float(keys[rank])


@jit
def known_in(values: Floats, others: Floats) -> Ints:
    """The positions at which both have a number."""
    positions, count = np.empty(len(values), np.int64), 0
    for member in range(len(values)):
        positions[count] = member
        count += not np.isnan(values[member] + others[member])
    return positions[:count]


@jit
def picked(values: Floats, positions: Ints) -> Floats:
    """`values[positions]`."""
    chosen = np.empty(len(positions))
    for member in range(len(positions)):
        chosen[member] = values[positions[member]]
    return chosen
