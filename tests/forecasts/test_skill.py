"""Where a forecast has demonstrated skill, and that its pictures are grey elsewhere."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from matplotlib.colors import to_hex
from matplotlib.text import Text

import drycast
from colour_vision import distance
from drycast import catalog, forecasts, products
from drycast.products.drawing import NO_DATA
from drycast.products.figures import regression
from drycast.products.figures.forecast import GREY, NO_SKILL, reasons
from rain import as_rain

pytestmark = pytest.mark.filterwarnings("ignore::drycast.DrycastWarning")

MONTHS = pd.date_range("1961-01", "2020-12", freq="MS")
YEARS = np.arange(1961, 2021)
SIDE = 6


def world(seed, signal, side=SIDE):
    """A synthetic index that keeps its value for a year, and rain whose west follows it."""
    random = np.random.default_rng(seed)
    state = random.normal(size=len(YEARS)).repeat(12)
    rain = random.gamma(8, 10, (len(MONTHS), side, side))
    rain[..., : side // 2] *= np.exp(signal * state)[:, None, None]
    index = state + random.normal(0, 0.1, len(state))
    return as_rain(rain, "1961-01-01"), xr.DataArray(index, {"time": MONTHS}, name="enso")


def phases(rain, index):
    return forecasts.phase_forecast(rain, index, system="sst3", as_of="2020-05", permutations=199)


def terciles(rain, index):
    return forecasts.regression_forecast(rain, index, as_of="2020-05", permutations=199)


def neighbours(rain, index, **options):
    totals = rain[6::12].rename(time="season").assign_coords(season=YEARS)
    months = (
        index.values.reshape(-1, 12)[:, 3:5] if "search" in options else index.values[4::12, None]
    )
    spring = xr.DataArray(months, {"season": YEARS, "predictor": ["a", "b"][: months.shape[1]]})
    options = {"test": (1981, 2019)} | options
    return forecasts.knn_forecast(totals[:-1], spring, k=12, **options)


def residuals(rain, index):
    return forecasts.residual_forecast(drycast.spi(rain, scale=1), as_of="2020-05", lead=1)


METHODS = {
    phases: [products.phase_forecast_map],
    terciles: [regression.tercile_map, regression.probability_maps, regression.total_maps],
    neighbours: [products.knn_probability_map, products.knn_tercile_maps, products.knn_storage_map],
    residuals: [products.residual_forecast_maps, products.drought_stage_maps],
}


def grey_cells(figure):
    images = [axes.images[0] for axes in figure.axes if axes.images]
    colours = np.array([image.to_rgba(image.get_array()) for image in images])
    return np.apply_along_axis(lambda x: to_hex(x).upper() == GREY, -1, colours)


def words(figure):
    return " ".join(" ".join(text.get_text().split()) for text in figure.findobj(Text))


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
def test_noise_has_skill_almost_nowhere(method):
    for seed in range(3):
        assert method(*world(seed, 0, side=14))["skilful"].mean() < 0.02


def test_a_tenth_of_the_places_passing_is_not_enough():
    p_value = xr.DataArray([0.001, 0.05, 0.05, 0.5], dims="station")
    skill = p_value.copy(data=[0.2, 0.2, -0.1, 0.2])

    def passing(share, field):
        tests = xr.Dataset({"p_value": p_value, "significant": p_value < 0.01})
        tests = tests.assign(significant_share=share, field_p_value=field)
        return np.flatnonzero(forecasts.skill.demonstrated(skill, tests)).tolist()

    assert passing(0.12, 0.01) == passing(0.4, 0.2) == [0] and passing(0.4, 0.01) == [0, 1]


@pytest.mark.parametrize("method", METHODS)
def test_maps_are_grey_exactly_where_there_is_no_skill(method):
    result = method(*world(0, 0.6))
    skilful = result["skilful"].squeeze().values
    assert skilful[:, : SIDE // 2].all() and skilful[:, SIDE // 2 :].mean() < 0.3
    for draw in METHODS[method]:
        figure = draw(result)
        assert (grey_cells(figure) == ~skilful).all()
        assert f"Dark grey, {NO_SKILL}" in words(figure)
        figure = draw(result, grey=False)
        assert not grey_cells(figure).any() and "not greyed out" in words(figure)


def test_persistence_has_skill_only_while_its_months_overlap():
    rain, _ = world(0, 0)
    result = forecasts.persistence_forecast(rain, scale=6, lead=[1, 2, 6])
    assert result["skilful"].mean(["lat", "lon"]).values.tolist() == [1, 1, 0]
    past = forecasts.persistence_hindcast(rain, scale=6, lead=1, month=12).squeeze()
    error, spread = (
        np.nanmean(x**2, axis=0) for x in (past["forecast"] - past["truth"], past["truth"])
    )
    np.testing.assert_allclose(result["skill"].sel(lead=1), 1 - error / spread, rtol=1e-4)
    assert not grey_cells(products.persistence_forecast_map(result, lead=1)).any()
    assert grey_cells(products.persistence_forecast_map(result, lead=6)).all()
    untested = forecasts.persistence_forecast(rain, scale=6, lead=1, hindcast=False)
    figure = products.persistence_forecast_map(untested)
    assert grey_cells(figure).all() and "not tested on past years" in words(figure)


def test_each_lead_is_greyed_by_its_own_hindcast():
    spi = drycast.spi(world(1, 0)[0], scale=3)
    result = forecasts.residual_forecast(spi, lead=[1, 4])
    hindcast = forecasts.residual_hindcast(spi, lead=[1, 4], month=12)
    found = forecasts.skill.of_residuals(hindcast)
    np.testing.assert_array_equal(result["skilful"], found["skilful"])
    np.testing.assert_allclose(result["skill"], found["skill"], atol=1e-5)
    near, far = grey_cells(products.drought_stage_maps(result)).mean(axis=(1, 2))
    assert near == 0 and far > 0.9


def test_a_station_without_skill_has_a_grey_band_and_no_number():
    rain, index = world(0, 0.6)
    rain = as_rain(rain.values[:, 0, [0, -1, -1]] * [1, 1, np.nan], "1961-01-01")
    result = phases(rain, index)
    axes = products.phase_forecast_map(result).axes[0]
    chance = f"{100 * result['probability_above_median'][0].item():.0f}"
    assert [text.get_text() for text in axes.texts] == [chance, NO_SKILL, "no data"]
    (band,) = (x for x in axes.patches if x not in axes.containers[0])
    assert band.get_y() < 1 < band.get_y() + band.get_height()


def test_years_that_chose_the_predictors_demonstrate_nothing():
    result = neighbours(*world(0, 0.6), search=(1981, 2019), test=None)
    assert (result["rps_skill"][0, :, :2] > 0).all() and not result["skilful"].any()


@pytest.mark.slow
def test_the_test_of_skill_is_lazy_and_the_same_in_any_tiles(request):
    rain, index = world(2, 0.3)
    whole = [method(rain, index)["skilful"] for method in (neighbours, residuals)]
    tiled = [
        method(rain.chunk(lat=2, lon=4), index)["skilful"] for method in (neighbours, residuals)
    ]
    for eager, lazy in zip(whole, tiled, strict=True):
        assert lazy.chunks and not eager.chunks
        np.testing.assert_array_equal(lazy, eager)
    request.getfixturevalue("no_compute")
    assert forecasts.persistence_forecast(rain.chunk(lat=2), scale=3)["skilful"].chunks


def test_stages_are_named_by_their_limits_and_not_as_drought_classes():
    result = residuals(*world(0, 0.6))
    said = words(products.drought_stage_maps(result))
    assert "drier than usual (SPI-1 of -0.5 or less)" in said
    said += words(products.drought_stage_maps(result, stage="severe"))
    said += words(products.residual_forecast_plot(result.isel(lat=0, lon=0)))
    assert not any(word in said.lower() for word in ("drought", "moderate", "severe", "mild"))


@pytest.mark.parametrize(
    "name", ["chance", "spi-forecast", "above-median", "likeliest-tercile", "season-rain"]
)
def test_every_reader_can_tell_the_reasons_from_the_classes(name):
    flags = xr.DataArray(0, attrs={"flag_values": [2, 3], "flag_meanings": "other dry_season"})
    colours = [*(x.colour for x in reasons(flags)), *catalog.legend(name).colours, GREY, NO_DATA]
    assert [pair for pair in combinations(colours, 2) if distance(*pair) < 10] == []
