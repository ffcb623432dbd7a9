"""SPI beside climate_indices and xclim: CPU time per value, through the public functions."""

import logging
import os
import warnings
from functools import partial

import numpy as np
import pandas as pd
import xarray as xr

import drycast
from drycast.forecasts import persistence_correlation, persistence_hindcast
from measure import cpu_seconds, show

MONTHS, SCALE, YEARS = 480, 3, (1981, 2020)


def synthetic_rain(side: int, shapes: tuple[float, float], dry: float) -> xr.DataArray:
    """Seasonal monthly rain, with gamma shapes in a range and a share of dry months."""
    random = np.random.default_rng(0)
    shape = np.exp(random.uniform(*np.log(shapes), (side, side)))
    season = 80 + 60 * np.sin(np.arange(MONTHS) * np.pi / 6)[:, None, None]
    rain = random.gamma(shape, season / shape) * (random.random((MONTHS, side, side)) >= dry)
    coords = {
        "time": pd.date_range(f"{YEARS[0]}-01", periods=MONTHS, freq="MS"),
        "lat": np.arange(side) * 0.05,
        "lon": np.arange(side) * 0.05,
    }
    return xr.DataArray(rain.astype(np.float32), coords, list(coords), attrs={"units": "mm/month"})


def ours(rain: xr.DataArray, distribution: str) -> np.ndarray:
    return drycast.spi(rain, scale=SCALE, distribution=distribution).values


def with_climate_indices(rain: xr.DataArray, distribution: str) -> np.ndarray:
    """Its quickest route: the whole grid in one call."""
    from climate_indices import compute, indices

    family = indices.Distribution[distribution.removesuffix("3")]
    monthly = compute.Periodicity.monthly
    return indices.spi(
        rain.values, SCALE, family, YEARS[0], *YEARS, monthly, spatial_time_major=True
    )


def with_xclim(rain: xr.DataArray) -> np.ndarray:
    from xclim.indices import standardized_precipitation_index

    settings = {"freq": None, "window": SCALE, "method": "APP", "fitkwargs": {"floc": 0}}
    return standardized_precipitation_index(rain, dist="gamma", **settings).values


def nanoseconds(function, rain: xr.DataArray, *options, repeats: int = 3) -> float:
    return cpu_seconds(partial(function, rain, *options), repeats) / rain.size * 1e9


def compare(climate: str, rain: xr.DataArray) -> None:
    print(f"\n{climate}: SPI-{SCALE}, {rain[0].size:,} cells of {MONTHS} synthetic months")
    for distribution in ("gamma", "pearson3"):
        own = nanoseconds(ours, rain, distribution, repeats=5)
        lazy = nanoseconds(ours, rain.chunk(), distribution, repeats=5)
        rival = nanoseconds(with_climate_indices, rain, distribution, repeats=2)
        show(f"{distribution}: drycast", own, "ns a value")
        show(f"{distribution}: drycast through Dask", lazy, "ns a value")
        show(f"{distribution}: climate_indices", rival, "ns a value")
        show(f"{distribution}: climate_indices / drycast", rival / own, "times", "10")
        if distribution == "gamma":
            rival = nanoseconds(with_xclim, rain[:, :40, :40], repeats=1)
            show("gamma: xclim, on 1,600 of the cells", rival, "ns a value")
            show("gamma: xclim / drycast", rival / own, "times")
            untraced = drycast.spi(rain, scale=SCALE, trace_rain=0).values  # it has no such rule
            gap = np.abs(untraced - with_climate_indices(rain, "gamma"))
            show(
                "gamma: largest difference from climate_indices", np.nanmax(gap) * 1e6, "millionths"
            )


def small(label: str, rain: xr.DataArray, target: str) -> None:
    """Where the cost of a call counts. The two take turns, so that both meet the same machine."""
    for distribution in ("gamma", "pearson3"):
        calls = [partial(function, rain, distribution) for function in (ours, with_climate_indices)]
        repeats = 20 if rain[0].size == 1 else 2
        own, rival = np.min([[cpu_seconds(x, repeats) for x in calls] for _ in range(3)], axis=0)
        said = f"{label}, {distribution}: {own * 1e3:.1f} ms; climate_indices / drycast"
        show(said, rival / own, "times", target)


def persistence(rain: xr.DataArray) -> None:
    print("\nPersistence of SPI-6, optimal predictor")
    few = rain[:, :5, :10]
    calls = {
        "closed form and observed, 12 months by 12 leads": (correlations, rain, "closed-form"),
        "Monte Carlo, 100 series of 100 years": (correlations, few, "monte-carlo"),
        "hindcast of one month, 3 leads": (hindcast, rain),
    }
    for label, call in calls.items():
        show(label, nanoseconds(*call, repeats=1) * MONTHS / 1e6, "ms a cell")


def correlations(rain: xr.DataArray, method: str) -> xr.Dataset:
    return persistence_correlation(rain, scale=6, predictor="optimal", method=method)


def hindcast(rain: xr.DataArray) -> xr.Dataset:
    return persistence_hindcast(rain, scale=6, month=7)


def main() -> None:
    os.environ["CLIMATE_INDICES_LOG_LEVEL"] = "ERROR"
    logging.disable(logging.WARNING)
    warnings.simplefilter("ignore")
    print(f"Few cells: SPI-{SCALE} of {MONTHS} synthetic months")
    few = synthetic_rain(40, shapes=(1, 6), dry=0.05)
    small("one series", few.isel(lat=0, lon=0, drop=True), "0.67")
    small("100 cells", few[:, :10, :10].copy(), "3")
    small("1,600 cells", few, "12")
    compare("Humid", synthetic_rain(100, shapes=(2, 12), dry=0.0))
    compare("Semi-arid", synthetic_rain(100, shapes=(0.4, 2), dry=0.3))
    persistence(synthetic_rain(50, shapes=(1, 6), dry=0.05))


if __name__ == "__main__":
    main()
