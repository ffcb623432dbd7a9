import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy.stats import spearmanr

from drycast import DrycastError
from drycast.forecasts.knn.predictor_names import Predictor
from drycast.forecasts.knn.predictors import last_months, seasonal_predictors
from drycast.forecasts.knn.teleconnections import rank_correlation

KHARIF = {"planting": "06-01", "days": 122}
TIME = pd.date_range("1980-01-01", "2010-05-01", freq="MS")
INDEX = xr.DataArray(np.random.default_rng(0).normal(size=len(TIME)).astype("f4"), {"time": TIME})
FIELD = xr.DataArray(
    np.random.default_rng(1).normal(size=(len(TIME), 7, 12)).round(1).astype("f4"),
    {"time": TIME, "lat": np.arange(-60.0, 61, 20), "lon": np.arange(0.0, 360, 30)},
    name="sst",
)


def made(*names, **options):
    return seasonal_predictors({"x": INDEX, "sst": FIELD}, names, **KHARIF | options)


def mean(first, last, data=INDEX):
    return data.sel(time=slice(first, last)).astype(float).mean("time")


@pytest.mark.parametrize(
    ("name", "options", "expected", "late"),
    [
        ("x:MAM", {}, mean("2000-03", "2000-05"), False),
        ("x:djf", {}, mean("1999-12", "2000-02"), False),
        ("x:OND", {}, mean("1999-10", "1999-12"), False),
        ("x:May", {}, mean("2000-05", "2000-05"), False),
        ("x:MAM-DJF", {}, mean("2000-03", "2000-05") - mean("1999-12", "2000-02"), False),
        ("x:JJAS", {}, mean("2000-06", "2000-09"), True),
        ("x:JJAS-1", {}, mean("1999-06", "1999-09"), False),
        ("x:MAM", {"issued": "05-31"}, mean("2000-03", "2000-05"), True),
        ("x:Jun", {"planting": "06-30"}, mean("2000-06", "2000-06"), True),
        ("x:ASO", {"planting": "11-01"}, mean("2000-08", "2000-10"), False),
        ("x:DJF", {"planting": "11-01"}, mean("2000-12", "2001-02"), True),
        ("x:OND", {"planting": "01-15", "issued": "12-01"}, mean("1999-10", "1999-12"), True),
    ],
)
def test_which_months_a_name_means(name, options, expected, late):
    found = made(name, **options).sel(season=2000, predictor=name)
    assert found["truth"].item() == pytest.approx(expected.item())
    assert found["at_issue"] == found["truth"]
    assert found["after_issue"] == late


def test_the_months_in_words():
    last = int(last_months("06-01", 122, 2013))
    assert (
        Predictor.named("x:MAM-DJF").dates(last)
        == "Mar 2013 to May 2013, minus Dec 2012 to Feb 2013"
    )


def test_a_box_across_the_date_line_is_weighted_by_area():
    cells = mean("2000-03", "2000-05", FIELD).sel(lat=[0, 20, 40, 60], lon=[150, 180, 210])
    expected = np.average(cells.mean("lon"), weights=np.cos(np.radians(cells["lat"])))
    found = made("sst@150E-150W/0-60N:MAM")["truth"].sel(season=2000)
    assert found.item() == pytest.approx(expected)


def test_a_month_that_is_missing_is_not_averaged_over():
    table = made("x:MAM", "x:DJF", "x:AMJ")["truth"]
    assert table.sel(season=1980).isnull().values.tolist() == [False, True, False]
    assert table.sel(season=2010).isnull().values.tolist() == [False, False, True]


def test_forecasts_by_season_replace_the_observation_at_issue_only():
    given = xr.DataArray([0.3, 0.4], {"season": [2009, 2010]})
    found = (
        made("x:JJAS", forecasts={"x:JJAS": given})
        .squeeze("predictor")
        .sel(season=[2008, 2009, 2010])
    )
    np.testing.assert_allclose(found["at_issue"], [mean("2008-06", "2008-09"), 0.3, 0.4])
    assert found["truth"][1] == pytest.approx(mean("2009-06", "2009-09").item())
    assert found["after_issue"].values.tolist() == [True, False, False]


