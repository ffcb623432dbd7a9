import numpy as np
import pytest
import shapely
import xarray as xr

import drycast
from drycast import DrycastError, DrycastWarning
from drycast.cube.space import Zones
from drycast.forecasts import harvest_forecast, harvest_hindcast
from drycast.forecasts.harvest import Basis
from plain_harvest import regression, synthetic_harvests
from weather import MAIZE, grids

FORECAST = ["forecast", "trend", "quantiles", "probability_of_shortfall", "basis", "production"]
FORECAST += [f"total_{name}" for name in FORECAST]


@pytest.mark.parametrize("earlier_only", [False, True])
def test_it_equals_a_plain_regression_with_gaps(earlier_only):
    wrsi, yields, _ = synthetic_harvests(years=24, noise=0.02)
    yields[[3, 15, 16], [1, 2]], wrsi[5, 3] = np.nan, np.nan
    found = harvest_hindcast(wrsi, yields, earlier_only=earlier_only)
    years = wrsi["season"].values
    for at in range(18 * earlier_only, 24):
        training = years < years[at] if earlier_only else years != years[at]
        trend, shift = regression(years, yields.values, wrsi.values, training, at)
        np.testing.assert_allclose(found["trend"][at], trend)
        np.testing.assert_allclose(found["forecast"][at], trend * (1 + np.nan_to_num(shift)))
    gap = Basis.TOO_FEW_YIELDS if earlier_only else Basis.TREND_AS_NO_INDICATOR
    assert found["basis"][5, 3] == gap
    errors = (found["forecast"] - yields) ** 2, (found["trend"] - yields) ** 2
    expected = 1 - np.sqrt(errors[0].mean("season") / errors[1].mean("season"))
    np.testing.assert_allclose(found["skill"], expected)


@pytest.mark.filterwarnings("ignore:The harvests follow")
@pytest.mark.parametrize("slope", [0, 0.002, 0.01])
def test_a_years_yields_and_areas_never_reach_its_own_forecast(slope):
    wrsi, yields, area = synthetic_harvests(slope=slope)
    before = harvest_hindcast(wrsi, yields, area=area)
    yields[7], area[7] = yields[7] * [0, 3, 0.2, 1, 2, 0.5], area[7] / 2
    after = harvest_hindcast(wrsi, yields, area=area)
    xr.testing.assert_allclose(*(x[FORECAST].isel(season=7) for x in (before, after)), rtol=1e-12)
    assert not np.allclose(before["forecast"][8], after["forecast"][8])


def test_later_years_never_reach_a_forecast_from_earlier_ones():
    wrsi, yields, area = synthetic_harvests()
    changed = yields.where(yields["season"] < 2010, 2 * yields)
    pair = [harvest_hindcast(wrsi, x, area=area, earlier_only=True) for x in (yields, changed)]
    xr.testing.assert_allclose(*(x[FORECAST].sel(season=slice(2010)) for x in pair))
    now = wrsi.sel(season=2010)
    twins = [harvest_forecast(wrsi, x, now, area=area) for x in (yields, changed)]
    xr.testing.assert_identical(*twins)
    xr.testing.assert_allclose(twins[0][FORECAST], pair[0][FORECAST].sel(season=2010))


@pytest.mark.slow
def test_with_shuffled_yields_the_forecast_is_the_trend():
    wrsi, yields, area = synthetic_harvests(shared=0.05)
    claims = 0
    for seed in range(10):
        shuffled = yields.copy(data=np.random.default_rng(seed).permutation(yields.values))
        found = harvest_forecast(wrsi, shuffled, wrsi[-1], area=area)
        if found["total_basis"] == Basis.TREND_AS_NO_SKILL:
            np.testing.assert_array_equal(found["forecast"], found["trend"])
        else:
            claims += 1
    assert claims == 0
    assert harvest_hindcast(wrsi, yields)["has_skill"].all()


def test_a_district_that_does_not_answer_to_the_weather_keeps_its_trend():
    wrsi, yields, _ = synthetic_harvests()
    yields[:, 0] = synthetic_harvests(slope=0, noise=0.02)[1][:, 0]
    found = harvest_forecast(wrsi, yields, wrsi[-1])
    assert found["basis"].values.tolist() == [Basis.TREND_AS_NO_SKILL] + [Basis.INDICATOR] * 5
    assert found["forecast"][0] == found["trend"][0]


