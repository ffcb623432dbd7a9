import numpy as np
import pandas as pd
import pytest
import xarray as xr

from drycast import DrycastError, DrycastWarning
from drycast.forecasts.knn.forecast import AfterIssue, Status, knn_forecast
from drycast.forecasts.knn.predictors import seasonal_predictors
from drycast.forecasts.knn.search import search_predictors
from plain_knn import plain_scores, plain_weights

YEARS = np.arange(1931, 2012)


def predictors(count=5, seed=0):
    values = np.random.default_rng(seed).normal(size=(len(YEARS), count)).astype("f4")
    return xr.DataArray(
        values, {"season": YEARS, "predictor": list("abcdefghijklmnopqrstuvwxyz"[:count])}
    )


def outcomes(signal=0.0, stations=3, seed=1):
    noise = np.random.default_rng(seed).normal(250, 20, (len(YEARS), stations))
    values = xr.DataArray(noise, {"season": YEARS, "station": np.arange(stations)}) + signal
    return values[:-1].astype("f4").assign_attrs(units="mm")


X, Y = predictors(), outcomes()


def test_every_number_matches_a_plain_hindcast():
    found = knn_forecast(Y, X, k=20, storage_quantile=0.9).isel(station=1)
    y, x = Y.values[:, 1].astype(float), X.values.astype(float)
    assert found["season"].values.tolist() == list(range(1971, 2012))
    for t in (40, 63, 80):
        weights, one = plain_weights(x[:t], x[t], 20), found.sel(season=YEARS[t])
        levels = [0.25, 0.5, 0.75, 0.9]
        q = np.quantile(y[:t], levels, weights=weights, method="inverted_cdf")
        low, high = np.quantile(y[:t], [1 / 3, 2 / 3], method="inverted_cdf")
        expected = {
            "forecast": weights @ y[:t],
            "normal": y[:t].mean(),
            "iqr": q[2] - q[0],
            "storage_volume": 10 * q[3],
            "probability_above_mean": weights @ (y[:t] > y[:t].mean()),
            "probability_of_tercile": np.diff(
                [0, weights @ (y[:t] <= low), weights @ (y[:t] <= high), 1]
            ),
        }
        for name, value in expected.items():
            np.testing.assert_allclose(one[name], value, rtol=1e-5, err_msg=name)
    np.testing.assert_allclose(found["weights"], weights)
    scores = plain_scores(y, x, 40, 20, [range(5)])
    np.testing.assert_allclose([found["rmse"], found["rps_skill"]], scores, rtol=1e-4)
    assert found["hits"] + found["misses"] + found["false_alarms"] == found["cases"] == 40
    assert all({"long_name", "units"} <= x.attrs.keys() for x in found.values())


def test_the_search_matches_scipy_for_every_subset_even_collinear_ones():
    x = (X * 64).round() / 64 + np.arange(len(YEARS))[:, None] ** 2 / 2**16
    x[:, 2] = x[:, 1] - x[:, 0]
    found = search_predictors(Y, x, k=15, search=(1981, 2010)).isel(station=0)
    subsets = [np.flatnonzero(row) for row in found["members"].values]
    rmse, rpss = plain_scores(Y.values[:, 0].astype(float), x.values, 50, 15, subsets)
    assert len({tuple(s) for s in subsets}) == 2**5 - 1 - 5
    np.testing.assert_allclose([found["rmse"], found["rps_skill"]], [rmse, rpss], atol=1e-5)
    ranks = pd.DataFrame({"a": rmse, "b": -rpss}).round(9).rank(method="min").sum(axis=1)
    np.testing.assert_array_equal(found["rank_sum"], ranks)
    assert found["collinear"].values.tolist() == [{0, 1, 2} <= set(s) for s in subsets]


def test_each_place_finds_its_own_planted_pair_and_it_holds_in_later_years():
    pairs = [["a", "b"], ["c", "e"], ["b", "d"]]
    signal = np.stack([60 * X.sel(predictor=pair).sum("predictor") for pair in pairs], axis=1)
    found = knn_forecast(outcomes(signal), X, k=10, search=(1961, 1995))
    assert [X["predictor"].values[row].tolist() for row in found["chosen"].values.T] == pairs
    assert (found["rps_skill"].sel(period="test") > 0.3).all()
    assert found["cases"].values.tolist() == [[35] * 3, [15] * 3]


