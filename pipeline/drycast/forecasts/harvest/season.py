"""One season's harvest, from the yields of other seasons and this one's scenarios.

The last place of every result is the total.
"""

from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np
import xarray as xr

from drycast.cube import apply_kernel
from drycast.forecasts.harvest.record import Record
from drycast.forecasts.harvest.regression import Fit, Values, divided, fit, has_skill
from drycast_kernels.forecasts import paired_spread

_NEAREST_AREAS = 5  # years
_MOST = 0.5  # of the area, for a year or a scenario to count in the total


class Basis(IntEnum):
    INDICATOR = 0
    TREND_AS_NO_SKILL = 1
    TREND_AS_NO_INDICATOR = 2
    TOO_FEW_YIELDS = 3


class Trial(NamedTuple):
    """The regression, tried on each training year with that year left out."""

    fit: Fit
    relative: Values  # yields' departures from the trend; NaN outside the training years
    has_skill: Values  # (date, place)

    @classmethod
    def of(cls, record: Record, training: Values, outlook: Values) -> "Trial":
        found = fit(record.years, record.yields, record.final, training)
        if record.rising:  # else a mean of the other years, which falls as a year's own rises, wins
            found = found._replace(slope=found.slope.clip(0))
        relative = np.where(training[:, None], divided(record.yields, found.trend) - 1, np.nan)
        forecast = np.nan_to_num(found.slope * (outlook - found.usual))
        return cls(found, relative, has_skill(forecast, relative, found.trend))


def forecast_season(
    record: Record,
    trial: Trial,
    at: int,
    scenarios: tuple[Values, Values],
    quantiles: Sequence[float],
    shortfall: float,
) -> dict[str, Values]:
    """The season at the position `at`, from the indicator's (date, scenario, place) and weights.

    Every scenario is paired with the regression's error in every other year. The total takes both
    as whole years, so it keeps the dependence between districts.
    """
    found, (outcomes, weights) = trial.fit, scenarios
    trend, slope = found.trend[at], found.slope[:, at]
    shifts = slope[:, None] * (outcomes - found.usual[:, at, None])
    weights = np.where(np.isnan(shifts), 0, np.nan_to_num(weights))
    expected = divided(np.nansum(shifts * weights, axis=1), weights.sum(axis=1))
    used = trial.has_skill & ~np.isnan(expected)
    basis = np.select(
        [np.isnan(trend), used, trial.has_skill],
        [Basis.TOO_FEW_YIELDS, Basis.INDICATOR, Basis.TREND_AS_NO_INDICATOR],
        Basis.TREND_AS_NO_SKILL,
    )
    expected = np.where(used, expected, 0).clip(-1)
    shifts, weights = np.where(used[:, None], shifts, 0), np.where(used[:, None], weights, 1)
    explained = np.where(used[:, None], found.slope * (record.final - found.usual), 0)
    errors = (trial.relative - explained) * found.stretch[at] / found.stretch

    area = _usual_area(record, ~np.isnan(trial.relative), at)
    land, reported = _land(area, trend, record.yields[at])
    share = np.nan_to_num(divided(land * trend, np.nansum(land * trend)))
    whole = _whole_scenarios(shifts, weights, expected, share, used)
    shifts, weights, errors, expected = map(
        _beside,
        (shifts, weights, errors, expected),
        (*whole, _mean_of_most(errors, share), expected @ share),
    )
    truth = _beside(record.yields[at], np.nansum(land * record.yields[at]) if reported else np.nan)
    trend = _beside(trend, np.nansum(land * trend) if land.any() else np.nan)
    pairs = (
        xr.DataArray(x, dims=("date", dim, "place"))
        for x, dim in ((shifts, "scenario"), (weights, "scenario"), (errors, "year"))
    )
    spread = apply_kernel(paired_spread, *pairs, np.asarray(quantiles, float), -shortfall / 100)
    overall = np.where(share > 0, basis, Basis.TOO_FEW_YIELDS).min(axis=-1)
    return {
        "truth": truth,
        "trend": trend,
        "forecast": trend * (1 + expected),
        "quantiles": trend * (1 + spread["quantiles"].values.clip(-1)),
        "probability_of_shortfall": np.where(np.isnan(trend), np.nan, spread["below"].values),
        "basis": _beside(basis, overall).astype(np.int8),
        "slope": np.where(np.isnan(trend), np.nan, 100 * _beside(slope, slope @ share)),
        "area": _beside(area, area[land > 0].sum() if land.any() else np.nan),
    }


def _beside(places: Values, total: Values | float) -> Values:
    return np.concatenate([places, np.asarray(total)[..., None]], axis=-1)


def _usual_area(record: Record, training: Values, at: int) -> Values:
    """The mean of the nearest years. The season's own would tell of its harvest, if it has one."""
    order = np.argsort(abs(record.years - record.years[at]), kind="stable")
    known = (training & ~np.isnan(record.area))[order]
    nearest = known & (known.cumsum(axis=0) <= _NEAREST_AREAS)
    usual = divided(np.where(nearest, record.area[order], 0).sum(axis=0), nearest.sum(axis=0))
    planted = np.isnan(record.yields[at]).all() & (record.area[at] > 0)
    return np.where(planted, record.area[at], usual)


def _land(area: Values, trend: Values, yields: Values) -> tuple[Values, bool]:
    """Each place's share of the total, which is of those that report, if most of them do."""
    land = np.where(np.isnan(trend), 0, np.nan_to_num(area))
    reporting = land * ~np.isnan(yields)
    reported = bool(reporting.sum() >= _MOST * land.sum() > 0)
    land = reporting if reported else land
    return np.nan_to_num(divided(land, land.sum())), reported


def _mean_of_most(values: Values, share: Values) -> Values:
    known = ~np.isnan(values) @ share
    return divided(np.nan_to_num(values) @ share, np.where(known >= _MOST, known, 0))


def _whole_scenarios(
    shifts: Values, weights: Values, expected: Values, share: Values, used: Values
) -> tuple[Values, Values]:
    """The total's. A district that dropped a year stands at its own forecast in it."""
    total = np.where(np.isnan(shifts), expected[:, None], shifts) @ share
    voting = (share * used)[..., None]
    votes = divided(weights, weights.sum(axis=1, keepdims=True)) @ voting
    kept = ~np.isnan(shifts) @ voting >= _MOST * voting.sum(axis=1, keepdims=True)
    return total, np.where(voting.any(axis=1, keepdims=True), votes * kept, 1)[..., 0]
