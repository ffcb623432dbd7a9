"""Synthetic rain that follows a synthetic index, and a field and a model that know of it."""

import numpy as np
import pandas as pd
import xarray as xr

YEARS = np.arange(1981, 2011)
MONTHS = pd.date_range("1980", "2011-12", freq="MS")
_STATE = np.random.default_rng(1).normal(size=33).repeat(12)[8:392]  # a new one each May


def issued(day="10-01", years=YEARS):
    return xr.DataArray(pd.to_datetime([f"{year}-{day}" for year in years]), {"season": years})


def index(seed=0, signal=1.0):
    values = signal * _STATE + 0.3 * np.random.default_rng(seed).normal(size=len(MONTHS))
    return xr.DataArray(values.astype("f4"), {"time": MONTHS}, name="enso")


def field():
    random, lat, lon = np.random.default_rng(2), np.arange(-30, 31, 10.0), np.arange(100, 180, 10.0)
    values = 25 + random.normal(size=(len(MONTHS), 7, 8))
    values += _STATE[:, None, None] * random.normal(size=(7, 8))
    values[:, :2, :2] = np.nan
    return xr.DataArray(values.astype("f4"), {"time": MONTHS, "lat": lat, "lon": lon}, name="sst")


def grid(shape=(9, 11), cell=0.4, gaps=True):
    """Monthly. The west is wet when the index is high, and the east dry."""
    random = np.random.default_rng(3)
    response = np.linspace(0.5, -0.3, shape[1])
    mean = 80 * np.exp(_STATE[:, None, None] * response)
    values = random.gamma(3, mean / 3, (len(MONTHS), *shape))
    if gaps:
        values[random.random(values.shape) < 0.01] = np.nan
        values[:, :3, :3] = np.nan  # sea
        values[:, -1, -1] = 0
    lat, lon = (x + cell * (0.5 + np.arange(n)) for x, n in zip((-15, 28), shape, strict=True))
    coords = {"time": MONTHS, "lat": lat, "lon": lon}
    return xr.DataArray(values.astype("f4"), coords, name="precip", attrs={"units": "mm"})


def stations(located=True):
    rain = grid((4, 5), 1.7).stack(station=["lat", "lon"]).reset_index("station")
    rain = rain.assign_coords(station=[f"s{n}" for n in range(20)])
    return rain if located else rain.drop_vars(["lat", "lon"])


def model(years=YEARS, months=(9,), seed=4):
    """Runs of six months, on a grid of its own."""
    starts = pd.to_datetime([f"{year}-{month}" for year in years for month in months])
    lat, lon = np.arange(-18, -5, 2.0), np.arange(25, 39, 2.0)
    state = _STATE[MONTHS.get_indexer(starts)][:, None, None, None]
    noise = np.random.default_rng(seed).normal(size=(len(starts), 6, len(lat), len(lon)))
    values = 90 * np.exp(state * np.linspace(0.4, -0.3, len(lon)) + 0.2 * noise)
    coords = {"start": starts, "lead": np.arange(6), "lat": lat, "lon": lon}
    attrs = {"units": "mm", "months": 1, "quantity": "precip"}
    return xr.DataArray(values.astype("f4"), coords, name="toy", attrs=attrs)
