import numpy as np
import pytest
import xarray as xr

import drycast
import model_files as made
from drycast import DrycastError, DrycastWarning
from drycast.cube.space import area_mean
from drycast.forecasts import Period, regression_forecast
from drycast.forecasts.weights import by_regression
from drycast_kernels.reasons import Reason

pytestmark = pytest.mark.filterwarnings("ignore:The seasons 1985-1990 are left out")

RAIN, MODEL = made.observed(), made.iri(made.ensemble(), "CFSv2")["prec"]
OND = {"months": "OND", "permutations": 99}


@pytest.fixture(scope="module")
def result():
    return regression_forecast(RAIN, MODEL, **OND)


def test_it_equals_plain_numpy_on_the_weights_of_by_regression(result):
    years = np.arange(1991, 2021)
    totals = made.ond_totals(RAIN).sel(season=years[:-1])
    weights = by_regression(totals, MODEL)(Period.named("OND").issued(years, 0))
    cell = {"lat": 0, "lon": 2}
    found, rain, weights = result.isel(cell), totals.isel(cell).values, weights.isel(cell).values
    errors = []
    for at, year in enumerate(years):
        others = np.flatnonzero(years[:-1] != year)
        x, w = rain[others], weights[at, others] / weights[at, others].sum()
        lower, upper = np.quantile(x, [1 / 3, 2 / 3])
        classes = np.array(
            [x < lower - 1e-4, abs(x - x.clip(lower, upper)) <= 1e-4, x > upper + 1e-4]
        )
        expected = {"probability": classes @ w, "edges": [lower, upper], "expected_total": x @ w}
        expected["quantiles"] = np.quantile(x, [0.1, 0.5, 0.9], weights=w, method="inverted_cdf")
        for name, values in expected.items():
            own = found[name] if year == 2020 else found[f"hindcast_{name}"][at]
            np.testing.assert_allclose(own, values, rtol=1e-4, atol=1e-6)
        if year < 2020:
            came = np.array([rain[at] < lower, rain[at] <= upper])
            errors.append(
                [((p.cumsum()[:2] - came) ** 2).sum() for p in (classes @ w, classes.mean(1))]
            )
    ours, usual = np.sum(errors, axis=0)
    assert found["rps_skill"] == pytest.approx(1 - ours / usual, abs=1e-5)


def test_skill_dry_seasons_and_the_sea_are_told_apart(result):
    assert result["status"][2].values.tolist() == [Reason.MISSING_INPUT, Reason.DRY_SEASON, 0, 0]
    land = result["status"] == 0
    for name in ("probability", "expected_total", "rps_skill", "roc_below", "correlation"):
        assert (result[name].notnull() == land).all()
    assert (result["significant"] == land).all()
    assert result["correlation"].min() > 0.7 and result["roc_above"].min() > 0.75
    said = {key: result.attrs[key] for key in ("season", "issued", "issued_from", "on_record")}
    assert list(said.values()) == [2020, "2020-09-11", "CFSv2 (run of 2020-09)", 0]
    wetter = regression_forecast(RAIN, MODEL, **OND, dry_below=0)
    assert wetter["status"][2, 1] == Reason.VALID


@pytest.mark.slow
def test_noise_passes_for_skill_no_more_often_than_alpha_allows():
    found = [regression_forecast(RAIN, made.index(knows=False, seed=n), **OND) for n in range(20)]
    assert sum(bool(x["significant"].any()) for x in found) <= 4  # 2 are expected
    assert abs(np.mean([x["rps_skill"].mean() for x in found])) < 0.03


def test_a_year_takes_no_part_in_its_own_hindcast(result):
    changed = RAIN.where(RAIN["time"].dt.year != 2005, 3 * RAIN)
    found = regression_forecast(changed, MODEL, **OND)
    names = [name for name in result if name.startswith("hindcast_")]
    xr.testing.assert_allclose(*(x[names].sel(season=2005) for x in (found, result)), rtol=1e-4)
    assert (found["total"] > result["total"]).any()


