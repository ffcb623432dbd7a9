"""Locally weighted linear regression with its span chosen by GCV, for every fold of a jackknife.

Leaving one year out only takes its share from each point's weighted sums, and widens by one
point the windows that held it. So the sums are made once, and all folds cost as much as two.
"""

import numpy as np

from drycast_kernels.compile import Floats, jit
from drycast_kernels.sorting import ranked

SPANS = np.arange(3, 11) / 10  # the share of the years in a window
_LEAST_WINDOW = 7
_REACH = 5  # where a window's half-width is kept, after its five sums

Sums = tuple[float, float, float, float, float]  # of w, w d, w d², w y and w d y


@jit
def _window(span: float, years: int) -> int:
    return max(int(span * years + 1e-9), _LEAST_WINDOW)


@jit
def _tricube(distance: float, reach: float) -> float:
    share = abs(distance) / (reach * (1 + 1e-6) + 1e-12)  # widened, in case all are at the edge
    return max(1 - share**3, 0.0) ** 3


@jit
def _with(sums: Sums, weight: float, distance: float, y: float) -> Sums:
    w, wd, wdd, wy, wdy = sums
    moment = weight * distance
    return w + weight, wd + moment, wdd + moment * distance, wy + weight * y, wdy + moment * y


@jit
def _sums(x: Floats, y: Floats, centre: float, reach: float) -> Sums:
    sums = (0.0, 0.0, 0.0, 0.0, 0.0)
    for year in range(len(x)):
        sums = _with(sums, _tricube(x[year] - centre, reach), x[year] - centre, y[year])
    return sums


@jit
def _solve(sums: Sums, reach: float) -> tuple[float, float]:
    """The line's value at the centre, and how much a point at the centre counts towards it."""
    w, wd, wdd, wy, wdy = sums
    determinant = w * wdd - wd * wd
    if determinant > 1e-9 * (w * reach) ** 2:
        return (wdd * wy - wd * wdy) / determinant, wdd / determinant
    return wy / w, 1 / w  # equal predictors give no slope


@jit
def distances_from(x: Floats, centre: float) -> Floats:
    distances = np.empty(len(x))
    for year in range(len(x)):
        distances[year] = abs(x[year] - centre)
    return distances


@jit
def window_sums(x: Floats, y: Floats) -> Floats:
    """Sums over `(span, year, 2)`: for the windows of a fold, and for those one point wider."""
    table = np.empty((len(SPANS), len(x), 2, 6))
    for year in range(len(x)):
        distances = ranked(distances_from(x, x[year]))
        for choice, span in enumerate(SPANS):
            for wider in range(2):
                reach = distances[_window(span, len(x) - 1) - 1 + wider]
                row = table[choice, year, wider]
                row[0], row[1], row[2], row[3], row[4] = _sums(x, y, x[year], reach)
                row[_REACH] = reach
    return table


@jit
def _smooth(x: Floats, y: Floats, sums: Floats, span: float, out: int, errors: Floats) -> float:
    """Fill `errors` for one span without the year `out` (none if negative), and return GCV."""
    years = len(x) - (out >= 0)
    wider = _window(span, years) > _window(span, len(x) - 1)
    squares = parameters = 0.0
    for year in range(len(x)):
        if year == out:
            continue
        gap = x[out] - x[year]
        held = out >= 0 and abs(gap) <= sums[year, 0, _REACH]
        row = sums[year, int(wider or held)]
        own = (row[0], row[1], row[2], row[3], row[4])
        if held:
            own = _with(own, -_tricube(gap, row[_REACH]), gap, y[out])
        fit, influence = _solve(own, row[_REACH])
        errors[year] = y[year] - fit
        squares, parameters = squares + errors[year] ** 2, parameters + influence
    return squares / years / (1 - parameters / years) ** 2


@jit
def best_span(x: Floats, y: Floats, table: Floats, out: int) -> tuple[float, Floats]:
    """The span with the least GCV without the year `out`, and the residuals of its fit."""
    errors, best, least = np.full(len(x), np.nan), len(SPANS) - 1, np.inf
    for choice in range(len(SPANS) - 1, -1, -1):  # a tie goes to the smoother fit
        gcv = _smooth(x, y, table[choice], SPANS[choice], out, errors)
        if gcv < least - 1e-12:
            best, least = choice, gcv
    _smooth(x, y, table[best], SPANS[best], out, errors)
    return SPANS[best], errors


@jit
def local_fit(x: Floats, y: Floats, centre: float, span: float) -> float:
    reach = ranked(distances_from(x, centre))[_window(span, len(x)) - 1]
    return _solve(_sums(x, y, centre, reach), reach)[0]
