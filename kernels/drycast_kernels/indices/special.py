"""Special functions without branches or library calls, so that loops over years are vectorised."""

import math

import numpy as np

from drycast_kernels.compile import Floats, inline, vectorised

LANES = 8  # rows are padded to a multiple of this, so that no value is left to a scalar loop
TINY = 1e-300
LARGE_SHAPE = 8.0  # from here `gamma_scores` is good to 1e-7, and below it the series is short

_LN2 = math.log(2)
_ROOT_HALF_BITS = int(np.float64(math.sqrt(0.5)).view(np.int64))
_ATANH = 1 / np.arange(21.0, 0, -2)
_EXP = 1 / np.array([math.factorial(n) for n in range(12, -1, -1)], np.float64)

# P. J. Acklam's rational approximations to the normal quantile, highest power first.
# fmt: off
_MIDDLE_OVER = np.array([-39.69683028665376, 220.9460984245205, -275.9285104469687,
                         138.3577518672690, -30.66479806614716, 2.506628277459239])
_MIDDLE_UNDER = np.array([-54.47609879822406, 161.5858368580409, -155.6989798598866,
                          66.80131188771972, -13.28068155288572, 1.0])
_TAIL_OVER = np.array([-7.784894002430293e-3, -0.3223964580411365, -2.400758277161838,
                       -2.549732539343734, 4.374664141464968, 2.938163982698783])
_TAIL_UNDER = np.array([7.784695709041462e-3, 0.3224671290700398, 2.445134137142996,
                        3.754408661907416, 1.0])
# fmt: on
_TAIL = 0.02425


@vectorised
def horner(coefficients: Floats, count: int, x: float) -> float:
    """A polynomial, highest power first. With `count` a constant, the loop is unrolled."""
    value: float = coefficients[0]
    for power in range(1, count):
        value = value * x + coefficients[power]
    return value


@inline
def log(x: float) -> float:
    """The natural logarithm of a positive, normal number."""
    bits = np.float64(x).view(np.int64)
    exponent = (bits - _ROOT_HALF_BITS) >> 52
    mantissa = np.int64(bits - (exponent << 52)).view(np.float64)
    s = (mantissa - 1) / (mantissa + 1)
    return float(np.int32(exponent) * _LN2 + 2 * s * horner(_ATANH, 11, s * s))


@inline
def exp(x: float) -> float:
    """e to the power x, with x held within ±700."""
    x = min(max(x, -700.0), 700.0)
    twos = np.floor(x * (1 / _LN2) + 0.5)
    power = np.int64((np.int64(np.int32(twos)) + 1023) << 52).view(np.float64)
    return float(power * horner(_EXP, 13, x - twos * _LN2))


@inline
def ndtr(z: float) -> float:
    """The standard normal distribution function. This one calls the C library."""
    return 0.5 * math.erfc(-z * math.sqrt(0.5))


@vectorised
def ndtri(values: Floats) -> None:
    """Turn probabilities into standard normal quantiles, in place. 0 and 1 give ∓37."""
    for year in range(len(values)):
        centred = values[year] - 0.5
        tail = max(min(values[year], 1 - values[year]), TINY)
        square, root = centred * centred, math.sqrt(-2 * log(tail))
        over, under = horner(_MIDDLE_OVER, 6, square), horner(_MIDDLE_UNDER, 6, square)
        far_over, far_under = horner(_TAIL_OVER, 6, root), horner(_TAIL_UNDER, 5, root)
        far = tail < _TAIL
        ratio = (far_over if far else over * centred) / (far_under if far else under)
        values[year] = math.copysign(ratio, centred)


_FAR = 60.0  # beyond this, a gamma variate of small shape has probability 1 to 17 digits
SERIES_TERMS = 160  # enough for x = _FAR


