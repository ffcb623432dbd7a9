"""The rain that is regressed: months of a cube, or one total a year."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from drycast.cube import as_cube, as_map, as_seasons, is_seasons
from drycast.cube.space import place_dims
from drycast.cube.time import Numbers, describe_period, step_number
from drycast.errors import DrycastError, warn
from drycast.forecasts.months import Period, years_text
from drycast.forecasts.weights.regression.predictors import FEWEST_YEARS, Issue


class Rain(NamedTuple):
    record: xr.DataArray  # over `time`, which counts months, or else holds the seasons
    months: int
    by_season: bool
    last: float = np.inf  # the number of the last month that may be used
    period: Period | None = None  # of the seasons, if they say which months they are

    @property
    def steps(self) -> int:
        """How many of the record's make a season's total."""
        return 1 if self.by_season else self.months

    def positions(self, issue: Issue) -> Numbers:
        """Where each season's rain begins in the record, or -1 if it is not all there."""
        if self.period:
            years, months = np.divmod(issue.first - self.period.first, 12)
            if months.any():
                raise DrycastError(
                    f"The rain is that of {self.period}, but the regression is of "
                    f"{Period(int(issue.first[0]) % 12, self.months)}. Change the lead or the "
                    "dates of issue, or give rain by month."
                )
            at = self.record.get_index("time").get_indexer(1970 + years)
            return np.where(issue.first + self.months - 1 <= self.last, at, -1)
        if self.by_season:
            return np.asarray(self.record.get_index("time").get_indexer(issue.seasons))
        at = issue.first - step_number(self.record["time"].values[0], "month")
        over = (at + self.months <= len(self.record)) & (issue.first + self.months - 1 <= self.last)
        return np.where((at >= 0) & over, at, -1)

    def require(self, issues: Sequence[Issue], seasons: Numbers) -> None:
        """Enough of the `seasons` must be on record. The last may still be under way."""
        held = [x.seasons[self.positions(x) >= 0] for x in issues]
        time = self.record["time"]
        period = years_text(time) if self.by_season else describe_period(self.record)
        if max(map(len, held), default=0) < FEWEST_YEARS:
            raise DrycastError(
                f"Too few years for a regression: it needs the rain of {FEWEST_YEARS} or more, but "
                f"the seasons are {years_text(seasons)} and the rain covers {period}. "
                "Use more seasons or a longer record; 30 years or more are usual."
            )
        if len(absent := np.setdiff1d(np.sort(seasons)[:-1], np.concatenate(held))):
            warn(
                f"The rain for the regression covers {period}, so {years_text(absent)} cannot be "
                "told wet or dry, and each keeps an average weight."
            )


def as_rain(precip: xr.DataArray, months: int) -> Rain:
    period = None
    if is_seasons(precip):
        period, precip = _by_year(as_seasons(precip), months)
    by_season = isinstance(precip, xr.DataArray) and "season" in precip.dims
    record = _totals(precip) if by_season else as_cube(precip, "precip", step="month")
    if others := set(record.dims) - {"time", *place_dims(record)}:
        raise DrycastError(f"The rain also varies by {others.pop()}. Choose one, with .sel().")
    dated = [name for name, x in record.coords.items() if "time" in x.dims and name != "time"]
    return Rain(record.drop_vars(dated), months, by_season, period=period)


def _by_year(seasons: xr.DataArray, months: int) -> tuple[Period, xr.DataArray]:
    years, first = np.divmod(step_number(seasons["time"].values, "month"), 12)
    period = Period(int(first[0]), seasons.attrs["months"])
    if np.ptp(first) or period.length != months:
        raise DrycastError(
            f"The rain has seasons of {period.length} months, such as {period}. Give one such "
            f"season a year, with months={period.length}, or rain by month."
        )
    return period, seasons.rename(time="season").assign_coords(season=1970 + years)


def _totals(precip: xr.DataArray) -> xr.DataArray:
    """Any unit will do, as they are standardised."""
    years = precip["season"].values
    if (
        "season" not in precip.coords
        or years.dtype.kind not in "iu"
        or len(set(years)) < len(years)
    ):
        raise DrycastError("Totals of rain need a season coordinate of whole years, each once.")
    extra = [
        x for x, c in precip.coords.items() if c.dims in ((), ("season",)) and c.dtype.kind == "M"
    ]
    totals = (
        as_map(precip.drop_vars(extra), "The rain").rename(season="time").transpose("time", ...)
    )
    checked: xr.DataArray = xr.apply_ufunc(
        _amounts, totals, dask="parallelized", output_dtypes=[np.float32], keep_attrs=True
    )
    return checked


def _amounts(totals: NDArray[Any]) -> NDArray[Any]:
    if (totals < 0).any():
        raise DrycastError(
            f"The rain has a negative total ({np.nanmin(totals):g}). Give the amounts themselves, "
            "not anomalies, with NaN for what is missing."
        )
    return totals
