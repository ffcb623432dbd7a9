"""Yield = trend x (1 + slope x the indicator's anomaly), and whether that beats the trend alone.

Arrays end in (year, place). Those of the indicator have one more axis first, for its dates.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Values = NDArray[Any]

FEWEST_TO_FIT = 8  # years
EVIDENCE = 2.33  # standard errors, which luck exceeds once in a hundred
_LOWEST_TREND = 0.1  # of the mean yield: a straight line may fall below zero


class Fit(NamedTuple):
    """For each year, the regression of the training years other than itself."""

    trend: Values
    stretch: Values  # how much the trend's own uncertainty widens that year's errors
    usual: Values  # the indicator's own line, as the yields' trend already holds its drift
    slope: Values  # in shares of the trend for each unit of the indicator


def fit(years: Values, yields: Values, indicator: Values, training: Values) -> Fit:
    own = np.arange(len(years))
    folds = (training & (own[:, None] != own)).astype(float)
    trend, mean, leverage = _lines(years, yields, folds)
    trend = np.maximum(trend, _LOWEST_TREND * mean)
    relative = divided(yields, trend) - 1
    usual, slope = [], []
    for values in np.where(np.isnan(yields), np.nan, indicator):
        line = _lines(years, values, folds)[0]
        usual.append(line[own, own])
        slope.append(_slopes(values - line, relative, folds))
    return Fit(trend[own, own], np.sqrt(1 + leverage), np.array(usual), np.array(slope))


def _lines(years: Values, values: Values, folds: Values) -> tuple[Values, Values, Values]:
    """Least-squares lines as (fold, year, place), their means, and each fold's year's leverage."""
    known, time = ~np.isnan(values), (years - years.mean())[:, None]
    filled, count = np.where(known, values, 0), folds @ known
    count[count < FEWEST_TO_FIT] = np.nan
    middle, mean = folds @ (known * time) / count, folds @ filled / count
    spread = folds @ (known * time**2) - count * middle**2
    rise = (folds @ (filled * time) - count * middle * mean) / spread
    lines = mean[:, None] + rise[:, None] * (time - middle[:, None])
    return lines, mean[:, None], 1 / count + (time - middle) ** 2 / spread


def _slopes(anomaly: Values, relative: Values, folds: Values) -> Values:
    """Each place's slope, drawn towards that of all: halfway, or more if its own says little."""
    used = (folds[..., None] > 0) & ~np.isnan(anomaly + relative)
    anomaly, relative = np.where(used, anomaly, 0), np.where(used, relative, 0)
    together, spread = (np.einsum("fyp,fyp->fp", anomaly, x) for x in (relative, anomaly))
    spread[spread < 1e-12] = 0  # a constant indicator leaves only rounding
    places = np.maximum(used.any(axis=1).sum(axis=1, keepdims=True), 1)
    shared, typical = (x.sum(axis=1, keepdims=True) / places for x in (together, spread))
    return np.nan_to_num(divided(together + shared, spread + typical))


def has_skill(forecast: Values, relative: Values, trend: Values) -> Values:
    """Whether each place's forecasts on each date beat the trend.

    `forecast` and `relative` are departures from the `trend`, as shares of it, in years that their
    fits left out. A few dozen years cannot tell one district's skill from luck. So all districts
    together must gain beyond doubt, and then a district must gain something itself.
    """
    known = ~np.isnan(relative)
    saved = np.where(known, relative**2 - (relative - forecast) ** 2, 0)
    own, gain = np.nansum(saved * trend**2, axis=-2), saved.sum(axis=-2) @ _influence(relative)
    evidence = np.array([association(x, relative) for x in forecast])
    return np.asarray((own > 0) & ((gain > 0) & (evidence > EVIDENCE))[:, None])


def association(first: Values, second: Values) -> float:
    """How well two records agree, in standard errors of their agreement with the years shuffled.

    Whole years are shuffled, since a drought strikes many places at once.
    """
    known = ~np.isnan(first + second)
    count = np.maximum(known.sum(axis=0), 1)
    influence = _influence(second)
    first, second = (np.where(known, x, 0) for x in (first, second))
    first, second = (known * (x - x.sum(axis=0) / count) for x in (first, second))
    pairs = first @ (second * influence).T
    by_chance = np.sqrt((pairs**2).sum() / max(known.any(axis=1).sum() - 1, 1))
    return float(np.trace(pairs) / by_chance) if by_chance > 1e-12 else 0.0


def _influence(relative: Values) -> Values:
    """1 for most places, and less for one so erratic that it would drown the rest."""
    spread = divided(np.nansum(relative**2, axis=0), (~np.isnan(relative)).sum(axis=0))
    usual = np.median(spread[spread > 0]) if (spread > 0).any() else 1
    return np.asarray(usual / np.fmax(spread, usual))


def divided(part: Values, whole: Values) -> Values:
    """NaN where the whole is not positive."""
    return np.asarray(part / np.where(whole > 0, whole, np.nan))
