"""`by_regression`: from rain and predictors to the tilt of each place's past years."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import xarray as xr

from drycast.cube import apply_kernel, whole_number
from drycast.cube.space import as_slice
from drycast.cube.time import Date, Numbers, first_day, last_whole, step_number
from drycast.errors import DrycastError
from drycast.forecasts.months import issue_dates
from drycast.forecasts.weights.regression.predictors import Issue, Predictor
from drycast.forecasts.weights.regression.rain import Rain, as_rain
from drycast.forecasts.weights.regression.shifts import shifts_at
from drycast.forecasts.weights.regression.sites import Sites, sites_of
from drycast.forecasts.weights.regression.table import Predictors, as_predictors, tabulate
from drycast.forecasts.weights.weighting import Tilt, normalised, tilted
from drycast_kernels.forecasts import tilt_of_place


def by_regression(
    precip: xr.DataArray, predictors: Predictors, *, months: int = 3, lead: int = 0
) -> "Regression":
    """Keep every year, but favour the wet or the dry ones as far as `predictors` foretell rain.

    z is the standardised square root of the rain of the `months` that begin `lead` months after
    the month of issue. Its mean over about 300 km is regressed on the predictors, without the
    season itself. If that predicts m, each year weighs exp(m z). Where the fit is no better than
    chance, m is 0 and the weights are equal.

    Args:
        precip: A cube of rain, or one total a year over the dimension `season`.
        predictors: One, a list, a mapping or a Dataset. A monthly index gives its last whole month
            and its change over three; a monthly field, two principal components of each; a
            model's runs from `open_model`, the newest that was out: its rain around each place, or
            its index.
    """
    months, lead = whole_number(months, "months", 1, 12), whole_number(lead, "lead", 0, 11)
    rain = as_rain(precip, months)
    sites = sites_of(rain.record)
    return Regression(rain, sites, as_predictors(predictors, rain.record, sites.points), lead)


@dataclass(frozen=True, eq=False)
class Regression:
    """The `Tilting` that `by_regression` returns."""

    rain: Rain
    sites: Sites
    predictors: list[Predictor]
    lead: int

    def __call__(self, issued: xr.DataArray) -> xr.DataArray:
        by_month, own = _in_every_year(issued)
        tilt = self.tilt(by_month)
        parts = []
        for issue, row in enumerate(tilt.row):
            slope = tilt.slope.isel(issue=row, season=as_slice(np.flatnonzero(own == issue)))
            outcome = tilt.outcome.isel(issue=row)
            parts.append(tilted(slope, outcome.where(slope["season"] != outcome["scenario"])))
        whole = xr.concat(parts, "season").sel(season=issued["season"].values)
        return normalised(whole if len(parts) > 1 else parts[0], self)

    def tilt(self, issued: xr.DataArray) -> Tilt:
        """The weights for `issued(issue, season)`, in which a date may be NaT."""
        seasons = issued["season"].values
        issues, row = self._distinct(issued)
        self.rain.require(issues, seasons)
        first = np.full((len(issues), len(seasons)), -1)
        for at, issue in enumerate(issues):
            first[at, np.isin(seasons, issue.seasons)] = self.rain.positions(issue)
        tables = tabulate(self.predictors, issues, seasons)
        shifts = shifts_at(self.sites, first, self.rain.steps, tables)
        found = apply_kernel(
            tilt_of_place,
            self.rain.record,
            xr.DataArray(first, {"season": seasons}, ("issue", "season")),
            self.rain.steps,
            xr.DataArray(shifts, dims=("row", "column", "issue", "season")),
            self.sites.row,
            self.sites.column,
        )
        return Tilt(found["slope"], found["outcome"].rename(season="scenario"), row)

    def _distinct(self, issued: xr.DataArray) -> tuple[list[Issue], Numbers]:
        """The issues that differ in what is known, and for each of `issued` which it is."""
        issues: dict[object, Issue] = {}
        rows = []
        for dates in issued.transpose("issue", "season"):
            dates = dates[dates.notnull()].reset_coords(drop=True)
            if dates.size < 2:  # no weights to speak of, so any will do
                rows.append(0)
                continue
            now = step_number(issue_dates(dates), "month")
            if np.ptp(now - 12 * dates["season"].values):
                raise DrycastError("An issue must fall in the same month of every season.")
            issue = Issue(dates, now + self.lead, self.rain.months)
            key = now.tobytes(), *(predictor.edition(issue) for predictor in self.predictors)
            issues.setdefault(key, issue)
            rows.append(list(issues).index(key))
        return list(issues.values()), np.array(rows, np.int64)

    def until(self, as_of: Date) -> Self:
        """The same weighting, without the rain of months that were not over by `as_of`."""
        return replace(self, rain=self.rain._replace(last=last_whole("month", as_of)))

    def load(self) -> Self:
        """The same weighting, with its pass over the whole rain made now, once for all uses."""
        return replace(self, sites=self.sites._replace(rain=np.asarray(self.sites.rain)))

    @property
    def inputs(self) -> list[xr.DataArray]:
        return [self.rain.record, *(predictor.data for predictor in self.predictors)]

    def __str__(self) -> str:
        names = ", ".join(str(predictor.data.name) for predictor in self.predictors)
        ahead = f" at a lead of {self.lead}" if self.lead else ""
        return f"regression of {self.rain.months}-month rain{ahead} on {names}"


def _in_every_year(issued: xr.DataArray) -> tuple[xr.DataArray, Numbers]:
    """Dates over (issue, season), and each season's own issue.

    The rain of unlike months cannot be compared, so if seasons are issued in different months,
    each is weighed against the other years as they stood in its own.
    """
    dates, seasons = issue_dates(issued), issued["season"].values
    months = step_number(dates, "month")
    offsets, own = np.unique(months - 12 * seasons, return_inverse=True)
    days = dates - first_day(months, "month")
    every = first_day(offsets[:, None] + 12 * seasons, "month") + days.clip(max=np.timedelta64(27))
    every[own, np.arange(len(own))] = dates
    return xr.DataArray(every.astype("M8[ns]"), {"season": seasons}, ("issue", "season")), own
