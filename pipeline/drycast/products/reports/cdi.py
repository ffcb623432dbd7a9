"""What `drycast index cdi` publishes."""

from math import isnan
from typing import Any

import numpy as np
import xarray as xr

from drycast.cube.space import area_mean, place_dims
from drycast.cube.time import yearly_dates
from drycast.products.figures import deficit as figures
from drycast.products.output import Bulletin
from drycast.products.reports import gaps
from drycast.products.reports.places import as_table, at_place, plotted

COLUMNS = {
    "cdi": "index (mm)",
    "anomaly": "anomaly (%)",
    "volume": "volume (m³/ha)",
    "rain": "rain (mm)",
    "requirement": "crop requirement (mm)",
    "filled_days": "days of RefET filled",
}


def lost_seasons(bulletin: Bulletin, result: xr.Dataset, inputs: gaps.Inputs) -> None:
    dates = yearly_dates(result.attrs["planting"], result["season"].values)
    first = xr.DataArray(dates.astype("datetime64[ns]"), {"season": result["season"]})
    span = first, first + np.timedelta64(result.attrs["days"] - 1, "D")
    lost = result["cdi"].isnull()
    gaps.tell(bulletin, gaps.Loss(lost, span=span, void=(lost.all("season"), "index")), inputs)


def maps(bulletin: Bulletin, result: xr.Dataset, season: int) -> None:
    if not place_dims(result):
        return
    look: dict[str, Any] = {"season": season, "boundaries": bulletin.boundaries}
    bulletin.map("cdi", figures.cdi_map(result, **look), "Index")
    bulletin.map("anomaly", figures.cdi_anomaly_map(result, **look), "Anomaly")
    for name in ("cdi", "anomaly", "volume"):
        bulletin.raster(name, result[name].sel(season=season))


def days(bulletin: Bulletin, daily: xr.Dataset) -> None:
    for ending, series in plotted(daily).items():
        name = f"daily_deficit{ending}"
        bulletin.plot(name, figures.daily_deficit_plot(series), at_place("Day by day", series))
        bulletin.csv(name, as_table(series, "time"))


def seasons(bulletin: Bulletin, series: xr.Dataset, ending: str) -> None:
    label = at_place("Every season", series)
    bulletin.plot(f"seasons{ending}", figures.cdi_series_plot(series), label)
    table = as_table(series, "season").rename(columns=COLUMNS)
    bulletin.table(f"seasons{ending}", table.iloc[::-1], label, decimals=0)


def finding(result: xr.Dataset, season: int) -> str:
    index = area_mean(result["cdi"]).to_series()
    where = " on average" if result["cdi"].ndim > 1 else ""
    usual = f"The mean of {index.index[0]}-{index.index[-1]} is {index.mean():.0f} mm."
    if isnan(index[season]):
        return f"The {season} season lacks data. {usual}"
    return f"In {season} the deficit reached {index[season]:.0f} mm{where}. {usual}"
