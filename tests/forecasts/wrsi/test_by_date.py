"""The Outlook on fixed dates: against the plain version, the monitor and the shared scores."""

import numpy as np
import pandas as pd
import pytest
import shapely
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

import drycast
import plain_wrsi as plain
from drycast import DrycastError, verify
from drycast.cube.space import Zones
from drycast.forecasts import ensemble
from drycast.forecasts.weights import Tilt
from drycast.forecasts.weights.weighting import normalised
from weather import MAIZE, awkward_cases, dekads, grids

pytestmark = pytest.mark.filterwarnings("ignore:Only .* seasons")

DATES = ["07-01", "09-01", "11-21", "12-11", "01-01", "02-11", "05-01"]
FORECASTS = ["outlook", "quantiles", "probability_of_failure", "probability_below_normal"]
ZONES = Zones(
    ["south", "north", "corner"],
    [
        shapely.box(24.5, -20.5, 29.5, -18.2),
        shapely.box(24.5, -18.2, 29.5, -16.5),
        shapely.box(25, -20, 26.2, -19),
    ],
)


def eve(date, season):
    """The last day observed by a date of the season whose window opens on 1 September."""
    return pd.Timestamp(f"{season + (date < '06-03')}-{date}") - pd.Timedelta(days=1)


class Leaning:
    """A tilt that differs by cell, month and year."""

    def __init__(self, like):
        self.like = like.isel(time=0, drop=True)

    def tilt(self, issued):
        month = issued.dt.month.fillna(0).isel(season=0, drop=True)
        slope = np.sin(issued["season"] + month + self.like["lat"] * self.like["lon"])
        outcome = np.cos(3 * issued["season"] + month + self.like["lon"] + 0 * self.like["lat"])
        return Tilt(slope, outcome.rename(season="scenario"), np.arange(issued.sizes["issue"]))

    def __call__(self, issued):
        slope, outcome, _ = self.tilt(issued.expand_dims("issue"))
        return normalised(np.exp(slope * outcome).squeeze("issue"), "leaning")


def recent(issued):
    age = issued["season"] - issued["season"].rename(season="scenario")
    return normalised(0.8 ** abs(age) * (age % 3 > 0), "recent")


@pytest.fixture(scope="module")
def weather():
    precip, refet = grids(years=16)
    precip[:, 0, 0] *= 0.45  # often no start
    precip[:, 0, 1] *= 0.05  # never one
    return precip, refet


