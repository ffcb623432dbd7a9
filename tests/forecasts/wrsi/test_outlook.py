import numpy as np
import pandas as pd
import pytest
import xarray as xr

import drycast
import plain_wrsi as plain
from drycast.cube.time.calendar import dekad_number, last_day
from drycast.forecasts import weights
from weather import MAIZE, grids, series

AS_OF = "2013-01-20"  # the 2012 season, 14 dekads after its window opened


@pytest.fixture(scope="module")
def weather():
    return grids()


@pytest.fixture(scope="module")
def now(weather):
    return drycast.outlook(*weather, **MAIZE, as_of=AS_OF)


@pytest.fixture(scope="module")
def enso():
    time = pd.date_range("1999-01", "2013-12", freq="MS")
    return xr.DataArray(np.random.default_rng(3).normal(size=len(time)), {"time": time})


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("elapsed", [11, 14, 19])
def test_a_past_date_gives_the_hindcasts_forecast(weather, enso, elapsed, weighted):
    options = MAIZE | {"weights": weights.by_kernel(enso) if weighted else None}
    as_of = last_day(dekad_number(2012, 25) + elapsed - 1, "dekad")[()]
    now = drycast.outlook(*weather, **options, as_of=as_of, seasons=(2000, 2011))
    past = drycast.hindcast(*weather, **options, seasons=(2000, 2012), quantiles=(0.1, 0.5, 0.9))
    growing = (now["status"] == 5).values
    assert growing.sum() >= 4
    same = past.sel(season=2012, observed=now["observed"].where(growing, 3).astype(int))
    for ours, theirs in (
        (now["outlook"], same["forecast"].sel(approach="outlook")),
        (now["quantiles"], same["quantiles"]),
    ):
        np.testing.assert_allclose(
            ours.values[..., growing], theirs.values[..., growing], atol=1e-3
        )


def test_nothing_after_the_date_is_used(weather, enso):
    def run(precip, refet, index):
        options = MAIZE | {"lgp": "auto", "weights": weights.by_kernel(index)}
        return drycast.outlook(precip, refet, **options, as_of="2012-12-25")

    changed = [x.where(x["time"] < np.datetime64("2012-12-21"), 77) for x in weather]
    other_index = enso.where(enso["time"] < np.datetime64("2012-12-01"), 9)
    xr.testing.assert_identical(run(*weather, enso), run(*changed, other_index))


def test_later_seasons_are_never_scenarios(weather):
    with pytest.warns(drycast.DrycastWarning, match="2012 lie after the date"):
        found = drycast.outlook(*weather, **MAIZE, as_of="2012-01-20", seasons=(2000, 2012))
    assert found["scenario"].values.tolist() == list(range(2000, 2011))


def test_a_hindcast_forecast_ignores_its_own_seasons_future(weather, enso):
    precip, refet = (cube[:, -1, 0] for cube in weather)

    def run(rain, index):
        found = drycast.hindcast(rain, refet, **MAIZE, weights=weights.by_kernel(index))
        return found.sel(season=2012, observed=3, approach="outlook")

    before = run(precip, enso)
    issued = np.datetime64(last_day(dekad_number(2012, int(before["start"])) + 2, "dekad")[()])
    unfinished_month = (issued + 1).astype("datetime64[M]")
    after = run(
        precip.where(precip["time"] <= issued, 1), enso.where(enso["time"] < unfinished_month, 5)
    )
    assert after["wrsi"] < before["wrsi"]
    assert after["forecast"] == before["forecast"]


def test_extended_chances_and_normals_equal_the_plain_version(weather, now):
    precip, refet = (cube.values[:, -2, 1] for cube in weather)
    cell, opens = now.isel(lat=-2, lon=1), 24 + 36 * np.arange(13)
    starts, truth, _, runs = plain.hindcast(precip, refet, opens, 27, 100, 12, plain.MAIZE)
    seen = 14 - starts[-1]
    runs = runs[seen - 3, -1][np.isfinite(runs[seen - 3, -1])]
    median = np.nanmedian(truth[:-1])

    def spliced(record):
        return lambda t: record[opens[-1] + t] if t < 14 else record[opens[:-1] + t].mean()

    rows = plain.balance(spliced(precip), spliced(refet), starts[-1], 100, 12, plain.MAIZE)
    expected = {
        "extended": plain.wrsi_of(rows),
        "wrsi_to_date": plain.wrsi_of(rows[:seen]),
        "soil_water_index": rows[seen - 1, 5],
        "progress": 100 * seen / 12,
        "median_wrsi": median,
        "percent_of_median": 100 * plain.wrsi_of(rows) / median,
        "percent_of_last_year": 100 * plain.wrsi_of(rows) / truth[-2],
        "start_anomaly": starts[-1] - np.median([t for t in starts[:-1] if t != "none"]),
        "probability_of_failure": np.mean(runs < 50),
        "probability_below_normal": np.mean(runs < 0.9 * median),
        "deficit": (rows[:seen, 1] - rows[:seen, 2]).sum(),
    }
    assert {name: float(cell[name]) for name in expected} == pytest.approx(expected, abs=1e-3)


