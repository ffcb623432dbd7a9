"""The season to forecast, checked against the past ones and put on their places."""

from dataclasses import replace

import numpy as np
import xarray as xr

from drycast.cube import Districts, match_stations
from drycast.cube.space import Zones, is_grid, joined
from drycast.cube.time import date_text, dekad_number, last_whole
from drycast.errors import DrycastError, first_few
from drycast.forecasts.harvest.indicator import Indicator
from drycast.forecasts.harvest.record import by_season
from drycast.forecasts.harvest.regression import Values
from drycast.forecasts.wrsi import districts_now

_CROP = ("crop", "window", "whc", "lgp", "usual_start")


def present(
    past: xr.DataArray | xr.Dataset,
    now: xr.DataArray | xr.Dataset,
    zones: Zones | None,
    cropland: xr.DataArray | None,
) -> tuple[Indicator, xr.DataArray]:
    """The earlier seasons with an empty one after them, and its scenarios.

    Those are over (outcomes and weights, scenario, place).
    """
    if isinstance(past, xr.Dataset) and isinstance(now, xr.Dataset):
        scenarios, year = _scenarios(past, now, zones, cropland), now.attrs["season"]
        known = Indicator.of_replay(_as_of(past, now).drop_dims("scenario", errors="ignore"))
    elif isinstance(past, xr.DataArray) and isinstance(now, xr.DataArray):
        known, value = Indicator.of(past), now.squeeze([x for x in now.dims if x == "season"][:1])
        if known.dates.ndim or value.ndim > 1 or "season" not in value.coords:
            raise DrycastError(
                "Give one indicator over season and places, and as now its value in one season, "
                "such as indicator.sel(season=2024)."
            )
        scenarios = xr.concat([value, xr.ones_like(value)], "variable").expand_dims("scenario", 1)
        year = int(value["season"])
    else:
        raise DrycastError(
            "The indicator and now must both be DataArrays, or else the results of "
            "hindcast_by_date and outlook."
        )
    years = known.final["season"].values
    final, outlook = (
        x.sel(season=years[years < year]).reindex(season=[*years[years < year], year])
        for x in (known.final, known.outlook)
    )
    scenarios = scenarios.drop_vars("season", errors="ignore").expand_dims(season=[year])
    placed = _on(by_season(scenarios, "now").squeeze("season"), final["place"].values)
    return replace(known, final=final, outlook=outlook), placed


def _on(values: xr.DataArray, places: Values) -> xr.DataArray:
    own = values["place"].values
    found = match_stations(places, own)
    if None in found:
        raise DrycastError(
            f"now is for {first_few(own)}, but the indicator for {first_few(places)}. "
            "Give both for the same places, and with the same zones."
        )
    return values.isel(place=found).assign_coords(place=places)


def _scenarios(
    past: xr.Dataset, now: xr.Dataset, zones: Zones | None, cropland: xr.DataArray | None
) -> xr.DataArray:
    if "before_start" not in now.attrs:
        raise DrycastError(
            "now must come from outlook(before_start=True): a late start lowers the harvest too."
        )
    for name in _CROP:
        if not np.array_equal(np.asarray(past.attrs.get(name)), np.asarray(now.attrs.get(name))):
            raise DrycastError(f"The hindcast and the Outlook differ in {name}. Use the same.")
    if zones is not None or is_grid(now):
        now = districts_now(now, Districts(zones and joined(zones), now["status"], cropland))
    return now[["scenario_wrsi", "weights"]].to_dataarray().transpose("variable", "scenario", ...)


def _as_of(past: xr.Dataset, now: xr.Dataset) -> xr.Dataset:
    """The last replayed date that `now` has reached. A later one would flatter its skill."""
    if "elapsed" not in past.coords:
        raise DrycastError("The indicator must be the result of hindcast_by_date, with its dates.")
    today, opens = now.attrs["as_of"], dekad_number(now.attrs["season"], now.attrs["window"][0])
    elapsed = np.atleast_1d(past["elapsed"].values)
    reached = np.where(elapsed <= last_whole("dekad", today) + 1 - opens, elapsed, np.nan)
    if np.isnan(reached).all():
        raise DrycastError(
            f"The Outlook of {today} comes before every date of the hindcast, so its skill is "
            f"unknown. Add {date_text(np.datetime64(today) + 1)[5:]} to issued=."
        )
    return past.isel(issued=int(np.nanargmax(reached)), missing_dims="ignore")
