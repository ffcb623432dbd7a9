"""`fill_refet` against RefET that pandas has filled."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import drycast
from drycast import DrycastError, DrycastWarning
from weather import MAIZE, grids

FILL = {"fill_refet": (2002, 2010)}


def filled_by_pandas(refet, time, years=("2002", "2010")):
    def day(dates):
        return dates.strftime("%m-%d").str.replace("02-29", "02-28")

    table = pd.DataFrame(refet.values.reshape(len(refet), -1), refet.indexes["time"])
    base = table.loc[years[0] : years[1]]
    normal = base.groupby(day(base.index)).mean().loc[day(time)].set_axis(time)
    values = table.reindex(time).fillna(normal).to_numpy().reshape(-1, *refet.shape[1:])
    coords = {"time": time, "lat": refet["lat"], "lon": refet["lon"]}
    return xr.DataArray(values, coords, attrs=refet.attrs)


@pytest.fixture
def weather():
    """RefET begins a year late, ends in December 2012, and has a gap in one cell."""
    precip, refet = grids(shape=(2, 2))
    refet.loc["2006-02-11", -19, 25] = np.nan
    return 2 * precip, refet.sel(time=slice("2001", "2012"))


@pytest.mark.parametrize(
    ("call", "options"),
    [
        (drycast.wrsi, {"model": "lis"}),
        (drycast.hindcast, {}),
        (drycast.outlook, {"as_of": "2013-01-31"}),
        (drycast.plume, {"as_of": "2013-01-31"}),
        (drycast.plume, {"season": 2005}),
    ],
)
def test_gaps_head_and_tail_take_the_climatology(weather, call, options, request):
    precip, refet = weather
    expected = call(precip, filled_by_pandas(refet, precip.indexes["time"]), **MAIZE, **options)
    found = call(precip, refet, **MAIZE, **options, **FILL)
    xr.testing.assert_allclose(found[list(expected)], expected, atol=1e-3)
    lazy = [cube.chunk(time=100, lon=1) for cube in weather]
    xr.testing.assert_equal(call(*lazy, **MAIZE, **options, **FILL).compute(), found)
    request.getfixturevalue("no_compute")
    assert call(*lazy, **MAIZE, **options, **FILL)["filled_dekads"].chunks


def test_results_say_what_was_filled(weather):
    past = drycast.wrsi(*weather, **MAIZE, **FILL)
    days = past["filled_days"].sel(lat=-19, lon=25).to_series()
    assert days["2001":"2012"][lambda x: x > 0].to_dict() == {pd.Timestamp("2006-02-11"): 10}
    assert days["2000"].sum() == 366
    assert past["filled_dekads"].sel(season=2005).values.tolist() == [[0, 0], [1, 0]]
    now = drycast.outlook(*weather, **MAIZE, **FILL, as_of="2013-01-31")
    assert now["filled_days"][-4:, 0, 0].values.tolist() == [0, 10, 10, 11]
    assert (now["filled_dekads"] == 3 * now["start"].notnull()).all()
    assert now["filled_past_dekads"].values.tolist() == [[36, 36], [37, 36]]


def test_daily_refet_keeps_the_days_that_it_has():
    precip, days = grids(shape=(2, 2))[0], pd.date_range("2000", "2013-12-31")
    values = np.random.default_rng(0).uniform(2, 8, (len(days), 2, 2))
    whole = xr.DataArray(values, {"time": days, "lat": precip.lat, "lon": precip.lon})
    whole.attrs["units"] = "mm"
    refet = whole.sel(time=slice("2013-01-14")).where(lambda x: x["time"] != days[1520])
    assert days[1520] == pd.Timestamp("2004-02-29")
    found = drycast.wrsi(precip, refet, **MAIZE, **FILL)
    expected = drycast.wrsi(precip, filled_by_pandas(refet, days), **MAIZE)
    xr.testing.assert_allclose(found[list(expected)], expected, atol=1e-3)
    filled = found["filled_days"][:, 0, 0].to_series()
    assert filled[["2004-02-21", "2013-01-01", "2013-01-11"]].tolist() == [1, 0, 6]


@pytest.mark.filterwarnings("ignore:The RefET was regridded")
def test_a_whole_refet_on_another_grid_is_unchanged():
    precip, refet = grids()
    precip = precip.assign_coords(lon=precip["lon"] / 2 + 13)
    expected = drycast.wrsi(precip, refet, **MAIZE)
    found = drycast.wrsi(precip, refet, **MAIZE, **FILL)
    xr.testing.assert_equal(found[list(expected)], expected)
    assert not found["filled_days"].any()


def test_the_years_that_there_are_serve(weather):
    with pytest.warns(DrycastWarning, match="is of 2001-2012, not 1991-2020"):
        found = drycast.wrsi(*weather, **MAIZE, fill_refet=(1991, 2020))
    xr.testing.assert_identical(found, drycast.wrsi(*weather, **MAIZE, fill_refet=(2001, 2012)))
    with pytest.raises(DrycastError, match="no climatology for 1981-2000"):
        drycast.wrsi(*weather, **MAIZE, fill_refet=(1981, 2000))
    with pytest.raises(DrycastError, match="used to 2011-01-31, so it has no climatology"):
        drycast.outlook(*weather, **MAIZE, fill_refet=(2012, 2012), as_of="2011-01-31")
    with pytest.warns(DrycastWarning, match="no effect"):
        drycast.wrsi(weather[0], "5 mm/day", **MAIZE, **FILL)
