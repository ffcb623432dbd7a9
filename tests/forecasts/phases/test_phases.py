import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import stats

import drycast
from drycast import DrycastError, DrycastWarning, verify
from drycast.forecasts import compare_phase_systems, phase_forecast, rainfall_index
from drycast.forecasts.months import Period
from drycast.forecasts.phases.scores import left_out, phase_scores, shuffled_years
from drycast.verify.significance import field_significance
from drycast_kernels.reasons import Reason
from plain_phases import plain_p_values, plain_rejections, plain_scores

ZONES = {"north": ["s0", "s1", "s2"], "south": ["s2", "s3"]}


def synthetic(years=40, sites=4, seed=0, signal=0.0, shared=0.0):
    """Monthly rain from 1961, and five phases that run on for a year after it."""
    rng = np.random.default_rng(seed)
    time = pd.date_range("1960-01", periods=12 * (years + 2), freq="MS")
    phase = rng.permutation(np.arange(years + 2) % 5 + 1).repeat(12)
    noise = rng.normal(size=(len(time), sites)) + shared * rng.normal(size=(len(time), 1))
    values = 80 * np.exp(0.4 * (noise / np.hypot(1, shared) + signal * (phase[:, None] - 3)))
    coords = {"time": time, "station": [f"s{n}" for n in range(sites)]}
    rain = xr.DataArray(values, coords, attrs={"units": "mm"})
    return rain[12:-12], xr.DataArray(phase, {"time": time})


def forecast(rain, phases, **options):
    return phase_forecast(rain, phases, **{"system": "soi5", "months": "SON"} | options)


def labels_of(result):
    shuffles = shuffled_years(result.sizes["season"], result.attrs["permutations"], 0)
    return result["phase"].values[shuffles].T


@pytest.fixture(scope="module")
def queensland(reference):
    rain = drycast.open_cube(reference / "queensland/daily_rain_mm.csv", units="mm").load()
    return rain, drycast.open_cube(reference / "soi/phases.soi", variable="phase")


def test_ingham_has_the_known_p_values(queensland):
    result = compare_phase_systems(queensland[0], {"soi5": queensland[1]})
    found = result["chi_square_p_value"].sel(system="soi5", station="Ingham")
    expected = [0.03, 0.32, 0.54, 0.42, 0.36, 0.94, 0.00, 0.08, 0.01, 0.00, 0.00, 0.01]
    np.testing.assert_allclose(found, expected, atol=0.005)


@pytest.mark.parametrize("years", [30, 31])
def test_scores_match_the_plain_version_with_ties_and_gaps(years):
    rain, phases = synthetic(years, sites=6, signal=0.15)
    rain[:, 1] = (rain[:, 1] / 60).round() * 60
    rain[: 12 * 17, 2] = rain[100:130, 3] = np.nan
    result = forecast(rain, phases, permutations=299)
    rejections = 0
    for station in result["station"].values:
        one = result.sel(station=station)
        scores = plain_scores(one["total"].values.astype(float), labels_of(result))
        np.testing.assert_allclose(one["score"], scores[:, 0], atol=1e-5)
        np.testing.assert_allclose(one["p_value"], plain_p_values(scores))
        groups = [x.dropna("season") for _, x in one["total"].groupby(one["phase"])]
        test = stats.kruskal(*[group for group in groups if group.size])
        assert one["chi_square_p_value"] == pytest.approx(test.pvalue, rel=1e-4)
        rejections += plain_rejections(scores, 0.1)
    np.testing.assert_allclose(result["field_p_value"], plain_p_values(rejections))


@pytest.mark.parametrize("zones", [None, ZONES])
def test_scores_are_those_of_the_hindcast(zones):
    result = forecast(*synthetic(signal=0.2, shared=1), zones=zones)
    total, median = result["truth"], result["hindcast_median_total"]
    for side in ("above", "below"):
        area = verify.roc_area(
            result[f"hindcast_probability_{side}_median"], total, threshold=median, event=side
        )
        np.testing.assert_allclose(result["score"].sel(measure=f"roc_{side}"), area, atol=1e-6)
    above = result["hindcast_probability_above_median"]
    leps = verify.leps(xr.concat([1 - above, above], "category"), total, edges=median)
    np.testing.assert_allclose(result["score"].sel(measure="leps"), leps, atol=1e-6)


def test_the_forecast_is_the_share_of_wet_analogues():
    rain, phases = synthetic()
    result = forecast(rain.isel(station=0), phases, months="NDJ", lead=2)
    assert (result.attrs["season"], result.attrs["issued"]) == (2001, "2001-09-01")
    totals = rain[:, 0].rolling(time=3).sum().values[12::12]
    same = phases.values[12 + 7 :: 12][: len(totals)] == phases.sel(time="2001-08").item()
    assert result["analogues"] == same.sum()
    assert result["median_total"] == pytest.approx(np.median(totals))
    assert result["probability_above_median"] == pytest.approx(
        (totals[same] > np.median(totals)).mean()
    )
    expected = np.quantile(totals[same], result["quantile"], method="inverted_cdf")
    np.testing.assert_allclose(result["quantiles"], expected, rtol=1e-6)
    assert forecast(rain, phases, months=None).attrs["months"] == "JFM"


