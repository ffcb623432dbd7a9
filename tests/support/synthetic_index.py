"""Synthetic rain with its drought index, and outlooks that know what the rain will be."""

import numpy as np
import pandas as pd
import xarray as xr


def rain_and_index(stations=2, seed=0):
    """Monthly rain for 1981-2020, and its standardized three-month sums."""
    rain = np.random.default_rng(seed).gamma(4, 25, (482, stations))
    index = (rain[2:] + rain[1:-1] + rain[:-2] - 300) / np.sqrt(3 * 2500)
    coords = {
        "time": pd.date_range("1981", periods=480, freq="MS"),
        "station": [f"s{n}" for n in range(stations)],
    }
    return (
        xr.DataArray(rain[2:], coords, name="rain", attrs={"units": "mm"}),
        xr.DataArray(index, coords, name="spi"),
    )


def outlook_archive(rain):
    """For each three-month period, 80% on the tercile that came."""
    totals = rain.rolling(time=3).sum().shift(time=-2)
    tercile = sum(totals > edge for edge in np.nanquantile(totals, [1 / 3, 2 / 3]))
    return (0.1 + 0.7 * (tercile == xr.DataArray([0, 1, 2], dims="category"))).drop_attrs()
