"""Seeded, synthetic weather for a region like southern Africa, for trying drycast offline."""

from typing import Any

import numpy as np
import shapely
import xarray as xr
from numpy.typing import NDArray
from scipy import ndimage, signal

from drycast.cube.door import as_cube, as_map
from drycast.cube.time import days_in_step, dekad_number, time_axis

NOTE = "Synthetic weather, generated for demonstration. It describes no real place or year."
FIRST_YEAR, LAST_YEAR = 1981, 2020

# A rough coast, in degrees east and north.
LAND = shapely.from_wkt(
    "MULTIPOLYGON (((12 -4, 13.5 -11, 11.8 -17, 14.5 -22.5, 15.3 -27, 18.3 -32, 18.6 -34.3,"
    "20 -34.8, 26 -33.9, 30 -31.2, 32.8 -27, 32.8 -25.6, 35.5 -24, 34.8 -20, 37 -17.8, 40.7 -15,"
    "40.4 -10.5, 39 -7, 39.8 -4, 12 -4)), ((49.3 -12, 50.4 -15.5, 47 -25, 45 -25.5, 43.3 -22,"
    "44.4 -20, 44 -17, 47.5 -15, 49.3 -12)))"
)
_WEST, _SOUTH, _EAST, _NORTH = 10, -36, 52, -6


def synthetic_weather(*, resolution: float = 0.5, seed: int = 0) -> xr.Dataset:
    """Synthetic `precip` and `refet` by dekad, 1981-2020, with a `whc` map and an `enso` index.

    Rain fades towards the south-west and comes in wet and dry spells. A warm `enso` brings drought
    to the south-east. RefET rises when it is dry, and the sea is NaN. Each variable is a cube or a
    map; `enso` holds each month's value in its three dekads.
    """
    rng = np.random.default_rng(seed)
    lat = np.arange(_SOUTH + resolution / 2, _NORTH, resolution)
    lon = np.arange(_WEST + resolution / 2, _EAST, resolution)
    time = time_axis(dekad_number(FIRST_YEAR, 1), dekad_number(LAST_YEAR, 36), "dekad")
    x, y = np.meshgrid(lon, lat)
    land = np.where(shapely.contains_xy(LAND, x, y), 1, np.nan)

    def field(steps: int, degrees: float) -> NDArray[Any]:
        """Standard normal maps, correlated over about `degrees`."""
        noise = rng.standard_normal((steps, *x.shape), np.float32)
        smooth = ndimage.gaussian_filter(noise, degrees / resolution, axes=(1, 2), mode="wrap")
        return np.asarray(smooth / smooth.std())

    enso = np.repeat(0.9 * _persistent(rng.standard_normal(len(time) // 3), 0.92), 3)
    south_east = np.exp(-(((x - 31) / 11) ** 2) - ((y + 21) / 8) ** 2)
    spells = _persistent(field(len(time), 2.5), 0.35)
    wetness = 0.85 * spells + 0.4 * field(len(time), 0.6) - 0.45 * enso[:, None, None] * south_east

    phase = 2 * np.pi * (np.arange(len(time)) % 36 - 1)[:, None, None] / 36  # 0 in mid-January
    rainy_season = 0.015 + np.clip(0.3 + 0.7 * np.cos(phase), 0, None) ** 1.5
    dryness = np.clip(0.5 - (x - 24) / 30 - (y + 21) / 19, 0, None)
    peak = 8 + 80 * np.exp(-1.7 * dryness**1.5) * np.exp(0.12 * field(1, 1.5))
    days = days_in_step(time, "dekad")[:, None, None]
    rain = peak * rainy_season * np.clip(0.9 + 0.42 * wetness, 0, None) ** 2 * days / 10
    daily_refet = 3.9 + 1.1 * dryness + np.cos(phase + 0.7) - 0.55 * wetness * rainy_season

    coords = {"time": time, "lat": lat, "lon": lon}
    attrs = {"note": NOTE, "source": "synthetic"}
    mm = attrs | {"units": "mm"}
    soil = np.clip(115 + 30 * field(1, 1.2)[0], 40, 220) * land
    refet = daily_refet.clip(1) * days * land
    variables = {
        "precip": as_cube(xr.DataArray(rain * land, coords, attrs=mm), "precip"),
        "refet": as_cube(xr.DataArray(refet, coords, attrs=mm), "refet"),
        "whc": as_map(xr.DataArray(soil, {"lat": lat, "lon": lon}, attrs=mm), "WHC"),
        "enso": as_cube(xr.DataArray(enso, {"time": time}, attrs=attrs), "other"),
    }
    return xr.Dataset(variables, attrs=attrs)


def _persistent(noise: NDArray[Any], memory: float) -> NDArray[Any]:
    """An AR(1) process along the first axis, with the variance of `noise`."""
    return np.asarray(signal.lfilter([np.sqrt(1 - memory**2)], [1, -memory], noise, axis=0))