def test_nothing_after_the_date_is_used():
    options = OND | {"as_of": "2015-09-30"}
    whole = regression_forecast(RAIN, [MODEL, made.index()], **options)
    rain, index = (x.sel(time=slice("2015-09")) for x in (RAIN, made.index()))
    xr.testing.assert_equal(regression_forecast(rain, [MODEL[:25], index], **options), whole)
    assert (whole.attrs["season"], whole.attrs["issued"]) == (2015, "2015-10-01")


def test_lazy_rain_is_not_read(no_compute):
    found = regression_forecast(RAIN.chunk(lat=2), MODEL, **OND)
    assert all(values.chunks is not None for values in found.values())


def test_chunks_change_nothing(result):
    found = regression_forecast(RAIN.chunk(time=100, lat=2, lon=3), MODEL.chunk(S=7), **OND)
    xr.testing.assert_allclose(found.compute(), result, rtol=1e-5, atol=1e-6)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*holds seasons of 3 months")
def test_one_value_a_year_gives_what_the_months_give(result, tmp_path):
    totals = made.ond_totals(RAIN).assign_attrs(units="mm")
    starts = Period.named("OND").issued(totals["season"], 1).values
    rates = (totals / 92).assign_attrs(units="mm/day")
    iri = rates.rename(season="T").assign_coords(
        T=("T", made.since_1960(starts) + 2.5, made.MONTHS_SINCE | {"pointwidth": 3})
    )
    iri.to_netcdf(tmp_path / "rain.nc")
    dated = rates.rename(season="start").assign_coords(start=starts).fillna(-999).astype(float)
    (tmp_path / "rain.tsv").write_text(made.cpt_grid([("prcp", dated)], start=None))
    opened = [drycast.open_cube(tmp_path / name) for name in ("rain.nc", "rain.tsv")]
    for rain, months in ((totals, "OND"), (rates, "OND"), *((x, None) for x in (iri, *opened))):
        found = regression_forecast(rain, MODEL, **OND | {"months": months})
        for name in ("probability", "expected_total", "total"):
            xr.testing.assert_allclose(found[name].compute(), result[name], rtol=1e-4)
    issued = Period.named("OND").issued(np.arange(1991, 2020), 0)
    for rain in (iri, *opened):
        weights = (by_regression(x, MODEL)(issued).compute() for x in (rain, totals))
        xr.testing.assert_allclose(*weights, rtol=1e-4)
    with pytest.raises(DrycastError, match="that of OND, but the regression is of NDJ"):
        by_regression(iri, MODEL, lead=1)(issued)
    with pytest.raises(DrycastError, match="holds the rain of OND, not of NDJ"):
        regression_forecast(iri, MODEL, months="NDJ")
    with pytest.raises(DrycastError, match="Say which months"):
        regression_forecast(totals, MODEL)
    with pytest.raises(DrycastError, match="negative rain"):
        regression_forecast(totals.copy(data=totals - 200), MODEL, **OND)


@pytest.mark.slow
def test_stations_a_series_and_a_field():
    row = RAIN.isel(lat=0).assign_coords(station=("lon", list("abcd"))).swap_dims(lon="station")
    row = row.assign_coords(lat=("station", np.full(4, made.LAT[0])))
    at_stations = MODEL.sel(Y=-3, drop=True).rename(X="station")
    at_stations = at_stations.assign_coords(station=list("wxyz"), lat=row["lat"].variable)
    at_stations = at_stations.assign_coords(lon=("station", MODEL["X"].values))
    sea = (made.index() + 0.2 * RAIN[0].drop_vars("time").notnull()).rename("sst")
    series = RAIN.isel(lat=0, lon=0, drop=True)
    for rain, predictors in ((row, MODEL), (row, at_stations), (series, made.index()), (RAIN, sea)):
        found = regression_forecast(rain, predictors, **OND)
        assert found["rps_skill"].dims == rain.dims[1:] and found["rps_skill"].min() > 0.15


