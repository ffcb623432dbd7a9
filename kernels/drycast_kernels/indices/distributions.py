"""Fitting one period's totals, and turning totals into standard normal scores."""

import math

import numpy as np

from drycast_kernels.compile import Floats, inline, jit, vectorised
from drycast_kernels.indices.special import (
    LARGE_SHAPE,
    SERIES_TERMS,
    TINY,
    exp,
    gamma_cdf,
    gamma_scores,
    log,
    ndtr,
    ndtri,
)
from drycast_kernels.indices.totals import screen
from drycast_kernels.reasons import Reason

GAMMA, PEARSON3, LOGLOGISTIC = range(3)
FAMILIES = {"gamma": GAMMA, "pearson3": PEARSON3, "loglogistic": LOGLOGISTIC}
LIMIT = 3.09  # one chance in a thousand: no record supports more

Fit = tuple[float, float, float, float]  # location, spread, shape, share of zeros
Room = tuple[Floats, Floats]  # a row of years, and a longer one for ranks or the terms of a series

_EQUAL = 2.0**20  # more than any count of years
_LEAST_SKEW = 1e-6  # the formulas divide by skewness, and their limit at zero is this close


@jit
def make_room(years: int) -> Room:
    return np.zeros(years), np.empty(max(years, SERIES_TERMS))


@jit
def fit_gamma(sample: Floats, count: int) -> tuple[float, float, float]:
    """Thom's (1958) approximation to maximum likelihood."""
    mean = 0.0
    for year in range(count):
        mean += sample[year]
    mean /= count
    logs, product, inverse = 0.0, 1.0, 1 / mean
    for year in range(count):  # the logarithm of a product, in place of one for each year
        product *= sample[year] * inverse
        if not 1e-200 < product < 1e200:
            logs, product = logs + math.log(product), 1.0
    a = -(logs + math.log(product)) / count
    shape = (1 + math.sqrt(1 + 4 * a / 3)) / (4 * a)
    return 0.0, mean / shape, shape


@inline
def _tally(other: float, value: float) -> float:
    return 1.0 if other < value else _EQUAL if other == value else 0.0


@vectorised
def _count_ranks(sample: Floats, count: int, tallies: Floats) -> None:
    """For each value, how many are below it, plus _EQUAL for each that equals it.

    For a few dozen years, comparing all pairs in vector lanes is quicker than sorting.
    """
    for year in range(len(sample)):
        tallies[year] = 0.0
    for first in range(0, count, 4):
        a, b = sample[first], sample[first + 1] if first + 1 < count else np.inf
        c = sample[first + 2] if first + 2 < count else np.inf
        d = sample[first + 3] if first + 3 < count else np.inf
        for year in range(len(sample)):
            x = sample[year]
            tallies[year] += _tally(a, x) + _tally(b, x) + _tally(c, x) + _tally(d, x)


@jit
def l_moments(sample: Floats, count: int, tallies: Floats) -> tuple[float, float, float]:
    """The unbiased mean, L-scale and L-skewness. Ties share the weights of the ranks they span."""
    _count_ranks(sample, count, tallies)
    origin, b0, b1, b2 = sample[0], 0.0, 0.0, 0.0
    for year in range(count):
        value, equal = sample[year] - origin, np.floor(tallies[year] * (1 / _EQUAL))
        rank = tallies[year] - equal * _EQUAL + (equal - 1) / 2
        b0 += value
        b1 += value * rank
        b2 += value * (rank * (rank - 1) + (equal * equal - 1) * (1 / 12))
    b0, b1, b2 = b0 / count, b1 / (count * (count - 1)), b2 / (count * (count - 1) * (count - 2))
    return origin + b0, 2 * b1 - b0, (6 * b2 - 6 * b1 + b0) / (2 * b1 - b0)


