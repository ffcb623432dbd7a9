"""Real rain in which weights are scored: each case is the arguments of `drycast.hindcast`."""

import warnings

import numpy as np
import pandas as pd

import drycast
from drycast.cube import as_cube

MAIZE = {"whc": 100, "lgp": 12, "crop": "maize"}


def case(rain, refet, window, seasons):
    rain = as_cube(rain, "precip", step="dekad").compute()
    refet = refet if isinstance(refet, str) else as_cube(refet, "refet", step="dekad").compute()
    return MAIZE | {"precip": rain, "refet": refet, "window": window, "seasons": seasons}


def mozambique(data):
    rain = drycast.open_cube(data / "chirps" / "mozambique_districts_dekads.csv", units="mm")
    return case(rain, "50 mm/dekad", (25, 15), (1981, 2022))


def india(data):
    files = "rain_daily_1901_2022", "tmin_daily_1971_2020", "tmax_daily_1971_2020"
    with warnings.catch_warnings(action="ignore", category=drycast.DrycastWarning):  # of 2005
        rain, *warmth = (
            drycast.open_cube(data / "imd-india" / f"imd_{x}.nc").loc["1971":"2005"] for x in files
        )
        return case(rain, drycast.hargreaves(*warmth), (13, 27), (1971, 2004))


def zambia(data):
    file = data / "zambia" / "district_weather_daily_1990_2016.nc"
    rain, *warmth = (drycast.open_cube(file, variable=x) for x in ("precip", "tmin", "tmax"))
    return case(rain, drycast.hargreaves(*warmth), (25, 15), (1990, 2015))


def ethiopia(data):
    rain = drycast.open_cube(data / "ethiopia" / "chirps_dekads.nc")
    return case(rain, "4.5 mm/day", (16, 24), (1983, 2020))


def queensland(data):
    rain = drycast.open_cube(data / "queensland" / "daily_rain_mm.csv", units="mm")
    return case(rain, "5 mm/day", (28, 6), (1961, 1998))


def gain(arguments, weights):
    """Against equal weights, for the Outlook at three observed dekads, in percent.

    How much less the mean of the places' RMSEs is, and how many with an RMSE above 3 are over 3%
    worse.
    """
    first = {"approach": "outlook", "observed": 3, "subset": "all"}
    equal, weighted = (
        drycast.hindcast(**arguments, weights=x)["rmse"].sel(first) for x in (None, weights)
    )
    worse = (weighted > 1.03 * equal).where(equal > 3)
    return float(100 - 100 * weighted.mean() / equal.mean()), float(100 * worse.mean())


INDIAN_CROPS = {
    "pearl_millet": ("millet", 9),
    "maize": ("maize", 10),
    "kharif_sorghum": ("sorghum", 12),
    "rice": ("maize", 12),
}


def indian_harvests(data, weather, crop):
    """Yields, areas and three indicators of the large, mostly rainfed districts, by nearest cell.

    `weather` is what `india` gives.
    """
    rows = pd.read_csv(data / "india-yields" / "district_yields.csv")
    rows = rows.query(
        "crop == @crop and 1971 <= year <= 2004 and area_ha >= 2e4 and yield_t_ha > 0"
    )
    each = rows.groupby("district")
    kept = (each.size() >= 28) & (each["irrigated_share"].mean() <= 0.25)
    centres = each[["lat", "lon"]].first()[kept].rename_axis("station").to_xarray()
    at = {
        name: weather[name].sel(lat=centres["lat"], lon=centres["lon"], method="nearest")
        for name in ("precip", "refet")
    }
    own = dict(zip(("crop", "lgp"), INDIAN_CROPS[crop], strict=True)) | {"window": (16, 24)}
    past = drycast.hindcast(**weather | at | own)
    started, rain = past["status"] != 1, at["precip"]
    monsoon = rain.sel(time=rain["time"].dt.month.isin([6, 7, 8, 9])).groupby("time.year").sum()
    table = rows.rename(columns={"year": "season", "district": "station"})
    table = table.set_index(["season", "station"])[["yield_t_ha", "area_ha"]].to_xarray()
    table = table.rename(yield_t_ha="yield", area_ha="area").sel(station=centres["station"])
    return table, {
        "WRSI": past["wrsi"].where(started, 0),
        "Outlook at 6 dekads": past["forecast"]
        .sel(approach="outlook", observed=6)
        .where(started, 0),
        "June-September rain": np.log(monsoon.rename(year="season").sel(season=past["season"])),
    }
