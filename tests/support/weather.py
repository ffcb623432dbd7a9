"""Small synthetic cubes for tests."""

import numpy as np
import pandas as pd
import xarray as xr
from hypothesis import strategies as st

from plain_wrsi import CROPS

MAIZE = {"whc": 100, "lgp": 12, "crop": "maize", "window": (25, 15)}


def dekads(first_year, count, skip=0):
    days = pd.date_range(f"{first_year}-01-01", periods=11 * (count + skip))
    return days[days.day.isin((1, 11, 21))][skip : skip + count]


def series(values, first_year=2000, skip=0):
    time = dekads(first_year, len(values), skip)
    return xr.DataArray(np.asarray(values, "f4"), {"time": time}, attrs={"units": "mm"})


def grids(years=14, shape=(4, 5), seed=0, first_year=2000):
    """Rain that peaks in January and fades to the south, and RefET, by dekad."""
    rng, time = np.random.default_rng(seed), dekads(first_year, 36 * years)
    coords = {"time": time, "lat": -20.0 + np.arange(shape[0]), "lon": 25.0 + np.arange(shape[1])}
    season = np.cos(2 * np.pi * (np.arange(len(time)) - 1) / 36).clip(0.03)[:, None, None]
    size = (len(time), *shape)
    rain = rng.gamma(1.2, 1, size) * season * np.linspace(22, 55, shape[0])[:, None]
    return tuple(
        xr.DataArray(values.astype("f4"), coords, name=name, attrs={"units": "mm"})
        for name, values in (("precip", rain), ("refet", rng.normal(50, 5, size)))
    )


@st.composite
def awkward_cases(draw):
    """Two stations with gaps and dry years, the dekads skipped at first, and any options."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    count, skip = draw(st.integers(5 * 36, 10 * 36)), draw(st.integers(0, 35))
    shape = (count, 2)
    year_wetness = np.repeat(rng.choice([0.1, 1, 1, 2], (11, 2)), 36, axis=0)[:count]
    rain = np.round(rng.gamma(0.8, draw(st.sampled_from([12, 30, 80])), shape) * year_wetness, 1)
    refet = rng.uniform(20, 70, shape)
    for record in (rain, refet):
        record[rng.random(shape) < draw(st.sampled_from([0, 0, 0.01, 0.05]))] = np.nan
    coords = {"time": dekads(2000, count, skip), "station": ["a", "b"]}
    cubes = [xr.DataArray(x.astype("f4"), coords, attrs={"units": "mm"}) for x in (rain, refet)]
    places = {"station": coords["station"]}
    return cubes, skip, {
        "whc": xr.DataArray(np.round(rng.uniform(10, 250, 2)), places),
        "lgp": xr.DataArray(rng.integers(4, 17, 2), places),
        "crop": draw(st.sampled_from(list(CROPS))),
        "window": (draw(st.integers(1, 36)), draw(st.integers(1, 36))),
    }  # fmt: skip