@pytest.mark.slow
def test_ranges_and_chances_are_reliable_and_the_total_keeps_shared_errors():
    """Were districts taken as independent, the total's range would hold under half of its years."""
    inside, total, chances, came = [], [], [], []
    for seed in range(6):
        wrsi, yields, area = synthetic_harvests(seed, years=36, places=20, shared=0.08)
        found = harvest_hindcast(wrsi, yields, area=area)
        inside.append(found["coverage"].mean())
        total.append(found["total_coverage"])
        chances.append(found["probability_of_shortfall"])
        came.append(yields < 0.9 * found["trend"])
    assert 0.75 < np.mean(inside) < 0.85
    assert 0.73 < np.mean(total) < 0.85
    chances, came = np.array(chances), np.array(came)
    for low in (0, 0.3, 0.6):
        within = (chances >= low) & (chances < low + 0.3)
        assert came[within].mean() == pytest.approx(chances[within].mean(), abs=0.07)


def test_production_is_of_the_usual_area_or_of_that_planted():
    wrsi, yields, area = synthetic_harvests()
    found = harvest_forecast(wrsi, yields, wrsi[-1], area=area)
    np.testing.assert_allclose(found["area"], area[-6:-1].mean("season"))
    assert found["total_production"] == pytest.approx((found["forecast"] * found["area"]).sum())
    yields[-1] = np.nan
    np.testing.assert_allclose(
        harvest_forecast(wrsi, yields, wrsi[-1], area=area)["area"], area[-1]
    )
    assert "production" not in harvest_forecast(wrsi, yields, wrsi[-1])


@pytest.mark.parametrize("dim", ["station", "place", "province"])
def test_places_keep_their_dimension_and_dates_are_tried_alone(dim):
    wrsi, yields, _ = (x.rename(district=dim) for x in synthetic_harvests())
    noise = wrsi.copy(data=np.random.default_rng(1).normal(size=wrsi.shape))
    dated = xr.concat([noise, wrsi], "issued").assign_coords(issued=["11-01", "01-01"])
    found = harvest_hindcast(dated.chunk(), yields.T[::-1])
    assert (found["forecast"].dims, found["trend"].dims) == (dated.dims, wrsi.dims)
    assert found["total_has_skill"].values.tolist() == [False, True]
    alone = harvest_hindcast(wrsi, yields)["forecast"]
    np.testing.assert_allclose(found["forecast"].sel(issued="01-01"), alone)


def test_one_series_and_a_constant_indicator():
    wrsi, yields, _ = (x.isel(district=0, drop=True) for x in synthetic_harvests())
    found = harvest_hindcast(wrsi, yields)
    assert found["forecast"].dims == ("season",)
    assert found["skill"] == pytest.approx(found["total_skill"])
    assert found["skill"] > 0.3
    assert harvest_hindcast(0 * wrsi + 100, yields)["skill"] == 0
    assert harvest_forecast(wrsi, yields, wrsi[-1])["forecast"] == found["forecast"][-1]


def test_an_outlook_that_is_only_the_mean_of_the_other_years_has_no_skill():
    """It falls as a year's own WRSI rises, so a regression could read the year from it."""
    wrsi, yields, _ = synthetic_harvests(years=14)
    outlook = ((wrsi.sum("season") - wrsi) / 13).rename("outlook")
    others = wrsi.rename(season="scenario").where(lambda x: x["scenario"] != wrsi["season"])
    replay = xr.Dataset({"wrsi": wrsi, "outlook": outlook})
    with_scenarios = replay.assign(scenario_wrsi=others, weights=1.0 * others.notnull())
    for indicator in (outlook, replay, with_scenarios):
        found = harvest_hindcast(indicator, yields)
        np.testing.assert_array_equal(found["forecast"], found["trend"])


def test_this_seasons_areas_reach_the_forecast_from_a_table(tmp_path):
    wrsi, yields, area = synthetic_harvests()
    yields[-1], area[-1] = np.nan, 400
    xr.Dataset({"yield_t_ha": yields, "area_ha": area}).rename(season="year").to_dataframe().to_csv(
        tmp_path / "yields.csv"
    )
    table = drycast.open_yields(tmp_path / "yields.csv", harvest_year="same")
    assert (harvest_forecast(wrsi, table, wrsi[-1])["area"] == 400).all()


def test_names_match_whatever_their_case_and_accents_and_the_rest_are_listed():
    wrsi, yields, _ = synthetic_harvests(places=4)
    wrsi["district"] = ["Chókwè", "007", "NA", "Guija"]
    yields["district"] = ["CHOKWE", "007", "NA", "Guijar"]
    with pytest.warns(DrycastWarning, match="Guija"):
        found = harvest_hindcast(wrsi, yields)
    assert found["district"].values.tolist() == ["Chókwè", "007", "NA"]
    assert (found.attrs["only_in_table"], found.attrs["only_on_map"]) == (["Guijar"], ["Guija"])


