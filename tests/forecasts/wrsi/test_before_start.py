"""The monitor's Outlook where the season has not started."""

import numpy as np
import pandas as pd
import pytest
import shapely
import xarray as xr

import drycast
import plain_wrsi as plain
from drycast import DrycastError
from drycast.cube.space import Zones
from weather import MAIZE, grids, series

pytestmark = pytest.mark.filterwarnings("ignore:Only .* seasons", "ignore:All-NaN")
YET_TO_START, NO_START = 2, 1
EARLY = MAIZE | {"before_start": True}


@pytest.fixture(scope="module")
def weather():
    precip, refet = grids(years=16)
    precip[:, 0, 0] *= 0.05  # a desert
    return precip, refet


def punctual(*latest):
    """Twelve years whose rains begin on 1 November, then one with `latest` from 1 September."""
    years = np.zeros((13, 36))
    years[:, :9] = years[:-1, 30:] = 50
    return series([*years.ravel()[:-12], *latest])


@pytest.mark.parametrize("more", [{}, {"model": "lis"}, {"restart": True}, {"wilt_wrsi": 60}])
def test_every_cell_has_one_and_those_that_started_keep_theirs(weather, more):
    late = drycast.outlook(*weather, **MAIZE, **more, as_of="2014-12-10")
    early = drycast.outlook(*weather, **EARLY, **more, as_of="2014-12-10")
    started = late["start"].notnull()
    assert 0.2 < started.mean() < 0.8
    assert late["awaiting_confirmation"].equals(early["awaiting_confirmation"])
    for name in ("outlook", "quantiles", "probability_of_failure"):
        assert early[name].notnull().all()
    by_cell = [name for name, x in late.items() if "lat" in x.dims]
    xr.testing.assert_equal(early[by_cell].where(started), late[by_cell].where(started))
    assert early["outlook"][0, 0] == 0
    never = (early["scenario_wrsi"] == 0).mean("scenario")
    np.testing.assert_allclose(
        1 - never.where(~started), late["probability_of_start"].where(~started), atol=1e-6
    )


def test_it_is_the_plain_splice(weather):
    now = drycast.outlook(*weather, **EARLY, as_of="2014-12-10")
    opens = 24 + 36 * np.arange(15)
    for column in range(5):
        records = (x.values[:, 1, column] for x in weather)
        runs = plain.by_date(*records, opens, 27, 100, 12, plain.MAIZE, [10])[1]
        np.testing.assert_allclose(now["scenario_wrsi"][:, 1, column], runs[0, -1, :-1], atol=1e-3)


def test_a_window_that_closed_without_a_start_gives_zero():
    now = drycast.outlook(punctual(*[0] * 30), "4 mm/day", **EARLY)
    assert (now["status"], now.attrs["season"]) == (NO_START, 2012)
    assert (now["outlook"], now["probability_of_failure"]) == (0, 1)
    assert (now["quantiles"] == 0).all() and now["rmse"].sel(approach="outlook") == 0


@pytest.mark.parametrize(
    ("last", "awaiting", "overdue"),
    [((0, 0), 0, 2), ((0, 30), 1, 0), ((30, 0), 1, 0), ((24, 24), 0, 2)],
)
def test_a_start_that_awaits_confirmation_is_not_overdue(last, awaiting, overdue):
    now = drycast.outlook(punctual(*[0] * 8, *last), "4 mm/day", **EARLY)
    assert now["status"] == YET_TO_START
    assert (now["awaiting_confirmation"], now["dekads_overdue"]) == (awaiting, overdue)


def test_rain_before_the_allowed_starts_awaits_nothing():
    now = drycast.outlook(punctual(0, 40), "4 mm/day", **EARLY, usual_start=31)
    assert (now["status"], now["awaiting_confirmation"]) == (YET_TO_START, 0)


def test_a_rain_forecast_and_weights_apply(weather):
    options = EARLY | {"as_of": "2014-10-31"}
    days = {"time": pd.date_range("2014-11-01", periods=20)}
    storm = xr.DataArray(np.full(20, 6.0), days, attrs={"units": "mm/day"})
    wet = drycast.outlook(*weather, **options, forecast=storm)
    assert (wet["probability_of_start"] == 1).all() and wet["outlook"][0, 0] > 0

    one_year = xr.DataArray(np.arange(14) == 5, {"scenario": np.arange(2000, 2014)}) * 1.0
    weighted = drycast.outlook(*weather, **options, weights=one_year)
    np.testing.assert_allclose(weighted["outlook"], weighted["scenario_wrsi"].sel(scenario=2005))