@given(awkward_cases(), st.lists(st.integers(-8, 44), min_size=3, max_size=3), st.integers(-20, 9))
@settings(max_examples=60)
def test_it_equals_the_plain_version(case, elapsed, usual):
    (precip, refet), skip, options = case
    first, last = options["window"]
    window, usual = (last - first) % 36 + 1, usual if usual >= -2 else None
    elapsed = sorted({min(t, 26, window + int(options["lgp"].max()) - 2) for t in elapsed})
    issued = [f"{dekads(2001, 1, (first - 1 + t) % 36)[0]:%m-%d}" for t in elapsed]
    usual = None if usual is None else min(usual, window - 1, (window + 35) // 2)
    usual = None if usual is None else max(usual, (window - 35) // 2)
    more = {} if usual is None else {"usual_start": (first + usual - 1) % 36 + 1}
    result = drycast.hindcast_by_date(precip, refet, **options, **more, issued=issued)
    assert result["elapsed"].values.tolist() == elapsed
    opens = (result["season"].values - 2000) * 36 + first - 1 - skip
    for station in "ab":
        cell = result.sel(station=station)
        lgp, whc = (int(options[name].sel(station=station)) for name in ("lgp", "whc"))
        records = (cube.sel(station=station).values for cube in (precip, refet))
        crop = plain.CROPS[options["crop"]]
        truth, runs = plain.by_date(*records, opens, window, whc, lgp, crop, elapsed, usual)
        np.testing.assert_allclose(cell["wrsi"], truth, atol=1e-4)
        outlook = np.apply_along_axis(plain.mean_or_nan, 2, runs)
        np.testing.assert_allclose(cell["outlook"], outlook, atol=1e-3)
        runs = xr.DataArray(runs, dims=("issued", "season", "scenario"))
        quantiles = ensemble.quantiles(runs, xr.ones_like(runs), (0.1, 0.5, 0.9))
        np.testing.assert_allclose(cell["quantiles"], quantiles, atol=1e-3)
        failure = (runs < 50).sum("scenario") / runs.count("scenario").where(lambda x: x > 0)
        np.testing.assert_allclose(cell["probability_of_failure"], failure, atol=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize(
    "more",
    [{}, {"weights": recent}, {"weights": Leaning}, {"usual_start": "auto", "lgp": "auto"}],
    ids=["equal", "table", "tilt", "auto"],
)
def test_the_monitor_on_a_past_date_equals_it(weather, more):
    more = {"weights": Leaning(weather[0])} if more.get("weights") is Leaning else more
    options, season = MAIZE | more, 2014
    replayed = drycast.hindcast_by_date(*weather, **options, issued=DATES)
    districts = drycast.hindcast_by_date(*weather, **options, issued=DATES, zones=ZONES)
    earlier = drycast.hindcast_by_date(*weather, **options, issued=DATES, seasons=(2000, 2013))
    assert 0 < replayed["started"].sel(issued="01-01").mean() < 1
    for date in DATES:
        as_of = eve(date, season)
        now = drycast.outlook(*weather, **options, as_of=as_of, before_start=True, season=season)
        then = replayed.sel(issued=date, season=season)
        for name in FORECASTS:
            np.testing.assert_allclose(now[name], then[name], atol=1e-3, err_msg=f"{name} {date}")
        np.testing.assert_array_equal(now["start"].notnull(), then["started"])

        table = drycast.district_table(now, ZONES).set_index("district").loc[ZONES.names]
        then = districts.sel(issued=date, season=season)
        for name in ("outlook", "probability_of_failure", "probability_below_normal"):
            np.testing.assert_allclose(table[name], then[name], atol=1e-3, err_msg=name)
        ends = then["quantiles"].sel(quantile=[0.1, 0.9]).T
        np.testing.assert_allclose(table[["outlook_10", "outlook_90"]], ends, atol=1e-3)

        if date > "08" or date < "06":  # earlier, the last scenario year had not run its course
            waiting = now["status"] == 2
            shown = now["rmse"].sel(approach="outlook").where(waiting)
            np.testing.assert_allclose(shown, earlier["rmse"].sel(issued=date).where(waiting))


def test_a_tilt_weighs_as_its_table_does(weather):
    leaning = Leaning(weather[0])
    tilted, table = (
        drycast.hindcast(*weather, **MAIZE, weights=x) for x in (leaning, leaning.__call__)
    )
    xr.testing.assert_allclose(tilted[["forecast", "crps"]], table[["forecast", "crps"]], atol=1e-3)
    assert abs(tilted["forecast"][1] - tilted["equal_weight_outlook"]).max() > 1


def test_its_scores_are_the_shared_ones(weather):
    result = drycast.hindcast_by_date(*weather, **MAIZE, issued=DATES).isel(lat=slice(1, None))
    outlook, truth = result["outlook"], result["wrsi"]

    def same(ours, theirs):
        np.testing.assert_allclose(ours, theirs.transpose(*ours.dims), atol=1e-3)

    same(result["rmse"], verify.rmse(outlook, truth))
    same(result["bias"], 100 * outlook.mean("season") / truth.mean("season") - 100)
    same(result["skill"], verify.skill(outlook, truth, score=verify.rmse))
    low, high = (result["quantiles"].sel(quantile=x) for x in (0.1, 0.9))
    same(result["coverage"], ((low - 1e-3 <= truth) & (truth <= high + 1e-3)).mean("season"))

    chance, normal = result["probability_below_normal"], 0.9 * result["median_wrsi"]
    came, others = truth < normal, truth.rename(season="other")
    usual = (others < normal).where(others["other"] != truth["season"]).mean("other")
    brier = [((x - came) ** 2).sum("season") for x in (chance, usual)]
    scores = result.sel(event="below_normal")
    same(scores["brier_skill"], 1 - brier[0] / brier[1].where(brier[1] > 0))
    table = verify.reliability(chance, came, bins=5)
    gaps = (table["probability"] - table["frequency"]) ** 2 * table["cases"]
    same(scores["reliability_gap"], (gaps.sum("bin") / table["cases"].sum("bin")) ** 0.5)


def test_the_first_useful_date_is_followed_by_no_useless_one(weather):
    result = drycast.hindcast_by_date(*weather, **MAIZE, issued=DATES[::-1])
    dekad_of = dict(zip(DATES, [19, 25, 33, 35, 1, 5, 13], strict=True))
    for _, cell in result[["skill", "climatology_rmse", "first_useful_dekad"]].groupby(
        ["lat", "lon"]
    ):
        first = np.nan
        for date in DATES[::-1]:
            on = cell.sel(issued=date)
            if not (on["skill"].item() >= 0.1 and on["climatology_rmse"].item() >= 1):
                break
            first = dekad_of[date]
        np.testing.assert_equal(cell["first_useful_dekad"].item(), first)
    assert len(np.unique(result["first_useful_dekad"].fillna(0))) > 2


@pytest.mark.parametrize("more", [{}, {"usual_start": "auto", "lgp": "auto"}])
def test_a_season_s_later_weather_never_reaches_its_forecast(weather, more):
    precip, refet = weather
    later = (precip["time"] >= np.datetime64("2007-12-11")) & (
        precip["time"] < np.datetime64("2008-07-01")
    )
    runs = [
        drycast.hindcast_by_date(rain, refet, **MAIZE | more, issued=["11-01", "12-11"])
        for rain in (precip, precip.where(~later, 300 - precip.clip(max=300)))
    ]
    xr.testing.assert_allclose(*(run[FORECASTS].sel(season=2007) for run in runs), atol=1e-4)
    assert not runs[0]["wrsi"].sel(season=2007).equals(runs[1]["wrsi"].sel(season=2007))


@pytest.mark.slow
@pytest.mark.parametrize("zones", [None, ZONES], ids=["cells", "districts"])
def test_it_is_lazy_and_chunks_change_nothing(weather, zones, request):
    options = MAIZE | {"issued": DATES[2:5], "zones": zones, "usual_start": "auto"}
    whole = drycast.hindcast_by_date(*weather, **options)
    cut = [x.chunk(time=100, lat=3, lon=2) for x in weather]
    xr.testing.assert_allclose(drycast.hindcast_by_date(*cut, **options).compute(), whole)
    request.getfixturevalue("no_compute")
    assert drycast.hindcast_by_date(*cut, **options)["rmse"].chunks


def test_a_district_is_scored_on_all_its_land(weather):
    cells = drycast.hindcast_by_date(*weather, **MAIZE, issued="12-11")
    north = Zones(["north"], [shapely.box(24.5, -18.5, 29.5, -16.5)])
    district = drycast.hindcast_by_date(*weather, **MAIZE, issued="12-11", zones=north)
    land = cells[["wrsi", "outlook"]].sel(lat=[-18, -17])
    means = land.weighted(np.cos(np.radians(land["lat"]))).mean(["lat", "lon"])
    for name in means:
        np.testing.assert_allclose(district[name].squeeze(), means[name].squeeze(), atol=1e-3)
    assert float(district["rmse"].squeeze()) == pytest.approx(
        float(verify.rmse(means["outlook"], means["wrsi"]).squeeze()), abs=1e-3
    )


def test_a_gap_takes_its_land_out_of_a_district_s_normal_too(weather):
    precip, whole = weather[0].copy(), Zones(["all"] * 2, [shapely.box(24, -21, 30, -16)] * 2)
    precip.loc["2013-12-21", -18:] = np.nan
    options = MAIZE | {"seasons": (2000, 2013), "zones": whole}
    with pytest.warns(drycast.DrycastWarning, match="share a name"):
        found = drycast.hindcast_by_date(precip, weather[1], **options, issued=["11-01", "02-01"])
    now = drycast.outlook(precip, weather[1], **MAIZE, as_of="2014-01-31", before_start=True)
    chances = found["probability_below_normal"].sel(issued="02-01", season=2013)
    expected = drycast.district_table(now, whole)[chances.name]
    np.testing.assert_allclose(expected, chances.item(), atol=1e-6)
    assert drycast.skill_by_lead(found)["issued"].tolist() == ["11-01", "02-01"]
    assert drycast.forecasts.wrsi.reliability_by_event(found)["cases"].sum() > 0


def test_a_finished_season_has_no_error_whatever_leaving_it_out_changes(weather):
    options = MAIZE | {"window": (25, 3), "usual_start": "auto", "lgp": "auto"}
    found = drycast.hindcast_by_date(*weather, **options, issued="06-01")
    assert float(found["rmse"].max()) < 1e-3
    assert not found["wrsi"].equals(drycast.wrsi(*weather, **options)["wrsi"].fillna(0))


def test_a_date_within_a_dekad_uses_the_whole_ones(weather):
    result = drycast.hindcast_by_date(*weather, **MAIZE, issued=["12-11", "12-20", "12-21", "1-1"])
    assert result["issued"].values.tolist() == ["12-11", "12-20", "12-21", "01-01"]
    assert result["elapsed"].values.tolist() == [10, 10, 11, 12]
    ends = drycast.hindcast_by_date(*weather, **MAIZE, issued=["06-03", "06-02"])
    assert ends["elapsed"].values.tolist() == [-9, 27]


@pytest.mark.parametrize(
    ("issued", "said"),
    [
        (["11-01", "05-01"], "05-01 is outside the season.*from 06-03.* to 04-10"),
        (["21-11"], "issue date must be a month and day.*not '21-11'"),
        (["02-29"], "every year has"),
        (["2015-11-01"], "such as 06-01"),
        ([1101], "not 1101"),
        ([], "No issue date"),
    ],
)
def test_bad_dates_are_explained(weather, issued, said):
    with pytest.raises(DrycastError, match=said):
        drycast.hindcast_by_date(*weather, **MAIZE | {"window": (25, 35)}, issued=issued)


def test_cropland_needs_zones_and_zones_need_a_grid(weather):
    with pytest.raises(DrycastError, match="Add zones="):
        drycast.hindcast_by_date(*weather, **MAIZE, issued="11-01", cropland=weather[0][0])
    with pytest.raises(DrycastError, match="need one grid"):
        drycast.hindcast_by_date(
            weather[0][:, 2, 2], "5 mm/day", **MAIZE, issued="11-01", zones=ZONES
        )