@pytest.mark.parametrize("zones", [None, ZONES])
def test_a_year_does_not_see_its_own_rain(zones):
    rain, phases = synthetic(shared=1)
    changed = rain.copy()
    changed.loc["1980-09":"1981-08"] *= [9, 0.1, 5, 3]
    before, after = (forecast(x, phases, zones=zones).sel(season=1980) for x in (rain, changed))
    names = [
        "hindcast_probability_above_median",
        "hindcast_probability_below_median",
        "hindcast_median_total",
    ]
    xr.testing.assert_identical(before[names], after[names])
    assert (before["total"] != after["total"]).all()


@pytest.mark.parametrize("zones", [None, ZONES])
def test_nothing_after_as_of_matters(zones):
    rain, phases = synthetic()
    later = phases["time"] >= np.datetime64("1995-09-01")
    changed = rain.where(~later.sel(time=rain["time"]), 3.0), phases.where(~later, 1)
    before, after = (
        forecast(*x, as_of="1995-09-20", zones=zones) for x in ((rain, phases), changed)
    )
    xr.testing.assert_identical(before, after)
    assert before.attrs["season"] == 1995 and before["season"][-1] == 1994


def test_a_season_that_is_over_is_forecast_from_earlier_years():
    rain, phases = synthetic()
    with pytest.warns(DrycastWarning) as notes:
        late = forecast(rain, phases.sel(time=slice("1995-10")))
    assert [
        "1996-2000 are left out" in str(notes[0].message),
        "is over" in str(notes[1].message),
    ] == [True, True]
    names = ["probability_above_median", "median_total", "quantiles"]
    xr.testing.assert_equal(late[names], forecast(rain, phases, as_of="1995-08-31")[names])


def test_noise_gives_uniform_p_values():
    p_value = forecast(*synthetic(50, sites=2000), permutations=499)["p_value"]
    assert stats.kstest(p_value.sel(measure="kruskal_wallis"), "uniform").pvalue > 0.01
    for level in (0.01, 0.05, 0.1, 0.3, 0.5):
        margin = 3 * np.sqrt(level * (1 - level) * (1 / 2000 + 1 / 500))
        np.testing.assert_allclose((p_value <= level).mean("station"), level, atol=margin)


def test_field_significance_holds_its_level_when_cells_move_together():
    rng, years = np.random.default_rng(0), np.arange(40)
    rain = rng.normal(size=(40, 600, 1)) + rng.normal(size=(40, 600, 20)) / 3  # correlation 0.9
    totals = xr.DataArray(rain, {"season": years}, ("season", "trial", "station"))
    phase = xr.DataArray(np.int8(years % 5 + 1), {"season": years})
    past = left_out(totals, None)[1]
    tests = phase_scores(totals, past, phase, alpha=0.1, permutations=199, seed=0)
    field = field_significance(tests["rejected"], tests["p_value"], ["station"])
    np.testing.assert_allclose((field["field_p_value"] <= 0.1).mean("trial"), 0.1, atol=0.04)
    # Counting the cells as independent would pass far too many.
    binomial = stats.binom.sf((tests["p_value"] <= 0.1).sum("station") - 1, 20, 0.1)
    assert (binomial <= 0.01).mean() > 0.05


def test_a_planted_signal_is_found():
    (quiet, phases), (loud, _) = synthetic(60, 40), synthetic(60, 40, signal=0.5)
    result = forecast(xr.concat([loud[:, :15], quiet[:, 15:]], "station"), phases)
    assert result["significant"][:, :15].all() and result["significant"][:, 15:].mean() < 0.15
    assert (result["field_p_value"] < 0.01).all()


def test_dry_short_and_empty_records_are_flagged():
    rain, phases = synthetic()
    rain[: 12 * 25, 1], rain[12 * 6 :, 2], rain[:, 3] = 0, np.nan, np.nan
    with pytest.warns(DrycastWarning, match="exact zeros"):
        result = forecast(rain, phases)
    expected = [Reason.VALID, Reason.DRY_SEASON, Reason.TOO_FEW_YEARS, Reason.MISSING_INPUT]
    assert result["status"].values.tolist() == result["hindcast_status"].values.tolist() == expected
    for name in (
        "probability_above_median",
        "quantiles",
        "score",
        "p_value",
        "hindcast_probability_above_median",
    ):
        assert result[name][..., 1:].isnull().all() and result[name][..., 0].notnull().all()


