"""What `by_regression` does with odd input, and wherever weights are taken."""

import weakref

import numpy as np
import pytest
import xarray as xr
from dask.base import tokenize

import drycast
import teleconnected as synthetic
from drycast import DrycastError, DrycastWarning, forecasts
from drycast.forecasts.weights import by_regression, equal_weights
from teleconnected import YEARS, issued
from weather import MAIZE, grids

OCTOBER = issued()
RAIN, INDEX = synthetic.stations(), synthetic.index()
EQUAL = equal_weights(OCTOBER)


def is_equal(weights):
    return bool(abs(weights - EQUAL).max() < 1e-9)


def only_note(match, call, *arguments):
    with pytest.warns(DrycastWarning, match=match) as notes:
        found = call(*arguments)
    assert len(notes) == 1
    return found


def dekads_of_a_season():
    days = [f"{month}-{day}" for month in range(7, 13) for day in ("01", "11", "21")]
    return xr.concat([issued(day) for day in days], "issue")


def test_every_year_is_kept_and_the_foretold_kind_is_favoured():
    rain = synthetic.grid()
    weights = by_regression(rain, INDEX)(OCTOBER)
    assert (weights > 0).sum("scenario").min() == len(YEARS) - 1
    totals = forecasts.Period(9).totals(rain, YEARS)
    foretold = (totals.rename(season="scenario") * weights).sum("scenario")
    assert xr.corr(foretold, totals, "season").isel(lon=0).mean() > 0.4
    assert is_equal(weights[..., 0, 0]), "sea"
    assert is_equal(weights[..., -1, -1]), "no rain ever"


def test_predictors_that_know_nothing_leave_the_weights_nearly_equal():
    years = [
        1 / (by_regression(RAIN, synthetic.index(n, 0))(OCTOBER) ** 2).sum("scenario")
        for n in range(5)
    ]
    assert np.mean(years) > 0.98 * (len(YEARS) - 1)


@pytest.mark.filterwarnings("ignore:The rain has whole years of exact zeros")
def test_a_place_that_is_usually_dry_or_has_few_years_has_equal_weights():
    series = synthetic.grid().isel(lat=5, lon=0, drop=True)
    assert not is_equal(by_regression(series, INDEX)(OCTOBER))
    for other in (
        series.where(series["time.year"] % 5 == 0, 0),
        series.where(series["time.year"] > 2003),
    ):
        assert is_equal(by_regression(other, INDEX)(OCTOBER))


def test_a_season_under_way_needs_none_of_its_rain():
    whole, so_far = (by_regression(x, INDEX)(OCTOBER) for x in (RAIN, RAIN.loc[:"2010-09"]))
    xr.testing.assert_allclose(so_far.sel(season=2010), whole.sel(season=2010))


def test_years_before_the_rain_keep_an_average_weight():
    weights = only_note(
        "1981-1984 cannot be told", by_regression(RAIN.loc["1985":], INDEX), OCTOBER
    )
    np.testing.assert_allclose(weights.sel(season=2000, scenario=1982), 1 / 29)


def test_predictors_come_in_any_collection():
    field, model = synthetic.field(), synthetic.model()
    listed = by_regression(RAIN, [INDEX, field, model])
    assert str(listed) == "regression of 3-month rain on enso, sst, toy"
    mapped = {"enso": INDEX, "sst": field, "toy": model}
    for given in (mapped, [xr.Dataset({"enso": INDEX, "sst": field}), {"toy": model}]):
        xr.testing.assert_identical(by_regression(RAIN, given)(OCTOBER), listed(OCTOBER))


def test_a_models_index_or_other_field_needs_no_coordinates():
    model, rain = synthetic.model(), synthetic.stations(located=False)
    warmth = model.rename("sst").assign_attrs(units="K", quantity="other")
    for predictor in (warmth, warmth.isel(lat=0, lon=0, drop=True)):
        assert by_regression(rain, predictor)(OCTOBER).max() > 3 / len(YEARS)