def test_the_error_shown_is_the_hindcasts_at_each_cells_lead(weather, now):
    cut = [cube.sel(time=slice(None, AS_OF)) for cube in weather]
    past = drycast.hindcast(*cut, **MAIZE, seasons=(2000, 2011))["rmse"].sel(subset="all")
    growing = (now["status"] == 5).values
    expected = past.sel(observed=now["observed"].where(growing, 3).astype(int))
    np.testing.assert_allclose(now["rmse"].values[:, growing], expected.values[:, growing])
    assert now["rmse"].values[:, now["status"] == 2].size
    assert np.isnan(now["rmse"].values[:, now["status"] == 2]).all()


def years_of(*rains):
    """A record in which each year has this rain from its first dekad, then none until July."""
    (*past, this), summer = rains, [60] * 9 + [0] * 9
    return series(
        [x for year in past for x in [*year, *[0] * (18 - len(year)), *summer]] + list(this)
    )


@pytest.mark.filterwarnings("ignore:Only .* past seasons")
@pytest.mark.parametrize(
    ("so_far", "status", "chance"),
    [([0, 0], 2, 0.25), ([0, 30], 2, 0.5), ([30, 20], 2, 1), ([30, 20, 0], 5, 1), ([0] * 4, 1, 0)],
)
def test_chance_of_start_counts_the_years_that_would_bring_one(so_far, status, chance):
    rain = years_of([0, 0, 30, 30], [0, 0, 10, 10], [30, 30], [], so_far)
    found = drycast.outlook(rain, "5 mm/day", **MAIZE | {"window": (1, 4)})
    assert (found["status"], found["probability_of_start"]) == (status, chance)
    assert bool(found["outlook"].notnull()) == (status == 5)


def test_a_rain_forecast_replaces_the_days_that_it_covers(weather, now):
    days = pd.date_range("2013-01-19", "2013-02-05")  # two days too early, a dekad, half a dekad
    forecast = xr.DataArray(np.full(len(days), 2.0), {"time": days}, attrs={"units": "mm/day"})
    found = drycast.outlook(*weather, **MAIZE, as_of=AS_OF, forecast=forecast)
    precip, refet = (cube.values[:, -2, 1] for cube in weather)
    cell, opens = found.isel(lat=-2, lon=1), 24 + 36 * 12

    def rain(t):
        other = precip[24 + t]
        return precip[opens + t] if t < 14 else {14: 22, 15: 10 + other / 2}.get(t, other)

    start = (int(cell["start"]) - 25) % 36
    rows = plain.balance(
        rain, lambda t: refet[(opens if t < 14 else 24) + t], start, 100, 12, plain.MAIZE
    )
    assert cell["scenario_wrsi"].sel(scenario=2000) == pytest.approx(plain.wrsi_of(rows), abs=1e-3)
    xr.testing.assert_equal(found["wrsi_to_date"], now["wrsi_to_date"])

    blank = drycast.outlook(*weather, **MAIZE, as_of=AS_OF, forecast=forecast * np.nan)
    xr.testing.assert_equal(blank["outlook"], now["outlook"])
    with pytest.raises(drycast.DrycastError, match="observations end on 2013-03-10"):
        drycast.outlook(*weather, **MAIZE, as_of="2013-03-10", forecast=forecast)


def test_plumes_end_at_the_forecasts(weather, now):
    ends = drycast.plume(*weather, **MAIZE, as_of=AS_OF).isel(age=-1, drop=True)
    for name in ("outlook", "extended"):
        xr.testing.assert_allclose(ends[name], now[name])
    past = drycast.hindcast(*weather, **MAIZE).sel(season=2005, observed=4)
    ends = drycast.plume(*weather, **MAIZE, season=2005, observed=4).isel(age=-1)
    np.testing.assert_allclose([ends["extended"], ends["outlook"]], past["forecast"], atol=1e-3)
    np.testing.assert_array_equal(ends["actual"], past["wrsi"])


