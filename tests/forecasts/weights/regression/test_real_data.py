"""What regression weights must gain on published rain, all with the same defaults."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import drycast
import skill_cases
from drycast.forecasts import Period
from drycast.forecasts.weights import by_regression

pytestmark = pytest.mark.filterwarnings("ignore::drycast.DrycastWarning")
FLOR = ["flor_a06", "flor_b01"]


@cache
def case(name, reference):
    return getattr(skill_cases, name)(reference)


@pytest.mark.slow
@pytest.mark.parametrize(("region", "least"), [("mozambique", 4), ("india", 1), ("zambia", -1)])
def test_nino34_helps_where_it_matters_and_does_little_harm(reference, region, least):
    inputs = case(region, reference)
    nino = drycast.open_cube(reference / "sst" / "nino34.long.anom.csv")
    less, places_worse = skill_cases.gain(inputs, by_regression(inputs["precip"], nino))
    assert less >= least
    assert places_worse < 10


def test_nino34_helps_before_the_start_too(reference):
    inputs, dates = case("mozambique", reference), ["11-01", "12-01", "01-01", "02-01"]
    nino = drycast.open_cube(reference / "sst" / "nino34.long.anom.csv")
    equal, weighted = (
        drycast.hindcast_by_date(**inputs, issued=dates, weights=x)["rmse"].mean("station")
        for x in (None, by_regression(inputs["precip"], nino))
    )
    assert (weighted < 0.98 * equal).all()


@pytest.mark.parametrize("region", ["mozambique", "zambia"])
@pytest.mark.parametrize("seed", range(4))
def test_noise_does_little_harm(reference, region, seed):
    inputs, months = case(region, reference), pd.date_range("1950", "2025", freq="MS")
    noise = xr.DataArray(np.random.default_rng(seed).normal(size=len(months)), {"time": months})
    less, places_worse = skill_cases.gain(inputs, by_regression(inputs["precip"], noise))
    assert less >= -1
    assert places_worse < 10


@pytest.mark.parametrize("models", [FLOR, [*FLOR, "cola", "cansipsv2"]])
def test_models_foretell_the_short_rains_of_tanzania(reference, models):
    folder, years = reference / "model-hindcasts" / "tanzania-ond", np.arange(1982, 2019)
    with xr.open_dataarray(folder / "chirps_hindcast.nc", decode_times=False) as file:
        rain = file.load().rename(T="season").assign_coords(season=years)
    runs = {name: drycast.open_model(folder / f"{name}_hindcast.nc") for name in models}
    weights = by_regression(rain, runs)(Period.named("OND").issued(years, 0)).values

    land = rain.notnull().all("season").values
    rain, weights, scores = rain.values[:, land], weights[..., land], []
    for year, truth in enumerate(rain):
        for level in (1 / 3, 2 / 3):
            edge = np.quantile(np.delete(rain, year, axis=0), level, axis=0)
            chance, came = (weights[year] * (rain <= edge)).sum(axis=0), truth <= edge
            scores.append([np.mean((x - came) ** 2) for x in (chance, level)])
    forecast, climatology = np.mean(scores, axis=0)
    assert 1 - forecast / climatology >= 0.08
