"""What is known when a forecast is issued: of an index, of a field, or from a seasonal model."""

import math
from collections.abc import Hashable
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np
import xarray as xr

from drycast.cube import as_cube
from drycast.cube.space import cell_area, is_grid
from drycast.cube.time import Numbers, first_day, step_number
from drycast.errors import DrycastError
from drycast.forecasts.climate_indices import months_before, one_series, recent_mean
from drycast.forecasts.weights.regression.areas import Values

FEWEST_YEARS = 10
CHANGE_OVER = 3  # months
COMPONENTS = 2
_MOST_CELLS = 5000

# By name, each over (site, season), with one row if all sites share it.
Columns = dict[str, Values]


class Issue(NamedTuple):
    """One date in each of several years, and the months whose rain is to be foretold."""

    dates: xr.DataArray  # (season): the first day not yet observed
    first: Numbers
    months: int

    @property
    def seasons(self) -> Numbers:
        return self.dates["season"].values


class Predictor(Protocol):
    @property
    def data(self) -> xr.DataArray:
        """Its name is the predictor's."""

    def edition(self, issue: Issue) -> Hashable:
        """What tells apart the issues of one month: the same, if the same is known."""

    def known(self, issue: Issue) -> Columns: ...


@dataclass(frozen=True, eq=False)
class Index:
    """Its last whole month, and its change over three. A seasonal cycle drops out of both."""

    data: xr.DataArray

    def edition(self, issue: Issue) -> None:
        return None

    def known(self, issue: Issue) -> Columns:
        name, label = str(self.data.name), f"The index {self.data.name}"
        lags = _lags(self.data, issue.dates)
        last, *before = (in_month(self.data, issue.dates, n, label) for n in lags)
        return {name: last[None]} | {f"the change in {name}": (last - x)[None] for x in before}


@dataclass(frozen=True, eq=False)
class Field:
    """The leading components of its last whole month, and those of its change over three."""

    data: xr.DataArray

    def edition(self, issue: Issue) -> None:
        return None

    def known(self, issue: Issue) -> Columns:
        name, field = str(self.data.name), self.data
        has_values = field.notnull().any(["lat", "lon"])
        lags = _lags(held := has_values.where(has_values), issue.dates)
        for earlier in lags:
            in_month(held, issue.dates, earlier, f"The field {name}")
        at = months_before(issue.dates, 1)[:, 0] - step_number(field["time"].values[0], "month")
        columns = leading_components(field[at], name)
        for earlier in lags[1:]:
            change = field[at] - field.values[at - earlier]
            columns |= leading_components(change, f"the change in {name}")
        return columns


def observed(name: str, data: xr.DataArray) -> Predictor:
    """An index or a field, by month and in memory."""
    cube = as_cube(data, "other", step="month", label=f"The predictor {name}")
    if is_grid(cube) and cube.ndim == 3 and cube[0].size > 1:
        return Field(thinned(cube).compute().rename(name))
    return Index(one_series(cube, f"The predictor {name}").rename(name))


def _lags(series: xr.DataArray, issued: xr.DataArray) -> list[int]:
    """Months before the last whole one. CPT's predictors have one value a year, so no change."""
    held = step_number(series["time"].values[series.notnull().values], "month") % 12
    earlier = months_before(issued, CHANGE_OVER + 1)[0, 0] % 12
    return [0] if earlier not in held and len(held) >= FEWEST_YEARS else [0, CHANGE_OVER]


def months_needed(series: xr.DataArray, issued: xr.DataArray) -> Numbers:
    """For each date, the months that are used of an index or a field, the latest first.

    `series` is missing where that is.
    """
    return np.asarray(months_before(issued, 1) - np.array(_lags(series, issued)))


def in_month(series: xr.DataArray, issued: xr.DataArray, earlier: int, label: str) -> Values:
    """The value so many months before the last whole one. A month that it lacks is an error."""
    days = first_day(step_number(issued.values, "month") - earlier, "month")
    return recent_mean(series, issued.copy(data=days.astype("datetime64[ns]")), 1, label)


def standardised(values: Values) -> Values:
    """Each row of (site, season) in standard deviations, or NaN if it is constant."""
    known = np.ma.masked_invalid(values.astype(np.float64))
    mean, spread = known.mean(axis=1, keepdims=True), known.std(axis=1, keepdims=True)
    varies = (spread > 1e-6 * abs(mean)).filled(False)
    return np.where(varies, ((known - mean) / spread).filled(np.nan), np.nan)


def thinned(field: xr.DataArray) -> xr.DataArray:
    """Every so many cells of a fine grid, which are enough for its large patterns."""
    stride = math.ceil(math.sqrt(field.sizes["lat"] * field.sizes["lon"] / _MOST_CELLS))
    return field.thin(lat=stride, lon=stride)


def leading_components(maps: xr.DataArray, name: str) -> Columns:
    """The principal components of one map a season, which is all that the patterns are fitted to.

    Cells weigh by area, and those with gaps are left out. A season without a map has NaN.
    """
    samples = (maps.astype(np.float64) * np.sqrt(cell_area(maps).clip(0))).values
    samples = samples.reshape(len(maps), -1)
    mapped = ~np.isnan(samples).all(axis=1)
    samples = samples[mapped][:, ~np.isnan(samples[mapped]).any(axis=0)]
    if not samples.size:
        raise DrycastError(
            f"No cell of {name} has a value in every year, so it has no components. "
            "Fill its gaps, or use fewer seasons."
        )
    anomalies = samples - samples.mean(axis=0)
    variances, scores = (
        x[..., ::-1][..., :COMPONENTS] for x in np.linalg.eigh(anomalies @ anomalies.T)
    )
    real = variances > 1e-12 * (samples**2).sum()  # the rest is float32's rounding
    components = np.full((max(1, real.sum()), 1, len(maps)), np.nan)
    components[:, 0, mapped] = scores.T[real] if real.any() else 0
    return {f"component {n} of {name}": x for n, x in enumerate(components, 1)}
