"""The season to forecast, and its rain in each year."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from drycast.cube import as_seasons, in_totals, is_runs, is_seasons
from drycast.cube.space import chunked, place_dims, tile_chunks
from drycast.cube.time import Date, last_whole, step_number
from drycast.errors import DrycastError
from drycast.forecasts.months import Period
from drycast.forecasts.phases import monthly_rain


class Season(NamedTuple):
    period: Period
    totals: xr.DataArray  # over `season` and places, in mm


def stated_period(precip: xr.DataArray, predictors: list[xr.DataArray]) -> Period | None:
    """The one season that the rain holds, or else that a model's runs are for."""
    if is_seasons(precip):
        seasons = as_seasons(precip)
        first = step_number(seasons["time"].values, "month") % 12
        if len(set(first)) == 1:
            return Period(int(first[0]), seasons.attrs["months"])
    for runs in filter(is_runs, predictors):
        first = np.unique(
            (step_number(runs["start"].values, "month")[:, None] + runs["lead"].data) % 12
        )
        if len(first) == 1:
            return Period(int(first[0]), runs.attrs["months"])
    return None


def season_totals(
    precip: xr.DataArray, period: Period, as_of: Date | None, trace_rain: float
) -> xr.DataArray:
    """The totals in mm over `season` and places, of the seasons that had ended by `as_of`."""
    if is_seasons(precip):
        totals = _chosen(as_seasons(precip), period)
    elif isinstance(precip, xr.DataArray) and "season" in precip.dims:
        if "season" not in precip.coords or precip["season"].dtype.kind not in "iu":
            raise DrycastError("Totals of rain need a season coordinate of whole years.")
        first = period.starts(precip["season"].values)
        totals = _chosen(in_totals(precip, "season", first, period.length), period)
    else:
        totals = period.totals(monthly_rain(precip, as_of, trace_rain))
    if others := set(totals.dims) - {"season", *place_dims(totals)}:
        raise DrycastError(f"The rain also varies by {others.pop()}. Choose one, with .sel().")
    if as_of is not None:
        ends = period.starts(totals["season"].values) + period.length - 1
        totals = totals.isel(season=ends <= last_whole("month", as_of))
    totals.attrs = {"long_name": f"{period} rain", "units": "mm"}
    return chunked(totals, {"season": -1} | tile_chunks(totals)) if totals.chunks else totals


def _chosen(seasons: xr.DataArray, period: Period) -> xr.DataArray:
    first, length = step_number(seasons["time"].values, "month"), seasons.attrs["months"]
    own = first % 12 == period.first
    if length != period.length or not own.any():
        held = ", ".join(str(Period(int(month), length)) for month in np.unique(first % 12))
        raise DrycastError(
            f"{seasons.attrs.get('source', 'The rain')} holds the rain of {held}, not of {period}. "
            "Choose those months, or give rain by month."
        )
    chosen = seasons.isel(time=own).rename(time="season")
    return chosen.assign_coords(season=1970 + first[own] // 12)
