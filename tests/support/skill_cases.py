"""Real rain in which weights are scored: each case is the arguments of `drycast.hindcast`."""

import warnings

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
