"""Spearman's rank correlation."""

import numpy as np

from drycast_kernels.compile import Floats, Ints, jit, kernel


@jit
def _centred_rank(values: Floats, value: float) -> float:
    """The rank less the mean rank, with ties averaged."""
    balance = 0
    for other in values:
        balance += int(value > other) - int(value < other)
    return balance / 2


@kernel("f8(season), f8(season) -> f8(), i2()")
def spearman(first: Floats, second: Floats, correlation: Floats, years: Ints) -> None:
    both = ~np.isnan(first + second)
    x, y = first[both], second[both]
    xx = yy = xy = 0.0
    for n in range(len(x)):
        a, b = _centred_rank(x, x[n]), _centred_rank(y, y[n])
        xx, yy, xy = xx + a * a, yy + b * b, xy + a * b
    correlation[0], years[0] = xy / np.sqrt(xx * yy), len(x)