@pytest.mark.parametrize(
    ("window", "as_of", "season"),
    [
        ((25, 15), "2014-07-10", 2013),
        ((25, 15), "2014-07-20", 2014),
        ((25, 15), "2014-08-31", 2014),
        ((25, 15), "2014-09-05", 2014),
        ((31, 3), "2014-07-20", 2013),
        ((31, 3), "2014-07-31", 2014),
        ((1, 36), "2014-12-31", 2014),
    ],
)
def test_between_windows_the_nearer_season_is_shown(weather, window, as_of, season):
    now = drycast.outlook(*weather, **EARLY | {"window": window}, as_of=as_of)
    assert now.attrs["season"] == season


def test_three_months_ahead_the_scenarios_are_the_past_years_themselves(weather):
    now = drycast.outlook(*weather, **EARLY, as_of="2014-05-31", season=2014, seasons=(2000, 2012))
    past = drycast.wrsi(*weather, **MAIZE, seasons=(2000, 2012))["wrsi"].fillna(0)
    np.testing.assert_allclose(now["scenario_wrsi"], past, atol=1e-4)
    assert (now["status"] == YET_TO_START).all()
    started = past.where(past > 0)
    skew = 100 * started.mean("season") / started.median("season")  # and no drought besides
    np.testing.assert_allclose(now["outlook_percent_of_median"][1:], skew[1:], rtol=1e-4)
    assert now["rmse"].sel(approach="outlook").notnull().all()


@pytest.mark.parametrize(
    ("more", "said"),
    [
        ({"as_of": "2014-05-20", "season": 2014}, "over three months after"),
        ({"as_of": "2014-08-20", "season": 2014, "before_start": False}, "add before_start=True"),
        ({"season": "2014/15"}, "season must be a whole number"),
        ({"season": 1990}, "opens before the record"),
    ],
)
def test_a_season_out_of_reach_is_explained(weather, more, said):
    with pytest.raises(DrycastError, match=said):
        drycast.outlook(*weather, **EARLY | more)


def test_districts_count_all_their_land_in_whole_years(weather):
    now = drycast.outlook(*weather, **EARLY, as_of="2014-10-31")
    boxes = shapely.box(24.5, -20.5, 25.5, -19.5), shapely.box(24.5, -20.5, 29.5, -18.5)
    table = drycast.district_table(now, Zones(["desert", "south"], list(boxes)))
    assert table["district"].tolist() == ["south", "desert"]  # a desert's 0 is no news
    land = now["scenario_wrsi"].sel(lat=[-20, -19])
    years = land.weighted(np.cos(np.radians(land["lat"]))).mean(["lat", "lon"]).values
    south = table.iloc[0]
    assert south["outlook"] == pytest.approx(years.mean(), abs=1e-3)
    assert south["probability_of_failure"] == pytest.approx((years < 50).mean())
    ends = np.quantile(years, [0.1, 0.9], method="inverted_cdf")
    np.testing.assert_allclose(south[["outlook_10", "outlook_90"]].astype(float), ends, atol=1e-3)
    assert south["percent_often_no_start"] >= 9 and 80 < south["outlook_percent_of_median"] < 110


def test_the_plume_ends_at_the_outlook(weather):
    cell = [x[:, 1, 1] for x in weather]
    now, paths = (f(*cell, **EARLY, as_of="2014-10-31") for f in (drycast.outlook, drycast.plume))
    xr.testing.assert_allclose(paths["scenario_wrsi"].isel(age=-1, drop=True), now["scenario_wrsi"])
    assert float(paths["outlook"][-1]) == pytest.approx(float(now["outlook"]), abs=1e-3)


def test_it_is_lazy(weather, no_compute):
    cut = [x.chunk(lat=2) for x in weather]
    now = drycast.outlook(*cut, **EARLY, as_of="2014-12-31", usual_start="auto")
    assert now["rmse"].chunks and now["usual_start"].chunks
