"""What `drycast monitor` publishes."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from drycast import products
from drycast.cube.space import area_mean
from drycast.errors import DrycastError
from drycast.forecasts.wrsi import failed_to_start, is_desert
from drycast.products.figures.wrsi import (
    LAYERS,
    day_name,
    filled_text,
    is_climate_alone,
    season_layers,
    season_name,
)
from drycast.products.output import Bulletin
from drycast.products.reports.places import typical_place
from drycast_kernels.wrsi import Status

NO_START, YET_TO_START, NOT_APPLICABLE = 253, 254, 255  # USGS's codes in byte rasters
_BYTE_LAYERS = (
    *("wrsi_to_date", "extended", "outlook", "percent_of_median", "percent_of_last_year"),
    *("start", "progress", "soil_water_index"),
)


def districts(bulletin: Bulletin, table: pd.DataFrame, *, before_start: bool) -> None:
    """The table of districts, with chances in percent, as a bulletin's readers expect them."""
    chances = [name for name in table.columns if "probability" in name]
    table = table.assign(**{name: 100 * table[name] for name in chances})
    table = table.rename(columns=lambda name: name.replace("probability", "percent_chance"))
    caption = (
        "Worst first. WRSI is for the land that has started; the chances of failure "
        "and of a below-normal season also count land that has failed to start."
    )
    if before_start:
        caption = (
            "Worst first. The Outlook and the chances count all the land, as WRSI 0 where a season "
            "never starts; the order leaves out land on which that is common."
        )
    bulletin.table("districts", table, "Districts", caption, decimals=0)


def layers(bulletin: Bulletin, result: xr.Dataset) -> None:
    for name in season_layers(result):
        figure = products.season_map(result, name, boundaries=bulletin.boundaries)
        bulletin.map(name, figure, LAYERS[name].title, LAYERS[name].caption)
    for key, values in result.items():
        by_place = set(result["status"].dims) <= set(values.dims)
        if by_place and not {"scenario", "dekad"} & set(values.dims):
            bulletin.raster(str(key), values)
    for name in _BYTE_LAYERS:
        bulletin.bil(name, _usgs_bytes(result, name), nodata=NOT_APPLICABLE)
    bulletin.netcdf("monitor", result.drop_dims("scenario").assign_attrs(title="WRSI monitor"))


def _usgs_bytes(result: xr.Dataset, name: str) -> xr.DataArray:
    """A layer rounded to bytes, with USGS's codes for no start, yet to start and no value."""
    status = result["status"]
    codes = ((result[name] + 0.5) // 1).clip(0, NO_START - 1).fillna(NOT_APPLICABLE)
    codes = codes.where(status != Status.NO_START, NO_START)
    forecast = result[name].notnull() & ~is_desert(result)
    return codes.where((status != Status.YET_TO_START) | forecast, YET_TO_START).astype(np.uint8)


def notable_place(result: xr.Dataset) -> list[dict[str, Any]]:
    """A place that is doing poorly and whose season is not over."""
    to_come = result["status"].isin([Status.IN_PROGRESS, Status.YET_TO_START]) & ~is_desert(result)
    growing = result["outlook_percent_of_median"].where(to_come)
    return [typical_place(growing, 0.1)] if growing.notnull().any() else []


def plumes(bulletin: Bulletin, paths: Sequence[xr.Dataset | None], caption: str = "") -> None:
    """A plot for each place that has a plume."""
    for number, plume in enumerate(paths, 1):
        if plume is not None:
            figure = products.plume_plot(plume.assign_attrs(bulletin.labels))
            name = f"plume_{number}" if number > 1 else "plume"
            bulletin.plot(name, figure, "Scenario plume", caption)


def finding(result: xr.Dataset, rain: xr.DataArray) -> str:
    def share(where: xr.DataArray, among: xr.DataArray) -> float:
        return float(area_mean(where.where(among)))

    status = result["status"]
    known = ~status.isin([Status.MASKED, Status.MISSING_INPUT])
    if not known.any():
        raise DrycastError(
            "No place has the rain, RefET, WHC and LGP that this season needs. "
            "Check that the inputs cover the same area, and have no gap in this season. "
            "--fill-refet FIRST-LAST fills gaps in RefET."
        )
    whole = "area" if "lat" in result.dims else "network"
    started, early = result["wrsi_to_date"].notnull(), "before_start" in result.attrs
    outlook, percent = (
        result[name].where(~is_desert(result)) for name in ("outlook", "outlook_percent_of_median")
    )
    season = f"{season_name(result.attrs['season'], result.attrs['window'])} season"
    said = (
        f"By {day_name(result.attrs['as_of'])} the {season if early else 'season'} had started in "
        f"{share(started, known):.0%} of the {whole} with data"
    )
    if started.any():
        said += f", where WRSI to date averages {float(area_mean(result['wrsi_to_date'])):.0f}"
    if percent.notnull().any() and early and is_climate_alone(result):
        said += (
            f". The Outlook averages {float(area_mean(outlook)):.0f}, but so early it is only the "
            "usual climate, and no sign of this year"
        )
    elif percent.notnull().any():
        land = ". Wherever a season is usual, started or not, the Outlook averages"
        said += (
            f"{land if early else ' and the Outlook'} {float(area_mean(outlook)):.0f}; "
            f"{share(percent < 90, percent.notnull()):.0%} of that is heading for a below-normal "
            f"season and {share(outlook < 50, outlook.notnull()):.0%} for crop failure"
        )
    said += "." + _before_start(result)
    troubles = {
        "has failed to start where a start is usual": failed_to_start(result),
        "is overdue to start": result["dekads_overdue"] > 0,
        "has a start that awaits confirmation": result.get("awaiting_confirmation", 0 * known) > 0,
        "lacks this season's data": ~known & result["median_wrsi"].notnull(),
    }
    with_data = known | result["median_wrsi"].notnull()
    shares = {words: share(where, with_data) for words, where in troubles.items()}
    if more := [f"{x:.0%} {words}" for words, x in shares.items() if x >= 0.005]:
        said += f" {'Of' if early else 'Beyond that, of'} the whole {whole}, {' and '.join(more)}."
    if filled := filled_text(result):
        said += f" {filled}."
    return said + _preliminary(rain, result.attrs["as_of"])


def _before_start(result: xr.Dataset) -> str:
    """How far to trust the Outlook of the land that has not started."""
    if "before_start" not in result.attrs or "rmse" not in result:
        return ""
    waiting = (result["status"] == Status.YET_TO_START) & ~is_desert(result)
    error = float(area_mean(result["rmse"].sel(approach="outlook").where(waiting)))
    if np.isnan(error):
        return ""
    said = (
        f" Where it has not started, past Outlooks of this date had an RMSE of {error:.0f} points"
    )
    return (
        said
        + ", counting the seasons that had started by then" * bool(result["start"].count())
        + "."
    )


def _preliminary(rain: xr.DataArray, as_of: str) -> str:
    if "preliminary" not in rain.coords:
        return ""
    flags = rain["preliminary"].sel(time=slice(None, as_of)).to_series()
    return f" Rain from {flags.idxmax():%Y-%m-%d} on is preliminary." if flags.any() else ""