@pytest.mark.parametrize(("slip", "fix"), [(1, "next"), (-1, "same")])
def test_a_slip_of_one_year_is_noticed(slip, fix):
    wrsi, yields, _ = synthetic_harvests()
    with pytest.warns(DrycastWarning, match=f"off by one. Try --harvest-year {fix}"):
        found = harvest_hindcast(wrsi, yields.assign_coords(season=yields["season"] + slip))
    assert not found["total_has_skill"]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda y: y[:9], "Too few years"),
        (lambda y: y.assign_coords(district=list("abcdef")), "no district in common"),
        (lambda y: y.isel(season=[0, *range(30)]), "season 1990 twice"),
        (lambda y: y.isel(district=[0, 0]), "d0 twice"),
        (lambda y: y.rename(season="year"), "dimension `season`"),
        (lambda y: y.where(y > 1.5, -1), "A yield is -1"),
        (lambda y: y.to_pandas(), "must be a DataArray"),
    ],
)
def test_yields_that_cannot_serve_are_refused(change, message):
    wrsi, yields, _ = synthetic_harvests()
    with pytest.raises(DrycastError, match=message):
        harvest_hindcast(wrsi, change(yields))


def test_a_shortfall_is_a_percent():
    with pytest.raises(DrycastError, match="such as 10"):
        harvest_hindcast(*synthetic_harvests()[:2], shortfall=0.1)


ZONES = Zones(
    ["south", "north"], [shapely.box(24, -21, 30, -18.5), shapely.box(24, -18.5, 30, -16)]
)
DATES = ("09-01", "01-21", "03-01")


@pytest.fixture(scope="module")
def case():
    weather = grids(years=31, shape=(4, 2))
    dated = {"issued": DATES, "zones": ZONES, "seasons": (2000, 2029)}
    replay = drycast.hindcast_by_date(*weather, **MAIZE, **dated)
    noise = np.random.default_rng(0).normal(0, 0.03, replay["wrsi"].shape)
    return weather, replay, 2 * (0.3 + replay["wrsi"] / 100 + noise)


@pytest.mark.slow
def test_skill_grows_and_the_range_narrows_through_the_season(case):
    _, replay, yields = case
    found = harvest_hindcast(replay, yields)
    assert found["total_has_skill"].values.tolist() == [False, True, True]
    assert found["total_skill"][2] > found["total_skill"][1] > 0.1
    width = found["quantiles"].diff("quantile").sum("quantile").mean(["season", "district"])
    assert width[0] > width[1] > width[2]
    assert (abs(found["coverage"].mean("district") - 0.8) < 0.1).all()


def test_the_range_pairs_every_scenario_with_every_error(case):
    _, replay, yields = case
    found = harvest_hindcast(replay, yields).isel(issued=1, season=0, district=0)
    years, wrsi = yields["season"].values, replay["wrsi"].values.astype(float)

    def leverage(at, used):
        spread = len(years[used]) * years[used].var()
        return 1 + 1 / used.sum() + (years[at] - years[used].mean()) ** 2 / spread

    others, errors, shifts = years != years[0], [], []
    for at in range(1, len(years)):
        used = others & (years != years[at])
        trend, shift = regression(years, yields.values, wrsi, used, at)
        stretch = np.sqrt(leverage(0, others) / leverage(at, used))
        errors.append((yields.values[at] / trend - 1 - shift)[0] * stretch)
    for scenario in replay["scenario_wrsi"].isel(issued=1, season=0).dropna("scenario"):
        trend, shift = regression(years, yields.values, np.r_[[scenario], wrsi[1:]], others, 0)
        shifts.append(shift[0])
    members = trend[0] * (1 + np.add.outer(shifts, errors).ravel())
    expected = np.quantile(members, [0.1, 0.5, 0.9], method="inverted_cdf")
    np.testing.assert_allclose(found["quantiles"], expected, rtol=2e-3)
    assert found["probability_of_shortfall"] == pytest.approx(
        (members < 0.9 * trend[0]).mean(), abs=2e-3
    )


@pytest.mark.slow
def test_the_forecast_is_the_hindcast_of_its_day(case):
    weather, replay, yields = case
    now = drycast.outlook(*weather, **MAIZE, as_of="2030-02-28", before_start=True)
    found = harvest_forecast(replay, yields, now, zones=ZONES)
    past = harvest_hindcast(replay, yields).sel(issued="03-01", season=2029)
    assert (found["issued"], found["season"], found["total_basis"]) == ("03-01", 2029, 0)
    for name in ("forecast", "quantiles", "total_quantiles"):
        np.testing.assert_allclose(found[name], past[name], rtol=2e-3)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"before_start": False}, "before_start=True"),
        ({"lgp": 10}, "differ in lgp"),
        ({"as_of": "2029-08-10"}, "Add 08-11 to issued="),
    ],
)
def test_an_outlook_that_the_hindcast_does_not_verify_is_refused(case, options, message):
    weather, replay, yields = case
    now = drycast.outlook(
        *weather, **MAIZE | {"as_of": "2030-02-28", "before_start": True} | options
    )
    with pytest.raises(DrycastError, match=message):
        harvest_forecast(replay, yields, now, zones=ZONES)
