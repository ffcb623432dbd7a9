"""Synthetic rain for the tests of indices and of persistence."""

import numpy as np
import pandas as pd
import xarray as xr


def as_rain(values, start="1981-01-01", freq="MS"):
    """A series, stations or a grid in mm, by the number of axes."""
    values = np.asarray(values, np.float32)
    coords = {"time": pd.date_range(start, periods=len(values), freq=freq)}
    if values.ndim == 2:
        coords["station"] = [f"s{n}" for n in range(values.shape[1])]
    if values.ndim == 3:
        coords |= {"lat": np.arange(values.shape[1]) / 2, "lon": np.arange(values.shape[2]) / 2}
    return xr.DataArray(values, coords, list(coords), "precip", {"units": "mm"})


def monthly(*places, years=40, shape=2.0, dry=0.0, start="1981-01-01", seed=0):
    """Independent gamma months with a seasonal cycle, and a share of `dry` ones."""
    random, size = np.random.default_rng(seed), (12 * years, *places)
    cycle = 70 + 50 * np.sin(np.arange(size[0]) * np.pi / 6).reshape(-1, *[1] * len(places))
    return as_rain(random.gamma(shape, cycle / shape, size) * (random.random(size) >= dry), start)


def reasons(flag):
    """The meanings that occur in a CF flag."""
    meanings = flag.attrs["flag_meanings"].split()
    return {meanings[value] for value in np.unique(flag)}
