"""Weights that make past years agree with a tercile outlook (Hwang and Carbone 2009)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import xarray as xr

from drycast.cube import (
    Outlook,
    apply_kernel,
    as_cube,
    as_outlook,
    on_places,
    vouched_for,
    whole_number,
)
from drycast.cube.time import Numbers, date_text, describe_period, step_number
from drycast.errors import DrycastError
from drycast.forecasts.months import at_months, issue_dates, years_text
from drycast.forecasts.weights.weighting import Weighting, normalised
from drycast.indices.standardized import TRACE_RAIN, rain_cube
from drycast_kernels.forecasts import tercile_weights


def by_terciles(
    terciles: Outlook,
    precip: xr.DataArray,
    *,
    temperature_terciles: Outlook | None = None,
    temperature: xr.DataArray | None = None,
    tercile_months: int = 3,
    trace_rain: float = TRACE_RAIN,
) -> Weighting:
    """Weigh past years so that each tercile of `precip` has its probability in `terciles`.

    An outlook is three probabilities (below, normal, above), or tables or grids of them as
    `open_terciles` reads, whose `time` is the first of the `tercile_months` that each is about. A
    forecast takes the outlook for the latest period that is under way on its issue date; an outlook
    without dates is for the period that begins in the month of issue. With temperature there are 3
    x 3 classes. A class without years passes its probability to the others. `trace_rain` is as in
    `drycast.spi`, so years with only traces are tied.
    """
    if (temperature is None) != (temperature_terciles is None):
        raise DrycastError(
            "A temperature outlook needs the observed temperature, to sort past years by. "
            "Give both, or neither."
        )
    months = whole_number(tercile_months, "tercile_months", 1, 12)
    own = vouched_for(as_cube(precip))
    is_rain = own.attrs["quantity"] == "precip"
    rain = rain_cube(own, "month", trace_rain) if is_rain else as_cube(own, step="month")
    variables = [_Variable(as_outlook(terciles), rain)]
    if temperature is not None and temperature_terciles is not None:
        chances = as_outlook(temperature_terciles, "The temperature outlook")
        variables.append(_Variable(chances, as_cube(temperature, "temperature", step="month")))
    for variable in variables:
        if (about := variable.outlook.attrs.get("variable", variable.name)) != variable.name:
            raise DrycastError(
                f"The outlook given for {variable.name} is one of {about}. Check the files."
            )
    return Terciles(tuple(variables), months).at(rain)


class _Variable(NamedTuple):
    outlook: xr.DataArray
    observed: xr.DataArray

    @property
    def name(self) -> str:
        return "temperature" if self.observed.attrs["quantity"] == "temperature" else "rain"

    def at(self, places: xr.DataArray) -> "_Variable":
        return _Variable(
            on_places(self.outlook, places, f"The {self.name} outlook", method="nearest"),
            on_places(self.observed, places, f"The {self.name}").assign_attrs(self.observed.attrs),
        )

    def starts(self, issued: Numbers, months: int) -> tuple[Numbers, np.typing.NDArray[np.bool_]]:
        """The first month of the period that each issue month uses, and whether there is one."""
        if "time" not in self.outlook.dims:
            return issued, np.ones(len(issued), bool)
        held = step_number(self.outlook["time"].values, "month")
        latest = held[(np.searchsorted(held, issued, "right") - 1).clip(0)]
        found = (latest <= issued) & (issued < latest + months)
        return np.where(found, latest, issued), found

    def chances(self, starts: xr.DataArray) -> xr.DataArray:
        if "time" in self.outlook.dims:
            return at_months(self.outlook, starts)
        return self.outlook.expand_dims(season=starts["season"].values)

    def totals(self, first: xr.DataArray, months: int) -> xr.DataArray:
        """The sum over the period that begins in each month of `first`."""
        numbers = first + xr.DataArray(np.arange(months), dims="month")
        return at_months(self.observed, numbers).astype(np.float64).sum("month", skipna=False)


@dataclass(frozen=True, eq=False)
class Terciles:
    """The `Weighting` that `by_terciles` returns."""

    variables: tuple[_Variable, ...]
    months: int

    def __call__(self, issued: xr.DataArray) -> xr.DataArray:
        issue_dates(issued)
        others = issued["season"] != issued["season"].rename(season="scenario")
        return normalised(self.among(issued, others, others), self)

    def at(self, places: xr.DataArray) -> "Terciles":
        """The same weighting for the cells or stations of `places`."""
        return Terciles(tuple(variable.at(places) for variable in self.variables), self.months)

    def has_archive(self, years: Sequence[int], months: Sequence[int]) -> bool:
        """Whether there are dated outlooks to hindcast with, from the ends of `months`.

        `years` are the first and the last.
        """
        issued = [(y - 1970) * 12 + m for y in range(years[0], years[1] + 1) for m in months]
        dated = all("time" in variable.outlook.dims for variable in self.variables)
        return dated and sum(self.covers([month]) for month in issued) > 1

    def covers(self, issued: Sequence[int]) -> bool:
        """Whether an outlook is under way in any of the numbered months."""
        now = np.asarray(issued)
        return any(variable.starts(now, self.months)[1].any() for variable in self.variables)

    def among(
        self, issued: xr.DataArray, training: xr.DataArray, eligible: xr.DataArray
    ) -> xr.DataArray:
        """Weights on the `eligible` years, by the terciles of the `training` years.

        Both are masks over `(season, scenario)`. A season without an outlook has only zeros.
        """
        now, seasons = step_number(issued.values, "month"), issued["season"].values
        starts = np.stack([variable.starts(now, self.months)[0] for variable in self.variables])
        # Outlooks are nearly always for the same months of every year, so one period serves all.
        offsets, period = np.unique(starts - 12 * seasons, return_inverse=True)
        first = xr.DataArray(offsets, dims="period") + 12 * training["scenario"]
        observed, chances = [], []
        for variable, own in zip(self.variables, starts, strict=True):
            _require_years(variable, first, self.months)
            observed.append(variable.totals(first, self.months))
            chances.append(variable.chances(xr.DataArray(own, {"season": seasons}, "season")))
        stacked = [_stacked(arrays) for arrays in (observed, chances)]
        rows = period.reshape(starts.shape)
        found = apply_kernel(tercile_weights, stacked[0], rows, stacked[1], training, eligible)
        return found["weights"]

    @property
    def inputs(self) -> list[xr.DataArray]:
        return [array for variable in self.variables for array in variable]

    def __str__(self) -> str:
        said = " and ".join(f"{x.name} ({_described(x.outlook)})" for x in self.variables)
        return f"{self.months}-month tercile outlooks of {said}"


def _described(outlook: xr.DataArray) -> str:
    if "time" in outlook.dims:
        return " to ".join(date_text(x)[:7] for x in np.unique(outlook["time"].values[[0, -1]]))
    if outlook.size == 3 and outlook.chunks is None:
        return "/".join(f"{100 * x:.0f}" for x in outlook.values.ravel())
    return "by place"


def _stacked(arrays: list[xr.DataArray]) -> xr.DataArray:
    bare = [array.reset_coords(drop=True) for array in arrays]
    return xr.concat(xr.broadcast(*bare), "variable")


def _require_years(variable: _Variable, first: xr.DataArray, months: int) -> None:
    """A year that cannot be classed gets no weight, so all but the record's ends must be in it."""
    observed = variable.observed
    start, end = step_number(observed["time"].values[[0, -1]], "month")
    lacking = ((first < start) | (first + months - 1 > end)).all("period")
    if lacking[1:-2].any() or lacking.all():
        raise DrycastError(
            f"The observed {variable.name} covers "
            f"{describe_period(observed)}, so {years_text(first['scenario'][lacking])} cannot be "
            "sorted into terciles. Use a longer record, or choose seasons that it covers."
        )
