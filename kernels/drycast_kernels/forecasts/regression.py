"""Regression weights: standardised rain, the shift that predictors foretell in it, and its tilt.

Whatever is worked out for a `target` year leaves that year's own rain out.
"""

import numpy as np

from drycast_kernels.compile import Floats, Ints, jit, kernel, vectorised
from drycast_kernels.forecasts.neighbours import dot

_FEWEST_TO_FIT = 8  # years
_RIDGE = 10.0  # as if so many more years had shown no relation
_MOST_SHIFT = 2.5  # standard deviations; beyond it, one year would take all the weight
_LEAST_WET = 1 / 3  # of the years; drier places have no spread worth the name
_ROUNDING = 1e-6  # a relative spread that float32 alone can make


@vectorised
def _mean_and_spread(values: Floats, target: int) -> tuple[float, float]:
    """Those of the known values but the target's. The spread is NaN if they are all alike."""
    count = total = squares = 0.0
    for year in range(len(values)):
        used = (year != target) & (values[year] == values[year])
        count += used
        total += values[year] if used else 0.0
    mean = total / count
    for year in range(len(values)):
        used = (year != target) & (values[year] == values[year])
        squares += (values[year] - mean) ** 2 if used else 0.0
    spread = np.sqrt(squares / count)
    return mean, spread if spread > _ROUNDING * abs(mean) else np.nan


@vectorised
def _wet_and_known(roots: Floats, target: int) -> tuple[int, int]:
    wet = known = 0
    for year in range(len(roots)):
        wet += (year != target) & (roots[year] > 0)
        known += (year != target) & (roots[year] >= 0)
    return wet, known


@kernel("f8(year), i8() -> f4(year)")
def standardised_rain(roots: Floats, target: int, z: Floats) -> None:
    """The other years' square roots of rain in standard deviations; NaN if it is usually dry."""
    z[:] = np.nan
    mean, spread = _mean_and_spread(roots, target)
    wet, known = _wet_and_known(roots, target)
    if spread > 0 and wet >= _LEAST_WET * known:
        for year in range(len(roots)):
            z[year] = (roots[year] - mean) / spread
        z[target] = np.nan


@jit
def _invert(matrix: Floats) -> None:
    """Gauss-Jordan in place. A positive definite matrix needs no pivoting."""
    for k in range(len(matrix)):
        pivot, matrix[k, k] = matrix[k, k], 1.0
        for column in range(len(matrix)):
            matrix[k, column] /= pivot
        for row in range(len(matrix)):
            if row != k:
                factor, matrix[row, k] = matrix[row, k], 0.0
                for column in range(len(matrix)):
                    matrix[row, column] -= factor * matrix[k, column]


@vectorised
def _standardise(x: Floats, y: Floats, target: int) -> float:
    """Scale `x` in place over the years that have `y`, with 0 for others; give the target's."""
    now, count = x[target], 0
    for year in range(len(x)):
        x[year] = x[year] if y[year] == y[year] else np.nan
        count += x[year] == x[year]
    mean, spread = _mean_and_spread(x, target)
    used = count >= _FEWEST_TO_FIT and spread > 0 and now == now
    for year in range(len(x)):
        x[year] = (x[year] - mean) / spread if used & (x[year] == x[year]) else 0.0
    return (now - mean) / spread if used else 0.0


@kernel("f4(year), f8(predictor, year), i8() -> f4()")
def predicted_shift(z: Floats, predictors: Floats, target: int, shift: Floats) -> None:
    """The target's z by ridge regression, less the part of the fit that chance would give.

    The fit is scaled by 1 - chance / explained, or by 0 if that is negative (James and Stein).
    A predictor that the target lacks is left out, and one that another year lacks is at its mean.
    """
    shift[0] = 0
    size, years = predictors.shape
    mean, spread = _mean_and_spread(z, target)
    if not spread > 0:
        return
    x, y, now = np.empty((size, years)), np.empty(years), np.empty(size)
    for year in range(years):
        y[year] = np.nan if year == target else z[year] - mean
    for k in range(size):
        for year in range(years):
            x[k, year] = predictors[k, year]
        now[k] = _standardise(x[k], y, target)
    for year in range(years):
        y[year] = 0.0 if np.isnan(y[year]) else y[year]

    inverse, covariances = np.empty((size, size)), np.empty(size)
    for k in range(size):
        covariances[k] = dot(x[k], y)
        for other in range(k + 1):
            inverse[k, other] = inverse[other, k] = dot(x[k], x[other])
        inverse[k, k] += _RIDGE
    _invert(inverse)
    forecast = explained = chance = 0.0
    for k in range(size):
        coefficient = dot(inverse[k], covariances)
        forecast += coefficient * now[k]
        explained += coefficient * covariances[k]
        chance += (1 - _RIDGE * inverse[k, k]) * spread**2  # its degree of freedom's worth
    if explained > max(chance, 0.0):
        shift[0] = min(max(forecast * (1 - chance / explained), -_MOST_SHIFT), _MOST_SHIFT)


@jit
def _roots_of_totals(rain: Floats, first: Ints, steps: int, roots: Floats) -> None:
    for year, start in enumerate(first):
        on_record = start >= 0 and start + steps <= len(rain)
        total = 0.0 if on_record else np.nan
        for step in range(start, start + steps if on_record else start):
            total += rain[step]
        roots[year] = np.sqrt(total)


@kernel("f4(time), i8(year), i8() -> f8(year)")
def roots_of_totals(rain: Floats, first: Ints, steps: int, roots: Floats) -> None:
    """The square root of each year's rain in the `steps` from its `first`; NaN off the record."""
    _roots_of_totals(rain, first, steps, roots)


@jit
def _between(a: float, b: float, share: float) -> float:
    return a + share * (b - a)


@kernel(
    "f4(time), i8(issue, season), i8(), f4(row, column, issue, season), f8(), f8()"
    "-> f4(issue, season), f4(issue, season)"
)
def tilt_of_place(
    rain: Floats,
    first: Ints,
    steps: int,
    shifts: Floats,
    row: float,
    column: float,
    slope: Floats,
    outcome: Floats,
) -> None:
    """Slopes and outcomes whose product is the shift times z, but for a constant in each season.

    The place lies at a fractional `row` and `column` of the `shifts`. A year with a gap has no
    outcome: any number in its stead would depend on the target's rain.
    """
    south, west = int(row), int(column)
    north, east = min(south + 1, shifts.shape[0] - 1), min(west + 1, shifts.shape[1] - 1)
    up, across = row - south, column - west
    roots = np.empty(first.shape[1])
    slope[:] = 0
    for issue in range(len(first)):
        _roots_of_totals(rain, first[issue], steps, roots)
        mean, spread = _mean_and_spread(roots, -1)
        if not spread > 0:
            outcome[issue] = 0
            continue
        wet, known = _wet_and_known(roots, -1)
        for year, root in enumerate(roots):
            outcome[issue, year] = z = (root - mean) / spread
            # The other years' spread over that of all, found by taking this year out again.
            others = known - (root >= 0)
            ratio = np.sqrt(known / others * (1 - z**2 / others)) if root >= 0 else 1.0
            if ratio * spread > _ROUNDING * mean and wet - (root > 0) >= _LEAST_WET * others:
                low = _between(
                    shifts[south, west, issue, year], shifts[south, east, issue, year], across
                )
                high = _between(
                    shifts[north, west, issue, year], shifts[north, east, issue, year], across
                )
                slope[issue, year] = _between(low, high, up) / ratio