def test_a_short_record_gives_the_state_and_no_forecast(weather, now):
    with pytest.warns(drycast.DrycastWarning, match="only the state to date"):
        found = drycast.outlook(*(x.sel(time=slice("2012", AS_OF)) for x in weather), **MAIZE)
    xr.testing.assert_equal(found["wrsi_to_date"], now["wrsi_to_date"])
    assert found["outlook"].isnull().all()


def test_a_window_that_has_only_just_opened(weather):
    found = drycast.outlook(*weather, **MAIZE, as_of="2012-09-05")
    assert (found.attrs["season"], found.attrs["as_of"]) == (2012, "2012-08-31")
    assert (found["status"] == 2).all()
    assert drycast.outlook(*weather, **MAIZE, as_of="2012-08-31").attrs["season"] == 2011


def test_a_cell_whose_analogues_never_started_weighs_all_years_alike(weather):
    precip, refet = (cube[:, -1, 0].copy() for cube in weather)
    precip.loc["2003-08":"2004-07"] = 0
    only_2003 = xr.DataArray(np.arange(2000, 2013) == 2003, {"scenario": np.arange(2000, 2013)})
    found = drycast.outlook(precip, refet, **MAIZE, as_of=AS_OF, weights=only_2003)
    assert found["no_analogue"] == 1
    assert found["outlook"] == drycast.outlook(precip, refet, **MAIZE, as_of=AS_OF)["outlook"]
    past = drycast.hindcast(precip, refet, **MAIZE, weights=only_2003).drop_sel(season=2003)
    assert (past["no_analogue"] == 1).all()
    np.testing.assert_allclose(past["forecast"][1], past["equal_weight_outlook"], atol=1e-3)


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"as_of": "2020-01-01"}, "bring the data up to date"),
        ({"as_of": "20/08/2002"}, "Give a date such as"),
        ({"as_of": "2000-03-01"}, "opens before the record"),
        ({"as_of": "2001-12-01", "seasons": (2000, 2001)}, "Too few seasons"),
        ({"weights": "knn"}, "drycast.forecasts.weights"),
        ({"quantiles": (10, 90)}, "from 0 to 1"),
        ({"model": "fao"}, "turner or lis"),
    ],
)
def test_bad_settings(weather, options, said):
    with pytest.raises(drycast.DrycastError, match=said):
        drycast.outlook(*weather, **MAIZE, **options)


def test_without_scenarios_the_cells_already_harvested_make_no_outlook(weather):
    with pytest.warns(drycast.DrycastWarning, match="only the state to date"):
        found = drycast.outlook(*(x.sel(time=slice("2012", "2013-03")) for x in weather), **MAIZE)
    assert {0, 5} <= set(found["status"].values.ravel())
    for name in ("outlook", "extended", "probability_of_failure", "quantiles"):
        assert found[name].isnull().all()


def test_refet_that_ends_first_is_named(weather):
    precip, refet = weather
    with pytest.warns(drycast.DrycastWarning, match="RefET ends first.*2012-12-31"):
        drycast.outlook(precip, refet.sel(time=slice(None, "2012")), **MAIZE)


def test_scenarios_replant_as_the_season_itself_would():
    year = [30, 20, *[0] * 8, *[45] * 20, *[0] * 6]
    options = MAIZE | {"lgp": 24, "window": (1, 20), "restart": True}
    rain = series(year * 12)
    outcome = drycast.wrsi(rain, "7 mm/day", **options).sel(season=2011)
    found = drycast.outlook(rain, "7 mm/day", **options, as_of="2011-01-31")
    assert (found["start"], outcome["start"]) == (1, 11)
    assert found["outlook"] == pytest.approx(float(outcome["wrsi"]), abs=0.1)


@pytest.mark.parametrize(
    ("options", "said"),
    [({"whc": 0.12}, "too little"), ({"usual_start": 20}, "too far from the window")],
)
def test_settings_that_would_give_a_plausible_wrong_map(weather, options, said):
    with pytest.raises(drycast.DrycastError, match=said):
        drycast.outlook(*weather, **MAIZE | options, as_of=AS_OF)


def test_wilting_at_zero_is_off_so_the_errors_are_given(weather, now):
    found = drycast.outlook(*weather, **MAIZE, as_of=AS_OF, wilt_wrsi=0, wilt_soil_water=0)
    xr.testing.assert_equal(found[["rmse", "bias"]], now[["rmse", "bias"]])