def test_dates_share_their_tilt_until_a_month_ends_or_a_run_comes_out():
    dates = dekads_of_a_season()
    assert by_regression(RAIN, INDEX).tilt(dates).row.tolist() == list(np.arange(6).repeat(3))
    both = by_regression(RAIN, [INDEX, synthetic.model(), synthetic.model(seed=5)])
    tilt = only_note(
        "toy 2, toy 3 have no run for forecasts issued in Jul, Aug, part of Sep ", both.tilt, dates
    )
    assert tilt.row[6:9].tolist() == [2, 3, 3]
    alone = by_regression(RAIN, INDEX).tilt(dates)
    np.testing.assert_array_equal(tilt.slope[:3], alone.slope[:3])


def test_a_season_without_a_run_or_another_predictor_has_equal_weights():
    weighting = by_regression(RAIN, synthetic.model(YEARS[:-1]))
    weights = only_note("toy has no run for 2010 ", weighting, OCTOBER)
    assert is_equal(weights.sel(season=[2010]))
    assert not is_equal(weights.sel(season=[2009]))


@pytest.mark.parametrize(
    ("extra", "note"),
    [
        ((2 * INDEX + 27).rename("twin"), "collinear .*: twin, the change in twin"),
        ((0 * INDEX + 1).rename("flat"), "constant: flat, the change in flat"),
        ((0 * synthetic.field()).rename("flat"), "constant: component 1 of flat"),
        (synthetic.model().clip(0, 0), "constant: toy"),
    ],
)
def test_a_predictor_that_adds_nothing_is_left_out(extra, note):
    found = only_note(note, by_regression(RAIN, [INDEX, extra]), OCTOBER)
    xr.testing.assert_equal(found, by_regression(RAIN, INDEX)(OCTOBER))


def test_a_model_of_part_of_the_area_is_noted():
    only_note("only part of the area", by_regression, RAIN, synthetic.model().isel(lon=slice(3)))


def _moved(model):
    return model.assign_coords(lon=model["lon"] + 60)


@pytest.mark.parametrize(
    ("rain", "predictors", "message"),
    [
        (RAIN, [], "one or more predictors"),
        (RAIN, "nino34.csv", "cannot be 'nino34.csv'"),
        (RAIN, INDEX.loc["1985":], "index enso does not cover 1981-1984"),
        (RAIN, INDEX.loc[:"2010-08"], "lacks 2010-09"),
        (RAIN, synthetic.field().loc["1981-08":], "field sst does not cover 1981"),
        (RAIN, 0 * INDEX, "No predictor varies"),
        (RAIN, [INDEX, synthetic.model(YEARS[-5:])], "toy does not cover the years"),
        (RAIN, _moved(synthetic.model()), "toy does not cover the area"),
        (RAIN, synthetic.model() * np.nan, "toy has no values"),
        (synthetic.stations(located=False), synthetic.model(), "latitude and longitude"),
        (RAIN.loc["2003":], INDEX, "Too few years"),
        (RAIN.expand_dims(member=2, axis=1), INDEX, "also varies by member"),
        (xr.DataArray(np.arange(30.0) - 9, {"season": YEARS}), INDEX, "negative total"),
        (xr.DataArray(np.arange(30.0), dims="season"), INDEX, "season coordinate"),
    ],
)
def test_bad_input_is_refused(rain, predictors, message):
    with pytest.raises(DrycastError, match=message):
        by_regression(rain, predictors)(OCTOBER)


def test_lazy_rain_stays_lazy_in_tasks_that_grow_with_tiles_alone(no_compute):
    def tilt(side, dates):
        rain = synthetic.grid((side, side), 0.1).chunk(lat=5, lon=5)
        return by_regression(rain, INDEX).tilt(dates).slope

    dates = dekads_of_a_season()
    small, large = (len(tilt(side, dates).__dask_graph__()) for side in (10, 40))
    assert large <= 16 * small
    assert len(tilt(10, dates[:1, :12]).__dask_graph__()) == small
    assert tokenize(tilt(10, dates)) == tokenize(tilt(10, dates)), "or a store could not resume"


