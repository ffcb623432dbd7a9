"""`usual_start="auto"`."""

import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings

import drycast
import plain_wrsi as plain
from drycast import DrycastError
from weather import MAIZE, awkward_cases, grids, series

pytestmark = pytest.mark.filterwarnings("ignore:Only .* seasons")


def two_seasons():
    """Short rains in March and April, and the main ones from July to September."""
    year = np.full(36, 2.0)
    year[6:11], year[18:27] = 40, 80
    return series((year * np.random.default_rng(0).uniform(0.8, 1.2, (12, 36))).ravel())


def usual(rain, window):
    found = drycast.wrsi(rain, "4 mm/day", **MAIZE | {"window": window}, usual_start="auto")
    return float(found["usual_start"]), set(found["start"].values.tolist())


@pytest.mark.parametrize(
    ("window", "dekad", "start"), [((4, 33), 18, 19), ((4, 15), 8, 7), ((19, 3), 18, 19)]
)
def test_the_largest_season_that_can_start_in_the_window_is_the_main_one(window, dekad, start):
    found, starts = usual(two_seasons(), window)
    assert found == pytest.approx(dekad, abs=1) and starts == {start}


@pytest.mark.parametrize("wet", [0.03, 1], ids=["a desert's showers", "rain all year"])
def test_with_no_rainy_season_the_whole_window_stays(wet):
    rng = np.random.default_rng(0)
    even = series(rng.uniform(20, 40, 12 * 36) * (rng.random(12 * 36) < wet))
    found, free = (drycast.wrsi(even, "4 mm/day", **MAIZE, usual_start=x) for x in ("auto", None))
    assert found["usual_start"].isnull()
    xr.testing.assert_equal(found["wrsi"], free["wrsi"])


@given(awkward_cases())
@settings(max_examples=25)
def test_it_equals_the_plain_version(case):
    (precip, refet), skip, options = case
    precip = precip * (1.2 + np.sin(np.arange(len(precip)) * np.pi / 9))[:, None].astype("f4")
    result = drycast.wrsi(precip.assign_attrs(units="mm"), refet, **options, usual_start="auto")
    first, last = options["window"]
    opens = (result["season"].values - 2000) * 36 + first - 1 - skip
    for station in "ab":
        after = plain.main_season(
            precip.sel(station=station).values, opens, (last - first) % 36 + 1
        )
        expected = np.nan if after is None else (first + after - 1) % 36 + 1
        np.testing.assert_equal(result["usual_start"].sel(station=station).item(), expected)


def test_the_hindcast_and_the_monitor_keep_the_same_limits():
    weather, options = grids(years=16), MAIZE | {"usual_start": "auto"}
    found = drycast.hindcast(*weather, **options)
    stated = MAIZE | {"usual_start": found["usual_start"]}
    xr.testing.assert_equal(found["forecast"], drycast.hindcast(*weather, **stated)["forecast"])
    xr.testing.assert_equal(found["wrsi"], drycast.wrsi(*weather, **options)["wrsi"])
    assert not found["wrsi"].equals(drycast.wrsi(*weather, **MAIZE)["wrsi"])

    now = drycast.outlook(*weather, **stated, as_of="2015-02-10")
    growing = now["status"] == 5
    then = found["forecast"].sel(season=2014, approach="outlook")
    then = then.sel(observed=now["observed"].where(growing, 3))
    assert growing.sum() > 10 and now["rmse"].where(growing).count() == 2 * growing.sum()
    np.testing.assert_allclose(now["outlook"].where(growing), then.where(growing), atol=1e-3)


def test_bad_input_is_explained():
    with pytest.raises(DrycastError, match="1 to 36, or 'auto'"):
        drycast.wrsi(two_seasons(), "4 mm/day", **MAIZE, usual_start="main")
    with pytest.raises(DrycastError, match="needs past seasons"), pytest.warns(match="too few"):
        drycast.outlook(two_seasons()[:60], "4 mm/day", **MAIZE, usual_start="auto")