@pytest.mark.slow
def test_of_subsets_that_tie_the_smallest_is_chosen_and_a_pooled_search_chooses_once():
    x = X.copy()
    x[:, 2] = x[:, 1] - x[:, 0]
    y = outcomes(60 * (x[:, 0].values + x[:, 1].values)[:, None])
    found = knn_forecast(y.chunk(), x, k=10, search=(1961, 1995), pooled=True)
    assert found["chosen"].values.tolist() == [True, True, False, False, False]


def test_noise_has_no_skill_and_only_the_years_of_the_search_are_flattered():
    noise, x = outcomes(stations=150), predictors(8)
    fixed = knn_forecast(noise, x)["rps_skill"].mean().item()
    searched = knn_forecast(noise, x, search=(1961, 1985)).mean("station")
    assert searched["rps_skill"].sel(period="search") > 0.05
    assert -0.15 < fixed < -0.04  # 25 weights of 1 / rank are as noisy as nine equal ones
    assert searched["rps_skill"].sel(period="test") == pytest.approx(fixed, abs=0.04)
    assert (searched["hits"] / searched["cases"]).sel(period="test") == pytest.approx(0.5, abs=0.04)


FORECAST = [
    "forecast",
    "quantiles",
    "probability_above_mean",
    "probability_of_tercile",
    "storage",
    "normal",
    "chosen",
]
KHARIF = {"planting": "06-01", "days": 122}


def monthly(seed):
    time = pd.date_range("1930", "2011-05", freq="MS")
    return xr.DataArray(np.random.default_rng(seed).normal(size=len(time)), {"time": time})


@pytest.mark.parametrize("options", [{}, {"search": (1961, 1990)}, {"samples": 200}])
def test_nothing_after_the_issue_date_changes_a_forecast(options):
    foreseen = {"x:JJAS": 0.3 * X.sel(predictor="a", drop=True)}

    def forecast(index, y):
        names = ["x:DJF", "x:MAM", "x:JJAS"]
        table = seasonal_predictors({"x": index}, names, forecasts=foreseen, **KHARIF)
        return knn_forecast(y, table, **options)[FORECAST]

    index = monthly(0)
    before = forecast(index, Y)
    later_index = index.where(index["time"] < np.datetime64("2000-06-01"), monthly(1))
    after = forecast(later_index, Y.where(Y["season"] < 2000, 3 * Y))
    xr.testing.assert_equal(*(x.sel(season=slice(2000)) for x in (before, after)))
    assert (before["forecast"] != after["forecast"]).sel(season=2011).all()


def test_an_observation_from_after_the_issue_date_is_flagged():
    given = {"x:JJAS": xr.DataArray([0.1, 0.2], {"season": [2010, 2011]})}
    table = seasonal_predictors({"x": monthly(0)}, ["x:MAM", "x:JJAS"], forecasts=given, **KHARIF)
    with pytest.warns(DrycastWarning, match="in 2008-2009, observations from after .* for x:JJAS"):
        found = knn_forecast(Y, table, test=(2008, 2010))
    assert found["after_issue"].values.tolist() == [AfterIssue.PREDICTOR] * 2 + [0, 0]
    assert "Not a true forecast" in found.attrs["note"]
    with pytest.warns(DrycastWarning, match="hindcasts of 2008 train on a RefET climatology"):
        found = knn_forecast(Y.assign_attrs(fill_refet=[1971, 2008]), X, test=(2008, 2010))
    assert found["after_issue"].values.tolist() == [AfterIssue.REFET_CLIMATOLOGY, 0, 0, 0]


@pytest.mark.slow
def test_the_bootstrap_is_seeded_and_tends_to_the_exact_weights():
    exact, (one, same, other) = (
        knn_forecast(Y, X),
        (knn_forecast(Y, X, samples=1000, seed=s) for s in (1, 1, 2)),
    )
    xr.testing.assert_identical(one, same)
    assert not one["weights"].equals(other["weights"])
    np.testing.assert_allclose(one["weights"] * 1000, (one["weights"] * 1000).round())
    np.testing.assert_allclose(
        one["probability_above_mean"], exact["probability_above_mean"], atol=0.06
    )


def test_missing_outcomes_are_masked_with_a_reason():
    y = Y.copy()
    y[:, 0], y[:65, 1], y[70, 2] = np.nan, np.nan, np.nan
    found = knn_forecast(y, X, search=(1961, 1990))
    assert (found["status"][:, 0] == Status.MISSING_INPUT).all()
    assert found["status"][-1].values.tolist() == [
        Status.MISSING_INPUT,
        Status.MISSING_NEIGHBOURS,
        0,
    ]
    assert (found["probability_above_mean"].isnull() == (found["status"] > 0)).all()
    assert found["cases"].sel(period="test").values.tolist() == [0, 0, 19]
    assert found["rps_skill"][:, :2].isnull().all()


