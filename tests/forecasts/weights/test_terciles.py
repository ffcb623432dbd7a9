import numpy as np
import pandas as pd
import pytest
import xarray as xr

import drycast
from drycast import DrycastError, DrycastWarning
from drycast.forecasts.weights.terciles import by_terciles
from drycast.forecasts.weights.weighting import Weighting
from synthetic_index import outlook_archive, rain_and_index

YEARS = np.arange(1981, 2018)  # each season has 36 others: twelve to a tercile
RAIN = rain_and_index()[0]
WARMTH = (rain_and_index(seed=5)[0] / 20 + 15).assign_attrs(units="degC")


def issued(day="11-21", years=YEARS):
    return xr.DataArray(pd.to_datetime([f"{y}-{day}" for y in years]), {"season": years}, "season")


def terciles(data, season):
    """The other years' terciles of November to January, at the first station."""
    totals = {y: data.sel(time=slice(f"{y}-11", f"{y + 1}-01"))[:, 0].sum().item() for y in YEARS}
    return pd.qcut(pd.Series(totals).drop(season), 3, labels=False)


@pytest.mark.parametrize(
    "outlook",
    [
        (50, 30, 20),
        [0.5, 0.3, 0.2],
        xr.DataArray([20, 50, 30], {"tercile": ["Above normal", "Below normal", "Near normal"]}),
        xr.Dataset({"prob_above": 0.2, "prob_norm": 0.3, "prob_below": 0.5}),
    ],
)
def test_each_tercile_of_the_other_years_gets_its_probability(outlook):
    weighting = by_terciles(outlook, RAIN)
    assert isinstance(weighting, Weighting)
    assert "50/30/20" in str(weighting)
    weights = weighting(issued()).isel(station=0)
    for season in (1981, 1999):
        expected = terciles(RAIN, season).map({0: 0.5, 1: 0.3, 2: 0.2}) / 12
        expected = expected.reindex(YEARS, fill_value=0)
        np.testing.assert_allclose(weights.sel(season=season), expected, atol=1e-7)


def test_nine_classes_share_out_the_probability_of_empty_ones():
    rain, warmth = [0.5, 0.3, 0.2], [0.1, 0.3, 0.6]
    weighting = by_terciles(rain, RAIN, temperature_terciles=warmth, temperature=WARMTH)
    others = issued()["season"] != issued()["season"].rename(season="scenario")
    found = weighting.among(issued(), others, others & (others["scenario"] < 1990))
    classes = pd.DataFrame({"p": terciles(RAIN, 1999), "t": terciles(WARMTH, 1999)}).loc[:1989]
    assert len(classes.drop_duplicates()) < 9
    chance = np.take(rain, classes["p"]) * np.take(warmth, classes["t"])
    expected = chance / classes.groupby(["p", "t"]).transform("size")
    expected = (expected / expected.sum()).reindex(YEARS, fill_value=0)
    np.testing.assert_allclose(found.sel(season=1999).isel(station=0), expected, atol=1e-7)


def test_a_season_takes_the_latest_outlook_under_way_and_never_a_later_one():
    time = pd.to_datetime(["1990-10", "1991-10", "1991-11", "1992-12", "1993-08"])
    chances = [[1, 0, 0], [1, 0, 0], [0, 0, 1], [1, 0, 0], [1, 0, 0]]
    outlook = xr.DataArray(chances, {"time": time}, ("time", "category"))
    with pytest.warns(DrycastWarning, match="1981-1989, 1992-2017"):
        weights = by_terciles(outlook, RAIN[:, 0])(issued())
    assert weights["season"][~weights["no_analogue"]].values.tolist() == [1990, 1991]
    wettest = terciles(RAIN, 1991).loc[lambda x: x == 2].index
    assert weights.sel(season=1991, scenario=wettest).sum() == pytest.approx(1)
    autumn = RAIN[:, 0].rolling(time=3).sum()[11::12].values[:37]
    assert autumn[weights.sel(season=1990) > 0].max() < np.median(autumn)


def test_a_rainless_season_weighs_equally():
    weights = by_terciles((60, 30, 10), RAIN.copy(data=np.zeros(RAIN.shape)))(issued())
    np.testing.assert_allclose(weights.max("scenario"), 1 / 36)


def test_a_true_outlook_improves_the_wrsi_outlook():
    days = pd.date_range("1981", "2020-12-31")
    monthly = rain_and_index(stations=8)[0]
    rain = (monthly.reindex(time=days, method="ffill") / 30).assign_attrs(units="mm")
    crop = {"whc": 60, "lgp": 12, "crop": "maize", "window": (13, 24)}
    weights = by_terciles(outlook_archive(monthly), rain)
    plain, told = (drycast.hindcast(rain, "5 mm/day", **crop, weights=w) for w in (None, weights))
    first = {"approach": "outlook", "observed": 3, "subset": "all"}
    assert told["rmse"].sel(first).mean() < 0.9 * plain["rmse"].sel(first).mean()


@pytest.mark.parametrize(
    ("outlook", "options", "message"),
    [
        ((50, 30, 30), {}, "sum to 1, or to 100"),
        ((1.2, -0.1, -0.1), {}, "negative"),
        ((50, 50), {}, "three probabilities"),
        ("dry", {}, "three probabilities"),
        (xr.DataArray([5, 3, 2], {"category": ["a", "b", "c"]}), {}, "named below"),
        (xr.DataArray(np.full((2, 3), 1 / 3), dims=("lead", "category")), {}, "varies by lead"),
        ((50, 30, 20), {"tercile_months": 0}, "tercile_months .* from 1 to 12"),
        ((50, 30, 20), {"temperature_terciles": (20, 30, 50)}, "both, or neither"),
    ],
)
def test_bad_outlooks(outlook, options, message):
    with pytest.raises(DrycastError, match=message):
        by_terciles(outlook, RAIN, **options)
