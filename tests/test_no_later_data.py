"""Whatever claims to use no later data gives the same values from a record that ends sooner."""

from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import example, given, settings
from hypothesis import strategies as st

import drycast
from drycast import forecasts
from drycast.forecasts import weights
from rain import as_rain

NORMAL = {"calibration": (1981, 1995)}
MAIZE = {"whc": 100, "lgp": "auto", "crop": "maize", "window": (25, 6)}
SEASON = {"planting": "01-01", "days": 90}


class Record(NamedTuple):
    rain: xr.DataArray
    refet: xr.DataArray
    warmth: xr.DataArray
    enso: xr.DataArray


@cache
def record(seed):
    """Synthetic days from 1981 to 2000, with gaps in RefET."""
    random, days = np.random.default_rng(seed), pd.date_range("1981", "2000-12-31")
    shape, months = (len(days), 40), pd.date_range("1979", "2000-12", freq="MS")
    summer = 1.2 + np.cos(2 * np.pi * days.day_of_year.values / 365)[:, None]
    refet = np.where(random.random(shape) < 2e-4, np.nan, random.uniform(1, 5, shape))
    return Record(
        as_rain(random.gamma(0.2, 10, shape) * summer, freq="D"),
        as_rain(refet, freq="D").rename("refet"),
        as_rain(random.normal(15, 2, shape) + 3 * summer, freq="D").assign_attrs(units="degC"),
        xr.DataArray(random.normal(size=len(months)), {"time": months}, name="enso"),
    )


def palmer(x, **options):
    return drycast.pdsi(x.rain, x.refet, awc=150, **NORMAL, **options)


def spi(x):
    return drycast.spi(x.rain, scale=3, **NORMAL)


def monitored(call, x, day, weighting):
    return call(x.rain, x.refet, **MAIZE, as_of=day, weights=weighting, fill_refet=(1981, 2000))


def deficit(x):
    return drycast.cdi(x.rain, x.refet, crop="potato", **SEASON, fill_refet=(1981, 1990))


def nearest_years(x, day):
    predictors = forecasts.seasonal_predictors(x.enso, ["enso:Oct", "enso:Dec"], **SEASON)
    found = forecasts.knn_forecast(deficit(x), predictors, k=5, season=day.year, test=(1992, 1995))
    return found[["forecast", "quantiles", "probability_of_tercile", "normal"]]


def finished_seasons(x, day):
    options = MAIZE | {"lgp": 9, "seasons": (1981, day.year - 2)}
    return drycast.wrsi(x.rain, x.refet, **options)


def expanding(x, day):
    found = forecasts.residual_hindcast(spi(x), month=6, lead=1, k=8, expanding=True)
    return found[["forecast", "quantiles"]].sel(season=slice(day.year - 1))


CALLS = {
    "spi": lambda x, day: drycast.spi(x.rain, scale=[1, 6], **NORMAL),
    "pearson3": lambda x, day: drycast.spi(
        x.rain, scale=4, step="dekad", distribution="pearson3", **NORMAL
    ),
    "spei": lambda x, day: drycast.spei(x.rain, x.refet, scale=3, **NORMAL),
    "percentile": lambda x, day: drycast.percentile(x.rain, scale=3, **NORMAL),
    "percent_of_median": lambda x, day: drycast.percent_of_median(x.rain, scale=3, **NORMAL),
    "pdsi": lambda x, day: palmer(x)[["pdsi_realtime", "pmdi", "z", "status"]],
    "scpdsi": lambda x, day: palmer(x, self_calibrating=True)["pdsi_realtime"],
    "thornthwaite": lambda x, day: drycast.thornthwaite(x.warmth, latitude=10, **NORMAL),
    "cdi": lambda x, day: deficit(x),
    "wrsi": finished_seasons,
    "outlook": lambda x, day: monitored(drycast.outlook, x, day, None),
    "by_phase": lambda x, day: monitored(
        drycast.plume, x, day, weights.by_phase(x.enso, system="sst3")
    ),
    "by_neighbours": lambda x, day: monitored(
        drycast.outlook, x, day, weights.by_neighbours(x.enso, k=5)
    ),
    "by_kernel": lambda x, day: monitored(drycast.plume, x, day, weights.by_kernel(x.enso)),
    "by_regression": lambda x, day: monitored(
        drycast.outlook, x, day, weights.by_regression(x.rain, x.enso, months=12)
    ),
    "by_terciles": lambda x, day: monitored(
        drycast.outlook, x, day, weights.by_terciles((50, 30, 20), x.rain)
    ),
    "persistence": lambda x, day: forecasts.persistence_forecast(x.rain, scale=6, as_of=day),
    "phases": lambda x, day: forecasts.phase_forecast(
        x.rain, x.enso, system="sst3", as_of=day, permutations=9
    ),
    "regression": lambda x, day: forecasts.regression_forecast(
        x.rain, x.enso, as_of=day, dry_below=0, permutations=9
    ),
    "residuals": lambda x, day: forecasts.residual_forecast(
        spi(x), as_of=day, k=8, weights=weights.by_terciles((50, 30, 20), x.rain, tercile_months=6)
    ),
    "expanding": expanding,
    "knn": nearest_years,
}


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::drycast.DrycastWarning")
@pytest.mark.parametrize("name", CALLS)
@settings(max_examples=3)
@given(seed=st.integers(0, 2), months=st.integers(1, 40))
@example(seed=1, months=1)  # just after the calibration, whose last months are still undecided
def test_a_record_that_ends_sooner_gives_the_same_values(name, seed, months):
    day = pd.Timestamp("1995-12-31") + pd.offsets.MonthEnd(months)
    then = CALLS[name](Record(*(x.sel(time=slice(day)) for x in record(seed))), day)
    whole = CALLS[name](record(seed), day)
    shared = {dim: then[dim] for dim in ("time", "season") if dim in then.dims}
    xr.testing.assert_equal(whole.sel(shared), then)
    known = then.notnull().any()
    assert known.to_array().any() if isinstance(known, xr.Dataset) else known