def test_monthly_forecasts_stand_in_only_for_months_still_to_come():
    found = made("x:MAM", issued="05-01", forecasts={"x": 0 * INDEX + 0.5}).sel(season=2000)
    assert found["at_issue"].item() == pytest.approx(
        (2 * mean("2000-03", "2000-04").item() + 0.5) / 3
    )
    assert not found["after_issue"]


ONE = xr.DataArray([0.1], {"season": [2010]})


@pytest.mark.parametrize(
    ("names", "options", "message"),
    [
        (["x"], {}, "does not name a predictor"),
        (["x:MMA"], {}, "not a run of months"),
        (["y:MAM"], {}, "needs an index named 'y'"),
        (["x:MAM", "x:MAM"], {}, "each once"),
        (["sst:MAM"], {}, "needs a box"),
        (["x@0-30E/0-20N:MAM"], {}, "not a grid"),
        (["sst@100-130/5-20:MAM"], {}, "compass letters"),
        (["sst@130E-100E/5S-20N:MAM"], {}, "western edge first"),
        (["sst@1E-2E/1N-2N:MAM"], {}, "selects nothing"),
        (["x:MAM"], {"issued": "07-01"}, "falls within the season"),
        (["x:MAM"], {"forecasts": {"x:MAM": ONE}}, "takes no forecast"),
        (["x:JJAS"], {"forecasts": {"x:JJA": ONE}}, "neither a predictor"),
        (["x:JJAS"], {"forecasts": {"x:JJAS": ONE + 28}}, "neither as anomalies"),
        (["x:JJAS"], {"forecasts": {"x:JJAS": INDEX}}, "one value a season"),
    ],
)
def test_bad_predictors(names, options, message):
    with pytest.raises(DrycastError, match=message):
        made(*names, **options)


def test_a_box_on_land_or_off_the_field():
    for field, message in ((FIELD * np.nan, "holds no data"), (FIELD[:, :, :2], "reaches beyond")):
        with pytest.raises(DrycastError, match=message):
            seasonal_predictors({"sst": field}, ["sst@0-170E/0-20N:MAM"], **KHARIF)


OUTCOME = xr.DataArray(
    np.random.default_rng(2).integers(0, 20, 40), {"season": np.arange(1975, 2015)}
)


def test_the_spearman_map_matches_scipy_with_ties_and_gaps():
    field = FIELD.copy()
    field.loc["1990-05-01", 0, 0] = field.loc[:, 20, 0] = np.nan
    found = rank_correlation(OUTCOME, field.chunk(lon=5), months="May", **KHARIF).compute()
    assert found.attrs["seasons"] == [1980, 2010]
    for lat, lon in ((0, 0), (-40, 90), (60, 150)):
        may = field.sel(lat=lat, lon=lon)[4::12]
        expected = spearmanr(may, OUTCOME.loc[1980:2010], nan_policy="omit")
        cell = found.sel(lat=lat, lon=lon)
        np.testing.assert_allclose([cell["correlation"], cell["p_value"]], expected, rtol=1e-5)
    assert found["correlation"].isnull().sum() == 1


def test_the_spearman_map_finds_a_planted_cell():
    planted = made("sst@90E-90E/20N-20N:MAM-DJF")["truth"].squeeze("predictor", drop=True)
    found = rank_correlation(-(planted**3), FIELD, months="MAM-DJF", **KHARIF)
    assert found["correlation"].sel(lat=20, lon=90) < -0.99
    assert (found["p_value"] < 0.05).mean() < 0.12


def test_the_spearman_map_is_lazy_and_needs_ten_years(no_compute):
    assert rank_correlation(OUTCOME, FIELD.chunk(), months="MAM", **KHARIF)["p_value"].chunks
    with pytest.raises(DrycastError, match="needs 10 or more"):
        rank_correlation(OUTCOME, FIELD, months="MAM", seasons=(1975, 1985), **KHARIF)