def test_a_place_that_never_has_a_deficit_shows_no_skill():
    found = knn_forecast((0 * Y).assign_attrs(units="mm"), X, search=(1961, 1990))
    assert found["rps_skill"].isnull().all()
    assert not found["probability_above_mean"].any()
    assert (found["hits"] == found["climatology_hits"]).all()


def grid():
    values = outcomes(stations=6).values.reshape(-1, 2, 3)
    coords = {"season": YEARS[:-1], "lat": [1.0, 2.0], "lon": [5.0, 6.0, 7.0]}
    return xr.DataArray(values, coords, attrs={"units": "mm"})


@pytest.mark.slow
def test_lazy_outcomes_stay_lazy(no_compute):
    found = knn_forecast(grid().chunk(lon=2), X, search=(1961, 1990))
    assert all(x.chunks for x in found.values() if "lat" in x.dims)
    assert knn_forecast(grid().chunk(), X, search=(1961, 1990), pooled=True)["forecast"].chunks
    assert search_predictors(grid().chunk(), X)["rmse"].chunks


@pytest.mark.slow
def test_a_cell_is_forecast_as_it_would_be_alone_whatever_the_chunks():
    options = {"search": (1961, 1990), "samples": 500}
    cut = knn_forecast(grid().chunk(season=30, lon=2), X, **options).compute()
    cell = cut.isel(lat=1, lon=2).drop_vars("spatial_ref")  # only a grid has a CRS
    xr.testing.assert_allclose(cell, knn_forecast(grid()[:, 1, 2], X, **options))


@pytest.mark.parametrize(
    ("x", "options", "message"),
    [
        (X[10:], {}, r"no a, b, c, d, e for 1931-1940\. The years used are 1941-2010"),
        (X[:-1], {}, "2011 cannot be forecast yet.* that of 2010"),
        (X, {"search": (1961, 2010)}, "every score is optimistic"),
        (X.where(X["predictor"] != "c", X[:, 1] - X[:, 0]), {}, "collinear.*: c"),
    ],
)
def test_fallbacks_warn(x, options, message):
    with pytest.warns(DrycastWarning, match=message):
        assert knn_forecast(Y, x, **options)["forecast"].notnull().all()


@pytest.mark.parametrize(
    ("x", "options", "message"),
    [
        (X[10:], {"seasons": (1931, 2010)}, "do not cover every year.*1931-1940"),
        (X.assign_coords(season=YEARS - 200), {}, "do not cover"),
        (X, {"season": 2012}, "nothing to forecast from"),
        (X, {"k": 80}, "k is 80, but the record has only 80 years"),
        (X, {"test": (1950, 2010)}, "k is 25, but 1950 has only 19 years"),
        (X, {"k": 3, "test": (1935, 2010)}, "covariance of 5 predictors"),
        (X, {"test": (2000, 2020)}, "record holds 1931-2010"),
        (X, {"search": (1961, 2000), "season": 1999}, "has seen the outcome"),
        (X[:, :1], {"search": (1961, 2000)}, "two or more predictors"),
        (X * [1, 1, 1, 1, 0], {"search": (1961, 2000)}, "e never varies"),
        (predictors(26), {"search": (1961, 2000)}, "67,108,837 subsets.*at most 5 in a set"),
        (X, {"pooled": True}, "shape a search"),
        (X, {"storage_quantile": 80}, "such as 0.8"),
        (X.values, {}, "must be a DataArray"),
        (Y, {}, "all places share"),
    ],
)
def test_bad_input(x, options, message):
    with pytest.raises(DrycastError, match=message):
        knn_forecast(Y, x, **options)


def test_a_large_pool_can_be_searched_in_small_sets():
    found = search_predictors(Y[:, 0], predictors(26), max_predictors=2)
    assert found.sizes["subset"] == 26 * 25 // 2


@pytest.mark.slow
def test_tasks_do_not_grow_with_years():
    def tasks(first):
        found = knn_forecast(grid().chunk(lon=1), X, search=(first, 1990))
        return len(found.__dask_graph__())

    assert tasks(1961) < 1.01 * tasks(1985)  # five times the years; Dask merges a task or two