@pytest.mark.parametrize("field", [False, True])
def test_a_predictor_may_have_one_value_a_year(field):
    august = made.index().where(lambda x: x["time"].dt.month == 8)
    august = (august * RAIN[0].drop_vars("time")).rename("sst") if field else august
    assert regression_forecast(RAIN, august, **OND, lead=1)["rps_skill"].min() > 0.15
    with pytest.raises(DrycastError, match=r"No OND has all.*--lead"):
        regression_forecast(RAIN, august, **OND)


def test_a_season_across_new_year_is_named_by_its_start():
    found = regression_forecast(RAIN, MODEL, months="DJF", permutations=9)
    assert (found.attrs["season"], found.attrs["seasons"]) == (2020, [1991, 2018])
    winter = RAIN.sel(time=slice("2000-12", "2001-02")).sum("time", skipna=False)
    np.testing.assert_allclose(found["total"].sel(season=2000), winter, rtol=1e-6)


def test_with_only_hindcasts_the_last_season_is_forecast_from_the_earlier():
    with pytest.warns(DrycastWarning, match="OND 2019, which is over"):
        found = regression_forecast(RAIN, MODEL[:-1], **OND)
    assert found.attrs["on_record"]
    np.testing.assert_array_equal(found["probability"], found["hindcast_probability"][-1])


@pytest.mark.parametrize("lead", [0, 1])
def test_a_run_is_used_once_it_is_out(result, lead):
    found = regression_forecast(RAIN, MODEL, **OND, lead=lead, as_of="2020-09-10")
    xr.testing.assert_equal(found, result)


def test_a_run_that_is_not_yet_out_is_not_used():
    with pytest.warns(DrycastWarning, match=r"run of 2020-09, which is not out until 2020-09-11"):
        assert regression_forecast(RAIN, MODEL, **OND, as_of="2020-09-09").attrs["season"] == 2019


def test_a_model_without_the_coming_run_lends_no_skill(result):
    ended = made.iri(made.ensemble(seed=4), "FLOR")["prec"][:-3]
    with pytest.warns(DrycastWarning, match="FLOR has no run of 2020-09.*hindcast too"):
        xr.testing.assert_equal(regression_forecast(RAIN, [ended, MODEL], **OND), result)


@pytest.mark.parametrize(
    ("predictors", "options", "said"),
    [
        (MODEL, {"months": "MAM"}, "covers half of MAM.*start in Sep.*cover Sep to Feb"),
        (MODEL, {"lead": 1}, "no run that is out by 1 Sep.*a shorter --lead"),
        (MODEL[-8:], {}, "There are 7 past seasons"),
        (MODEL.assign_coords(Y=MODEL["Y"] + 40), {}, "does not cover the area"),
        (MODEL[:-1], {"as_of": "2020-09-30"}, "no run of 2020-09.*Add the forecast's file"),
        (made.index("2020-07"), {"as_of": "2020-09"}, "needs enso up to 2020-09"),
        ([MODEL, made.index("1990-12")], {}, "No OND has all of the predictors"),
        (MODEL, {"seasons": (1985, 2010)}, "1985-1990 are not in the past"),
        (MODEL, {"as_of": "1988-01-01"}, "no run of 1987-09"),
        (MODEL, {"dry_below": -1}, "dry_below"),
        ([], {}, "one or more predictors"),
    ],
)
@pytest.mark.filterwarnings("ignore:The forecast of")
def test_bad_input_is_explained(predictors, options, said):
    with pytest.raises(DrycastError, match=said):
        regression_forecast(RAIN, predictors, **OND | options)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::drycast.DrycastWarning")
@pytest.mark.parametrize("models", [["flor*"], ["flor*", "cola*", "cansips*"]])
def test_tanzania_has_an_rps_skill_of_at_least_8_percent(reference, models):
    folder = reference / "model-hindcasts/tanzania-ond"
    runs = drycast.open_model([folder / name for name in models])
    found = regression_forecast(drycast.open_cube(folder / "chirps_hindcast.nc"), runs).compute()
    assert found.attrs["seasons"] == [1982, 2018]
    assert area_mean(found["rps_skill"]) >= 0.08 and found["field_p_value"] < 0.1