@vectorised
def gamma_cdf(shape: float, x: Floats, p: Floats, terms: Floats) -> None:
    """P(shape, x) for shapes below LARGE_SHAPE. `terms` is room for SERIES_TERMS numbers.

    P = x^a e^-x / Γ(a + 1) Σ x^k / ((a + 1) ... (a + k)). A period's years share one shape, so the
    sum is one polynomial for all of them. It is run eight terms at a time.
    """
    largest = 0.0
    for year in range(len(x)):
        x[year] = min(x[year], _FAR) if x[year] > 0 else 0.0
        largest = max(largest, x[year])
        p[year] = 0.0
    first, coefficient, term, total = SERIES_TERMS, 1.0, 1.0, 1.0
    while first % 8 or (first > 0 and term > 1e-15 * total):
        first -= 1
        terms[first] = coefficient
        ratio = 1 / (shape + (SERIES_TERMS - first))
        coefficient, term = coefficient * ratio, term * (ratio * largest)
        total += term
    for k in range(first, SERIES_TERMS, 8):
        a, b, c, d = terms[k], terms[k + 1], terms[k + 2], terms[k + 3]
        e, f, g, h = terms[k + 4], terms[k + 5], terms[k + 6], terms[k + 7]
        for year in range(len(x)):
            y = x[year]
            half = (((p[year] * y + a) * y + b) * y + c) * y + d
            p[year] = (((half * y + e) * y + f) * y + g) * y + h
    log_gamma = math.lgamma(shape + 1)
    for year in range(len(x)):
        front = exp(shape * log(max(x[year], TINY)) - x[year] - log_gamma)
        p[year] = min(front * p[year], 1.0) if x[year] > 0 else 0.0


def _uniform_expansion(orders: int, powers: int) -> Floats:
    """The Taylor coefficients of d_1(η), d_2(η), ... in `gamma_scores`, highest power first.

    Equating the gamma and the normal density gives, with z = ζ √a and μ = x/a - 1,
    a (ζ² - η²) / 2 = log ζ' + log(μ / η) + a constant. That is solved order by order in 1/a.
    """
    size = powers + 2 * orders + 2

    def times(a: Floats, b: Floats) -> Floats:
        return np.convolve(a, b)[:size]

    def slope(a: Floats) -> Floats:
        return np.append(a[1:] * np.arange(1, size), 0.0)

    def over_eta(a: Floats) -> Floats:
        return np.append(a[1:], 0.0)

    mu, logarithm = np.zeros(size + 1), np.zeros(size)
    mu[1] = 1
    for n in range(2, size + 1):  # from μ μ' = η (1 + μ)
        mu[n] = mu[n - 1] / (n + 1) - mu[2:n] @ mu[n - 1 : 1 : -1] / 2
    for n in range(1, size):  # log(μ / η)
        logarithm[n] = mu[n + 1] - (np.arange(n) * logarithm[:n]) @ mu[n + 1 : 1 : -1] / n
    d, log_slope = {1: over_eta(logarithm)}, dict[int, Floats]()
    for k in range(1, orders):
        log_slope[k] = slope(d[k]) - sum(
            j / k * times(log_slope[j], slope(d[k - j])) for j in range(1, k)
        )
        square = sum(times(d[j], d[k + 1 - j]) for j in range(1, k + 1))
        d[k + 1] = over_eta(log_slope[k] - square / 2)
    return np.array([series[powers - 1 :: -1] for series in d.values()])


_ORDERS, _POWERS = 6, 14
_EXPANSION = _uniform_expansion(_ORDERS, _POWERS)


@vectorised
def gamma_scores(shape: float, x: Floats, z: Floats, terms: Floats) -> None:
    """ndtri(P(shape, x)) for shapes of LARGE_SHAPE and more, without finding P.

    In Temme's (1992) variable η = ±√(2 (x/a - 1 - log(x/a))), the normal score is
    z = √a (η + d_1(η)/a + d_2(η)/a² + ...). For one shape, the corrections are one polynomial.
    """
    root, inverse = math.sqrt(shape), 1 / shape
    for power in range(_POWERS):
        term = 0.0
        for order in range(_ORDERS - 1, -1, -1):
            term = (term + _EXPANSION[order, power]) * inverse
        terms[power] = term
    for year in range(len(x)):
        ratio = max(x[year] * inverse, TINY)
        excess = ratio - 1
        z[year] = math.copysign(math.sqrt(2 * max(excess - log(ratio), 0.0)), excess)
    for year in range(len(x)):
        held = min(max(z[year], -2.6), 2.6)  # the series end at 2√π; here |z| is already over 7
        z[year] = root * (z[year] + horner(terms, _POWERS, held))
