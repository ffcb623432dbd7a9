"""Synthetic weather, laid out as the Climate Data Store has laid out ERA5 and ERA5-Land."""

import numpy as np
import pandas as pd
import xarray as xr

LONG_NAMES = {
    "tp": "Total precipitation",
    "pev": "Potential evaporation",
    "e": "Evaporation",
    "ssrd": "Surface solar radiation downwards",
    "t2m": "2 metre temperature",
    "mper": "Mean potential evaporation rate",
}
UNITS = {"e": "m of water equivalent", "ssrd": "J m**-2", "t2m": "K", "mper": "kg m**-2 s**-1"}


def field(values, time, cell=0.25):
    coords = {"time": time, "lat": -15 + cell * np.arange(2), "lon": 28 + cell * np.arange(3)}
    return xr.DataArray(values, coords)


def showers(start="2020-01-30", days=6, cell=0.25, freq="h"):
    """Millimetres in the interval that begins at each stamp."""
    time = pd.date_range(start, pd.Timestamp(start) + pd.Timedelta(days=days), freq=freq)[:-1]
    rng = np.random.default_rng(days)
    shape = len(time), 2, 3
    return field(rng.gamma(1, 1, shape) * (rng.random(shape) < 0.3), time.as_unit("ns"), cell)


def months(count=24):
    """Millimetres in each month."""
    time = pd.date_range("2019-01-01", periods=count, freq="MS").as_unit("ns")
    return field(np.random.default_rng(count).uniform(60, 200, (count, 2, 3)), time)


def by_day(hours, how="sum"):
    return getattr(hours.resample(time="D"), how)()


def at_end(data, hours=1):
    return data.assign_coords(time=data["time"] + np.timedelta64(hours, "h"))


def since_midnight(hours):
    totals = hours.values.reshape(-1, 24, 2, 3).cumsum(axis=1)
    return at_end(hours.copy(data=totals.reshape(hours.shape)))


def download(values, name="tp", step_type="accum", layout="new"):
    """A Dataset in the layout of today's downloads, or in that of grib_to_netcdf."""
    attrs = {"units": UNITS.get(name, "m"), "long_name": LONG_NAMES[name]}
    data = values.isel(lat=slice(None, None, -1)).rename(lat="latitude", lon="longitude")
    if layout == "new":
        data = data.astype("f4").rename(time="valid_time")
        data = data.assign_coords(expver=("valid_time", ["0001"] * len(data)), number=0)
        return data.assign_attrs(attrs, GRIB_stepType=step_type).to_dataset(name=name)
    low, high = float(data.min()), float(data.max())
    data = data.assign_attrs(attrs)
    data.encoding = {"dtype": "i2", "_FillValue": -32767, "add_offset": (low + high) / 2}
    data.encoding["scale_factor"] = (high - low) / 65000
    return data.to_dataset(name=name).assign_attrs(history="2023-01-01 GMT by grib_to_netcdf-2.25")


def saved(dataset, path):
    dataset.to_netcdf(path)
    return path


def assert_close(found, expected, atol=2e-3):
    for dim in expected.dims:
        np.testing.assert_array_equal(found[dim], expected[dim])
    assert found.dims == expected.dims
    np.testing.assert_allclose(found, expected, rtol=1e-4, atol=atol)