def test_tiles_of_rain_are_not_kept_from_one_pass_to_the_next():
    tiles, held = [], []

    def read(block):
        tile = block.copy()
        tiles.append(weakref.ref(tile))
        held.append(sum(x() is not None for x in tiles))
        return tile

    rain = synthetic.grid((40, 40), 0.1).chunk(lat=5, lon=5)
    rain = rain.copy(data=rain.data.map_blocks(read, meta=rain.data, name="read"))
    slope = by_regression(rain, INDEX).tilt(dekads_of_a_season()[:1]).slope
    slope.sum().compute(scheduler="synchronous")
    assert len(held) == 2 * 64
    assert max(held) < 10


def test_lazy_rain_may_be_a_part_of_a_file(tmp_path):
    whole, part = synthetic.grid(), {"time": slice(5, None), "lat": slice(1, 8), "lon": [2, 3, 4]}
    whole.to_netcdf(tmp_path / "rain.nc")
    with xr.open_dataarray(tmp_path / "rain.nc", chunks={"lat": 4}) as lazy:
        xr.testing.assert_allclose(*(by_regression(x[part], INDEX)(OCTOBER) for x in (lazy, whole)))


def test_the_door_still_judges_lazy_rain():
    rain = (synthetic.grid() * 1e-3).assign_attrs(units="mm")
    with pytest.warns(DrycastWarning, match="comes to only 0.974 mm a year"):
        by_regression(rain.chunk(lat=3), INDEX).load()


@pytest.fixture(scope="module")
def crop():
    """Rain by dekad that follows the index and has gaps, RefET, and the weighting."""
    rain, refet = grids(30, (5, 6), first_year=1981)
    wetter = np.exp(0.4 * INDEX.reindex(time=rain["time"], method="ffill"))
    rain = rain.copy(data=(rain * wetter).values)
    rain.loc["1990-05-21"] = np.nan
    return rain, refet, by_regression(rain, INDEX)


class AsTable:
    """The same weights, but not told as a tilt."""

    def __init__(self, weighting):
        self.weighting = weighting

    def __call__(self, dates):
        return self.weighting(dates)


@pytest.mark.slow
def test_a_hindcast_is_the_same_from_the_tilt_as_from_the_table(crop):
    *weather, weighting = crop
    tilt, table = (
        drycast.hindcast(*weather, **MAIZE, weights=x).sel(approach="outlook")
        for x in (weighting, AsTable(weighting))
    )
    xr.testing.assert_allclose(tilt["forecast"], table["forecast"], atol=1e-3)
    assert abs(tilt["forecast"] - tilt["equal_weight_outlook"]).max() > 3


@pytest.mark.slow
@pytest.mark.parametrize("day", ["2009-01-20", "2009-03-10"])
def test_the_monitor_has_the_same_weights_and_so_has_a_patch_of_it(crop, day):
    rain, refet, weighting = crop
    options = MAIZE | {"as_of": day, "weights": weighting}
    whole = drycast.outlook(rain, refet, **options)["weights"]
    first = issued(str(np.datetime64(day) + 1)[5:], np.arange(1982, 2010))
    expected = weighting(first.assign_coords(season=first["season"] - 1)).sel(season=2008)
    np.testing.assert_allclose(whole, expected[:-1], rtol=1e-5)
    patch = drycast.plume(rain[:, 1:4, 2:5], refet, **options)["weights"]
    np.testing.assert_array_equal(patch, whole[:, 1:4, 2:5])


def test_it_drives_a_residual_ensemble():
    spi = drycast.spi(RAIN, scale=3)
    found = forecasts.residual_hindcast(spi, month=6, lead=3, weights=by_regression(RAIN, INDEX))
    assert found["weighting_skill"].mean() > 0
