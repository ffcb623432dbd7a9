"""Inputs that could pass for others, and give a wrong number that looks right."""

import numpy as np
import pytest
import shapely
import xarray as xr

import drycast
from drycast import DrycastError, forecasts, verify
from drycast.cube.space.zones import Zones
from rain import as_rain, monthly

MAIZE = {"whc": 100, "lgp": 9, "crop": "maize", "window": (10, 20)}
RAIN = as_rain(np.random.default_rng(0).gamma(0.5, 6, 7305), freq="D")
YEARS = np.arange(1981, 2001)
EQUAL = xr.DataArray(np.ones(20), {"scenario": YEARS})


def outlook(weights):
    return drycast.outlook(RAIN, "5 mm/day", **MAIZE, as_of="2000-05", weights=weights).compute()


@pytest.mark.parametrize("lazy", [False, True])
def test_negative_weights_are_refused(lazy):
    weights = EQUAL.where(YEARS != 1990, -5)
    with pytest.raises(DrycastError, match="negative"):
        outlook(weights.chunk() if lazy else weights)


def test_a_hindcast_needs_a_weight_for_its_last_year_too():
    with pytest.raises(DrycastError, match="no scenario 2000"):
        drycast.hindcast(RAIN, "5 mm/day", **MAIZE, weights=EQUAL[:-1])
    xr.testing.assert_equal(outlook(EQUAL[:-1]), outlook(EQUAL))


def test_terciles_are_scored_by_their_names_in_any_order():
    truth = xr.DataArray([-2.0, -2, 0], dims="season")
    given = xr.DataArray([0.7, 0.2, 0.1], {"category": ["below", "normal", "above"]})
    expected = (2 * (0.3**2 + 0.1**2) + 0.7**2 + 0.1**2) / 3
    for forecast in (given, given.sortby("category"), given[::-1]):
        assert verify.rps(forecast, truth, edges=[-1, 1]) == pytest.approx(expected)


@pytest.mark.parametrize("lon", [np.float32([30.2, 30.25, 30.3]), [329.5, 329.75, 330]])
def test_a_zone_keeps_its_cells_when_the_grid_is_standardised(lon):
    rain = monthly(2, 3).assign_coords(lat=np.float32([10.2, 10.25]), lon=lon)
    found, expected = (
        forecasts.rainfall_index(x, months="SON", zones={"all": x[0] > 0})
        for x in (rain, monthly(2, 3))
    )
    xr.testing.assert_allclose(found, expected)


def test_zones_may_be_shapes():
    rain = monthly(2, 3)
    shapes = Zones(["west"], [shapely.box(-1, -1, 0.7, 1)])
    found, expected = (
        forecasts.rainfall_index(rain, months="SON", zones=zones)
        for zones in (shapes, {"west": (rain["lat"] < 1) & (rain["lon"] < 0.7)})
    )
    xr.testing.assert_identical(found, expected)
