"""`by_regression` against the plain version, and what its weights may not depend on."""

import numpy as np
import pytest
import xarray as xr

import plain_regression as plain
import teleconnected as synthetic
from drycast.forecasts.weights import Tilting, by_regression
from teleconnected import YEARS, issued

OCTOBER = issued()
INDEX = plain.level_and_change(synthetic.index(), OCTOBER)
PLACES = {
    "grid": synthetic.grid,
    "stations": synthetic.stations,
    "no coordinates": lambda: synthetic.stations(located=False),
    "series": lambda: synthetic.grid().isel(lat=5, lon=0, drop=True),
}


def assert_close(found, expected):
    np.testing.assert_allclose(found, expected, rtol=1e-4, atol=1e-8)


def points(data):
    return [x.values.ravel() for x in xr.broadcast(data["lat"], data["lon"])]


def expected(rain, predictors, **period):
    totals = plain.totals(rain, OCTOBER, **period).reshape(len(YEARS), -1)
    near = plain.nearness(points(rain), points(rain)) if "lat" in rain.coords else plain.likeness
    weights = plain.weights(totals, plain.shifts(totals, predictors, near))
    assert weights.max() > 3 / len(YEARS)
    return weights.reshape(len(YEARS), len(YEARS), *rain.shape[1:])


@pytest.mark.parametrize("places", ["stations", "no coordinates", "series"])
@pytest.mark.parametrize("period", [{}, {"months": 4, "lead": 2}])
def test_an_index(places, period):
    rain = PLACES[places]()
    weighting = by_regression(rain, synthetic.index(), **period)
    assert isinstance(weighting, Tilting)
    assert_close(weighting(OCTOBER), expected(rain, INDEX, **period))


def test_a_grid_is_fitted_in_boxes_of_a_degree_and_interpolated():
    rain = synthetic.grid()
    boxes = rain
    for dim in ("lat", "lon"):
        boxes = boxes.assign_coords({f"{dim}_box": np.floor(rain[dim] + 1e-6)})
    centres = {x: boxes[x].groupby(f"{x}_box").mean().values for x in ("lat", "lon")}
    boxes = boxes.groupby(["lat_box", "lon_box"]).mean().transpose("time", ...)
    boxes = boxes.rename(lat_box="lat", lon_box="lon").assign_coords(centres)
    totals = plain.totals(boxes, OCTOBER).reshape(len(YEARS), -1)
    shifts = plain.shifts(totals, INDEX, plain.nearness(points(boxes), points(boxes)))
    shifts = xr.DataArray(shifts.reshape(-1, *boxes.shape[1:]), {"season": YEARS} | centres)
    shifts = shifts.interp({x: rain[x].values.clip(*centres[x][[0, -1]]) for x in centres})
    own = plain.totals(rain, OCTOBER).reshape(len(YEARS), -1)
    found = by_regression(rain, synthetic.index())(OCTOBER)
    assert found.dims == ("season", "scenario", "lat", "lon")
    assert_close(found, plain.weights(own, shifts.values.reshape(own.shape)).reshape(found.shape))


def test_a_field_and_an_index():
    rain, field = synthetic.stations(), synthetic.field()
    both = np.hstack([plain.components(field, OCTOBER), INDEX])
    assert_close(by_regression(rain, [field, synthetic.index()])(OCTOBER), expected(rain, both))


@pytest.mark.filterwarnings("ignore:The model toy has no run for 1981-1986")
def test_a_model_that_begins_late_and_an_index():
    rain, model = synthetic.stations(), synthetic.model(YEARS[6:])
    said = model.sel(lead=[1, 2, 3]).sum("lead").values.reshape(len(model), -1).astype(float)
    said = (said - said.mean(axis=0)) / said.std(axis=0)
    around = plain.weighted_mean(said, plain.nearness(points(rain), points(model)))
    around = np.vstack([np.full((6, 20), np.nan), around]).T[..., None]
    both = np.concatenate([around, np.tile(INDEX, (20, 1, 1))], axis=2)
    assert_close(by_regression(rain, [model, synthetic.index()])(OCTOBER), expected(rain, both))


@pytest.mark.parametrize("places", PLACES)
def test_one_total_a_year_serves_as_well_as_the_cube(places):
    rain = PLACES[places]().fillna(50)
    rates = rain[: len(YEARS)].copy(data=plain.totals(rain, OCTOBER) / 92).rename(time="season")
    rates = rates.assign_coords(season=YEARS).transpose(..., "season").drop_attrs()
    found, whole = (by_regression(x, synthetic.index())(OCTOBER) for x in (rates, rain))
    xr.testing.assert_allclose(found, whole, rtol=1e-4)


def test_seasons_issued_in_different_months_are_each_weighed_in_their_own():
    weighting = by_regression(synthetic.stations(), synthetic.index())
    dates = OCTOBER.where(YEARS % 3 > 0, issued("12-21"))
    each = weighting(OCTOBER).where(dates == OCTOBER, weighting(issued("12-21")))
    xr.testing.assert_allclose(weighting(dates), each)


def test_raw_temperatures_weigh_as_their_anomalies():
    index, rain = synthetic.index(), synthetic.stations()
    raw = index + 27 + np.sin(index["time"].dt.month)
    assert_close(by_regression(rain, raw)(OCTOBER), by_regression(rain, index)(OCTOBER))


@pytest.mark.parametrize("places", PLACES)
@pytest.mark.parametrize("factor", [0, 4, np.nan])
def test_no_rain_of_a_season_sways_its_weights_here_or_anywhere(places, factor):
    rain, predictors = PLACES[places](), [synthetic.index(), synthetic.field()]
    other = rain.copy()
    other.loc["1995-06":"1996-05"] *= factor
    before, after = (by_regression(x, predictors)(OCTOBER) for x in (rain, other))
    np.testing.assert_allclose(after.sel(season=1995), before.sel(season=1995), rtol=1e-5)
    assert not np.allclose(after.sel(season=1996), before.sel(season=1996), rtol=1e-3)


@pytest.mark.parametrize("name", ["index", "field", "model"])
def test_nothing_that_came_out_after_the_issue_sways_the_weights(name):
    known = synthetic.model(months=(9, 10, 11)) if name == "model" else getattr(synthetic, name)()

    def weights(changed_from):
        other = known.copy()
        other.loc[changed_from:"1996-05"] *= 1.5
        return by_regression(synthetic.grid(), other)(issued("10-10")).sel(season=1995)

    unchanged = by_regression(synthetic.grid(), known)(issued("10-10")).sel(season=1995)
    xr.testing.assert_equal(weights("1995-10"), unchanged)
    assert not np.allclose(weights("1995-09"), unchanged, rtol=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("places", "chunks"),
    [
        ("grid", {"lat": 4, "lon": 3}),
        ("grid", {"time": 100, "lat": 1}),
        ("stations", {"station": 7}),
        ("no coordinates", {"time": 50, "station": 3}),
        ("series", {"time": 100}),
    ],
)
def test_chunks_change_nothing(places, chunks):
    rain, index = PLACES[places](), synthetic.index()
    lazy = by_regression(rain.chunk(chunks), index)
    assert lazy(OCTOBER).chunks
    for weighting in (lazy, lazy.load()):
        xr.testing.assert_allclose(weighting(OCTOBER), by_regression(rain, index)(OCTOBER), 1e-6)
