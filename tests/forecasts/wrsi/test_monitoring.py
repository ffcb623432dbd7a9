"""What a bulletin is made from: the rain to date, skill, conditions, and a dekad ago."""

import numpy as np
import pytest
import shapely
import xarray as xr

import drycast
from drycast.cube.space import Zones
from drycast.forecasts.wrsi import Condition, Monitoring, Regions
from weather import MAIZE, grids

BOXES = {"south": (24.5, -20.5, 29.5, -18.5), "north": (24.5, -18.5, 29.5, -16.5)}
ZONES = Zones(list(BOXES), [shapely.box(*box) for box in BOXES.values()])


def monitored(precip, as_of, **more):
    season = Monitoring(precip=precip, refet="5 mm/day", **MAIZE | more, as_of=as_of)
    cells = season.cells().compute()
    return cells, season.summary(cells, Regions.of_zones(cells["status"], ZONES, None))


@pytest.fixture(scope="module")
def rain():
    precip = 1.5 * grids(years=16)[0]
    precip.loc["2014-12-11":, -18:] *= 0.25
    return precip


@pytest.fixture(scope="module")
def now(rain):
    return monitored(rain, "2015-01-31")


def totals(rain, first, last, years):
    spans = (slice(f"{year}-{first}", f"{year + 1}-{last}") for year in years)
    return np.array([rain.sel(time=span).sum("time", skipna=False) for span in spans])


def test_the_rain_is_set_against_the_same_days_of_earlier_years(rain, now):
    *past, own = totals(rain, "09-01", "01-31", range(2000, 2015))
    cells = now[0]
    np.testing.assert_allclose(cells["season_rain"], own, rtol=1e-5)
    np.testing.assert_allclose(
        cells["season_rain_percent_of_normal"], 100 * own / np.mean(past, 0), rtol=1e-5
    )
    np.testing.assert_array_equal(cells["season_rain_rank"], 1 + (past < own).sum(0))
    assert (cells["season_rain_years"] == 15).all()
    *past, own = rain.sel(time=[f"{year}-01-21" for year in range(2001, 2016)]).values
    np.testing.assert_array_equal(cells["dekad_rain_rank"], 1 + (past < own).sum(0))


def test_a_district_is_ranked_by_its_own_mean_series(rain, now):
    south = rain.sel(lat=[-20, -19])
    south = south.weighted(np.cos(np.radians(south["lat"]))).mean(["lat", "lon"])
    *past, own = totals(south, "09-01", "01-31", range(2000, 2015))
    row = now[1].columns.sel(district="south")
    assert row["season_rain_rank"] == 1 + (past < own).sum()
    assert row["season_rain_normal"] == pytest.approx(np.mean(past), rel=1e-5)
    curve = now[1].rain.sel(district="south", season=2014).dropna("dekad")
    assert (len(curve), float(curve[-1])) == (15, pytest.approx(own, rel=1e-5))


def test_a_tiny_normal_has_no_percent_and_a_gap_is_no_drought(rain):
    gappy = rain.copy()
    gappy.loc["2014-09-01", -19] = np.nan
    cells, summary = monitored(gappy, "2014-09-10")
    assert cells["dekad_rain"].count() == 15 and cells["dekad_rain_normal"].max() < 10
    assert cells[["dekad_rain_percent_of_normal", "dekad_rain_rank"]].to_array().isnull().all()
    assert summary.columns["season_rain"].isnull().values.tolist() == [True, False]
    assert "previous_condition" not in cells  # the season's first dekad


@pytest.mark.slow
def test_neither_later_rain_nor_chunks_change_anything(rain, now):
    cells, summary = monitored(rain.sel(time=slice("2015-01-31")).chunk(lat=3), "2015-01-31")
    xr.testing.assert_equal(cells, now[0])
    xr.testing.assert_allclose(summary.columns, now[1].columns)
    xr.testing.assert_allclose(summary.rain, now[1].rain)


@pytest.mark.slow
@pytest.mark.parametrize("before_start", [False, True])
def test_a_dekad_ago_is_what_that_dekads_bulletin_said(rain, before_start):
    then, today = (
        monitored(rain, x, before_start=before_start) for x in ("2015-01-10", "2015-01-20")
    )
    for earlier, later in ((then[0], today[0]), (then[1].columns, today[1].columns)):
        np.testing.assert_array_equal(later["previous_condition"], earlier["condition"])
        np.testing.assert_allclose(later["previous_outlook"], earlier["outlook"], rtol=1e-6)
    assert (today[0]["condition"] != then[0]["condition"]).any()


def test_a_districts_plume_ends_at_its_outlook(now):
    summary = now[1]
    ends = summary.plume.isel(age=-1)
    np.testing.assert_allclose(ends["mean"], summary.columns["outlook"], rtol=1e-5)
    low = ends["scenarios"].quantile(0.1, "scenario", method="inverted_cdf")
    np.testing.assert_allclose(low, summary.columns["outlook_10"], rtol=1e-5)


def test_skill_is_judged_against_the_mean_of_the_other_years(rain, now):
    cell = now[0].sel(lat=-17, lon=26)
    past = drycast.wrsi(rain, "5 mm/day", **MAIZE, seasons=(2000, 2013))["wrsi"].sel(
        lat=-17, lon=26
    )
    errors = [x - np.delete(past.values, n).mean() for n, x in enumerate(past.values)]
    assert cell["climatology_rmse"] == pytest.approx(np.sqrt(np.mean(np.square(errors))), rel=1e-4)


@pytest.mark.parametrize(
    ("least", "as_of", "skilful"),
    [
        (0, "2014-08-20", 0),  # before the window
        (65, "2014-08-20", 1),  # WRSI is always 100
        (0, "2015-07-10", 1),  # all is over
    ],
)
def test_where_a_forecast_is_shown(rain, least, as_of, skilful):
    steady = rain.clip(min=least).assign_attrs(units="mm")
    found = drycast.outlook(steady, "5 mm/day", **MAIZE, as_of=as_of, before_start=True)
    assert (found["skilful"].sel(approach="outlook", lat=-17) == skilful).all()


def test_a_drought_shows_even_where_the_forecast_was_never_tested(rain):
    cells = monitored(rain, "2015-02-20", model="lis")[0]
    doomed = (cells["probability_below_normal"] >= 0.9) & cells["wrsi_to_date"].notnull()
    assert "rmse" not in cells and doomed.any()
    assert (cells["condition"].where(doomed) >= Condition.CROP_BELOW_NORMAL).sum() == doomed.sum()
    assert not cells["skilful"].sel(approach="outlook").all()