@jit
def fit_pearson3(l1: float, l2: float, t3: float) -> tuple[float, float, float]:
    """Mean, standard deviation and skewness, by Hosking and Wallis's (1997) approximations."""
    if abs(t3) < 1 / 3:
        t = 3 * math.pi * t3 * t3
        shape = (1 + 0.2906 * t) / (t * (1 + t * (0.1882 + t * 0.0442)))
    else:
        t = 1 - abs(t3)
        shape = t * (0.36067 + t * (-0.59567 + t * 0.25361))
        shape /= 1 + t * (-2.78861 + t * (2.56096 - t * 0.77045))
    if shape < 1000:
        ratio = math.sqrt(shape) * math.exp(math.lgamma(shape) - math.lgamma(shape + 0.5))
    else:  # the two logarithms would cancel
        ratio = 1 + 1 / (8 * shape) + 1 / (128 * shape * shape)
    return l1, l2 * math.sqrt(math.pi) * ratio, math.copysign(2 / math.sqrt(shape), t3)


@jit
def fit_loglogistic(l1: float, l2: float, t3: float) -> tuple[float, float, float]:
    """Hosking's generalised logistic, which is the log-logistic of the SPEI for either skew."""
    angle = -t3 * math.pi
    spread = l2 * math.sin(angle) / angle
    return l1 + (spread - l2) / t3, spread, -t3


@jit
def fit_totals(
    row: Floats, family: int, rain: bool, min_wet: float, room: Room
) -> tuple[int, int, Fit]:
    """A Reason, the number of known years, and the distribution of the totals in `row`."""
    sample, unfitted = room[0], (np.nan, np.nan, np.nan, np.nan)
    reason, years, count = screen(row, rain, min_wet, sample)
    if reason != Reason.VALID.value:
        return reason, years, unfitted
    if family == GAMMA:
        location, spread, shape = fit_gamma(sample, count)
    else:
        l1, l2, t3 = l_moments(sample, count, room[1])
        if abs(t3) > 1 - 1e-6:  # every year but one is the same
            return Reason.CONSTANT.value, years, unfitted
        t3 = math.copysign(max(abs(t3), _LEAST_SKEW), t3)
        location, spread, shape = (
            fit_pearson3(l1, l2, t3) if family == PEARSON3 else fit_loglogistic(l1, l2, t3)
        )
    return reason, years, (location, spread, shape, (years - count) / years)


@vectorised
def _gamma_family(row: Floats, family: int, fitted: Fit, out: Floats, room: Room) -> bool:
    """Fill `out` with probabilities, or with normal scores (and say so) where that is quicker."""
    (location, spread, shape, zeros), (x, terms) = fitted, room
    offset, rate = 0.0, 1 / spread
    if family == PEARSON3:  # a gamma distribution, shifted, and mirrored if the skew is negative
        rate, shape = 2 / (shape * spread), 4 / (shape * shape)
        offset = shape
    for year in range(len(row)):
        x[year] = (row[year] - location) * rate + offset
    if shape < LARGE_SHAPE:
        gamma_cdf(shape, x, out, terms)
        for year in range(len(row)):
            out[year] = out[year] if rate > 0 else 1 - out[year]
        return False
    gamma_scores(shape, x, out, terms)
    for year in range(len(row)):
        out[year] = out[year] if rate > 0 else -out[year]
    if zeros == 0:
        return True
    for year in range(len(row)):
        out[year] = ndtr(out[year])
    return False


@vectorised
def _loglogistic_cdf(row: Floats, fitted: Fit, out: Floats) -> None:
    location, spread, shape, _ = fitted
    rate, power = shape / spread, 1 / shape
    for year in range(len(row)):
        out[year] = 1 / (1 + exp(power * log(max(1 - rate * (row[year] - location), TINY))))


@vectorised
def standardize(
    row: Floats, family: int, rain: bool, centred: bool, fitted: Fit, out: Floats, room: Room
) -> None:
    """ndtri(q + (1 - q) F(total)), within ±LIMIT, where q is the share of zeros.

    No rain has the probability q, or q / 2 if `centred`.
    """
    zeros, scored = fitted[3], False
    if family == LOGLOGISTIC:
        _loglogistic_cdf(row, fitted, out)
    else:
        scored = _gamma_family(row, family, fitted, out, room)
    floor = 0.0 if rain else -np.inf
    if not scored:
        at_zero = zeros / 2 if centred else zeros
        for year in range(len(row)):
            out[year] = zeros + (1 - zeros) * out[year] if row[year] > floor else at_zero
        ndtri(out)
    for year in range(len(row)):
        score = -LIMIT if row[year] <= floor and zeros == 0 else min(max(out[year], -LIMIT), LIMIT)
        out[year] = np.nan if np.isnan(row[year]) else score