def test_an_empty_phase_falls_back_to_all_years():
    rain, phases = synthetic()
    phases = phases.clip(max=3)
    phases.loc["2001"], phases.loc["1970"] = 5, 4
    with pytest.warns(DrycastWarning) as notes:
        result = forecast(rain, phases)
    assert "none of the earlier years" in str(notes[0].message) and "1970" in str(notes[1].message)
    assert result["no_analogue"].all() and (result["probability_above_median"] == 0.5).all()
    assert result["season"][result["hindcast_no_analogue"][:, 0]].values.tolist() == [1970]
    scores = plain_scores(result["total"].values[:, 0].astype(float), labels_of(result))
    np.testing.assert_allclose(result["p_value"][:, 0], plain_p_values(scores))


def test_the_rainfall_index_is_the_first_component():
    rain, _ = synthetic(shared=1.5)
    found = rainfall_index(rain, months="DJF", zones=ZONES).sel(station="north")
    totals = rain[:, :3].rolling(time=3).sum().values[13::12]
    variances, vectors = np.linalg.eigh(np.corrcoef(totals.T))
    expected = stats.zscore(stats.zscore(totals) @ np.abs(vectors[:, -1]))
    np.testing.assert_allclose(found["index"], expected, atol=1e-5)
    assert found["explained"] == pytest.approx(variances[-1] / 3)

    rain[:24, 0] = rain[:12, 1] = np.nan
    holed = rainfall_index(rain, months="SON", zones=ZONES)["index"].sel(station="north")
    assert holed.notnull().values[:3].tolist() == [False, True, True]


def test_zones_with_uneven_records_are_scored_and_dry_ones_flagged():
    rain, phases = synthetic(shared=1)
    rain[:72, 0], rain[-72:, 1], rain[:, 2], rain[:, 3] = np.nan, np.nan, 0, np.nan
    result = forecast(rain, phases, zones={"uneven": ["s0", "s1"], "dry": ["s2"], "sea": ["s3"]})
    assert result["p_value"][:, 0].notnull().all() and result["total"][:, 0].notnull().all()
    assert result["status"].values.tolist() == [
        Reason.VALID,
        Reason.DRY_SEASON,
        Reason.MISSING_INPUT,
    ]


def on_a_grid(rain):
    coords = {"time": rain["time"], "lat": [0.0, 30, 60], "lon": [10.0, 11, 12, 13]}
    return xr.DataArray(rain.values.reshape(-1, 3, 4), coords, attrs=rain.attrs)


@pytest.mark.slow
@pytest.mark.parametrize("zoned", [False, True])
def test_grids_are_lazy_and_independent_of_chunks(zoned, request):
    rain, phases = synthetic(sites=12, signal=0.1, shared=1)
    grid = on_a_grid(rain)
    zones = {"west": (grid["lon"] < 12) & (grid["lat"] > 0)} if zoned else None
    lazy = grid.chunk(time=100, lat=2, lon=3)
    expected = forecast(grid, phases, zones=zones)
    xr.testing.assert_identical(forecast(lazy, phases, zones=zones).compute(), expected)
    table = forecast(rain, phases, zones={"west": ["s4", "s5", "s8", "s9"]} if zoned else None)
    np.testing.assert_allclose(expected["p_value"].values.reshape(4, -1), table["p_value"])
    assert all({"long_name", "units"} <= x.attrs.keys() for x in expected.values())
    request.getfixturevalue("no_compute")
    assert forecast(lazy, phases, zones=zones)["p_value"].chunks
    assert compare_phase_systems(lazy, {"soi5": phases}, zones=zones)["field_p_value"].chunks


def test_the_comparison_shuffles_every_season_and_place_alike():
    rain, phases = synthetic(25, sites=2, signal=0.1)
    result = compare_phase_systems(rain, {"soi5": phases}, permutations=99).squeeze("system")
    years, rejections = np.arange(1961, 1986), 0
    for month in range(12):
        labels = phases.values[11 + month :: 12][:25][shuffled_years(25, 99, 0)].T
        for totals in Period(month).totals(rain, years).values.T:
            rejections += plain_rejections(plain_scores(totals.astype(float), labels), 0.1)
    np.testing.assert_array_equal(result["significant_count"], rejections[:, 0])
    np.testing.assert_allclose(result["field_p_value"], plain_p_values(rejections))
    assert (result["tested_count"] == 24).all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"months": "SNO"}, "not a run of months"),
        ({"lead": 10}, "lead of 9 or less"),
        ({"lead": -1}, "whole number"),
        ({"seasons": (1950, 1990)}, "1950-1960"),
        ({"seasons": (1961, 1965)}, "11 are needed"),
        ({"as_of": "soon"}, "not a date"),
        ({"as_of": "1900-01-01"}, "later as_of"),
        ({"as_of": "2030-09-01"}, "does not cover 2030"),
        ({"zones": {"north": ["Atlantis"]}}, "no such station"),
        ({"zones": {"north": []}}, "holds no station"),
        ({"permutations": 10**9}, "1,000 is usual"),
        ({"quantiles": [50]}, "from 0 to 1"),
    ],
)
def test_mistakes_are_explained(options, message):
    with pytest.raises(DrycastError, match=message):
        forecast(*synthetic(), **options)
