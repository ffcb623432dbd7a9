"""The harvest regression and the triggers, one year and one district at a time."""

import numpy as np
import xarray as xr


def synthetic_harvests(seed=0, years=30, places=6, slope=0.01, noise=0.06, shared=0.0):
    """WRSI with droughts that places share, yields that answer to it, and areas."""
    rng = np.random.default_rng(seed)
    coords = {"season": 1990 + np.arange(years), "district": [f"d{n}" for n in range(places)]}
    wrsi = 75 + 10 * rng.normal(size=(years, 1)) + 6 * rng.normal(size=(years, places))
    trend = rng.uniform(1, 2, places) + 0.02 * np.arange(years)[:, None]
    errors = noise * rng.normal(size=wrsi.shape) + shared * rng.normal(size=(years, 1))
    yields = trend * (1 + slope * (wrsi - 75) + errors)
    area = rng.uniform(1e3, 1e4, places) * rng.uniform(0.9, 1.1, wrsi.shape)
    return [xr.DataArray(x, coords) for x in (wrsi, yields, area)]


def regression(years, yields, wrsi, training, target):
    """The trend of the `target` year in each place, and its departure from it by the regression."""
    trends, anomalies, products, squares = [], [], [], []
    for own, indicator in zip(yields.T, wrsi.T, strict=True):
        used = training & ~np.isnan(own)
        trend = np.polyval(np.polyfit(years[used], own[used], 1), years)
        used &= ~np.isnan(indicator)
        anomaly = indicator - np.polyval(np.polyfit(years[used], indicator[used], 1), years)
        trends.append(trend[target])
        anomalies.append(anomaly[target])
        products.append(np.sum((anomaly * (own / trend - 1))[used]))
        squares.append(np.sum(anomaly[used] ** 2))
    slopes = (np.array(products) + np.mean(products)) / (np.array(squares) + np.mean(squares))
    return np.array(trends), slopes * np.array(anomalies)


def firings(values, one_in):
    """Whether each year is below the quantile of the others."""
    return np.array(
        [
            value < np.nanquantile(np.delete(values, year), 1 / one_in, method="weibull")
            for year, value in enumerate(values)
        ]
    )
