import numpy as np
import pandas as pd
import pytest
import xarray as xr

import drycast
from drycast import DrycastError, DrycastWarning
from drycast.indices.deficit.cdi import Status, daily_deficit, seasonal_deficit

POTATO = {"crop": "potato", "planting": "06-01", "days": 122}


def weather(first="2001", last="2006-12-31"):
    rng, time = np.random.default_rng(1), pd.date_range(first, last)
    coords = {"time": time, "lat": [10.0, 11.0], "lon": [30.0, 31.0, 32.0]}
    shape = (len(time), 2, 3)
    rain = rng.gamma(0.3, 15, shape)
    return [
        xr.DataArray(x.astype("f4"), coords, attrs={"units": "mm"})
        for x in (rain, rng.uniform(3, 6, shape))
    ]


def plain(rain, refet, start, days, share=0.7):
    dates = pd.date_range(start, periods=days)
    kc = np.interp((np.arange(days) + 0.5) / days, [0.19, 0.42, 0.77, 1], [0.5, 1.15, 1.15, 0.75])
    balance = np.cumsum(
        kc[:, None, None] * refet.sel(time=dates).values - share * rain.sel(time=dates).values, 0
    )
    return balance - np.minimum.accumulate(np.minimum(balance, 0))  # Lindley's closed form


@pytest.mark.parametrize(("planting", "days", "last"), [("06-01", 122, 2006), ("11-15", 150, 2005)])
def test_index_is_the_peak_of_the_closed_form(planting, days, last):
    rain, refet = weather()
    options = {"crop": "potato", "planting": planting, "days": days, "effective_rain": 0.8}
    index = drycast.cdi(rain, refet, **options)
    assert index["season"].values.tolist() == list(range(2001, last + 1))
    for year in index["season"].values:
        expected = plain(rain, refet, f"{year}-{planting}", days, 0.8)
        np.testing.assert_allclose(index.sel(season=year), expected.max(axis=0), rtol=1e-5)
    daily = daily_deficit(rain, refet, season=last, **options)
    np.testing.assert_allclose(daily["deficit"], expected, atol=1e-3)
    assert index.attrs.items() >= (options | {"units": "mm"}).items()


def test_without_rain_the_index_is_the_whole_requirement():
    found = seasonal_deficit(
        0 * weather()[0].isel(lat=0, lon=0).assign_attrs(units="mm"), "5 mm/day", **POTATO
    )
    area_under_kc = 0.19 * 0.5 + 0.23 * 0.825 + 0.35 * 1.15 + 0.23 * 0.95
    np.testing.assert_allclose(found["cdi"], 5 * 122 * area_under_kc, rtol=1e-4)
    np.testing.assert_allclose(found["requirement"], found["cdi"])
    np.testing.assert_allclose(found["volume"], found["cdi"] / 1000 * 100**2, rtol=1e-6)
    np.testing.assert_allclose(found["anomaly"], 0, atol=1e-4)


def test_a_missing_day_spoils_only_its_own_season_and_says_why():
    rain, refet = weather()
    rain.loc["2002-09-30", 10, 30] = refet.loc["2003-06-01", 10, 30] = np.nan
    rain.loc["2004-10-01"] = np.nan
    found = seasonal_deficit(rain, refet, **POTATO)
    assert found["status"][:4, 0, 0].values.tolist() == [
        0,
        Status.MISSING_RAIN,
        Status.MISSING_REFET,
        0,
    ]
    assert found["cdi"].isnull().sum() == 2
    assert not found["filled_days"].any()


def test_refet_is_filled_only_on_request():
    rain, refet = weather()
    short = refet.sel(time=slice("2003", None)).copy()
    with pytest.warns(DrycastWarning, match="covers only 4 of the rain's 6 seasons"):
        assert drycast.cdi(rain, short, **POTATO).sizes["season"] == 4

    short.loc["2006-07-04"] = np.nan
    found = seasonal_deficit(rain, short, fill_refet=(2003, 2004), **POTATO)
    mean = sum(refet.sel(time=slice(f"{y}-06", f"{y}-09")).values for y in (2003, 2004)) / 2
    refet.loc["2001-06":"2001-09"] = mean
    expected = plain(rain, refet, "2001-06-01", 122)
    np.testing.assert_allclose(found["cdi"][0], expected.max(axis=0), rtol=1e-5)
    assert found["filled_days"][:, 0, 0].values.tolist() == [122, 122, 0, 0, 0, 1]
    assert "daily mean of 2003-2004" in found.attrs["note"]
    daily = daily_deficit(rain, short, season=2001, fill_refet=(2003, 2004), **POTATO)
    np.testing.assert_allclose(daily["deficit"], expected, atol=1e-3)


def test_a_season_under_way_has_no_index_but_a_deficit_to_date():
    rain, refet = weather(last="2006-07-10")
    assert drycast.cdi(rain, refet, **POTATO)["season"][-1] == 2005
    deficit = daily_deficit(rain, refet, season=2006, **POTATO)["deficit"][:, 0, 0]
    assert deficit.notnull().values.tolist() == [True] * 40 + [False] * 82


def test_lazy_inputs_stay_lazy(no_compute):
    rain, refet = (x.chunk(lat=1) for x in weather())
    options = POTATO | {"fill_refet": (2002, 2004)}
    for found in (
        seasonal_deficit(rain, refet, **options),
        daily_deficit(rain, refet, season=2002, **options),
    ):
        assert all(x.chunks and {"long_name", "units"} <= x.attrs.keys() for x in found.values())


def test_chunks_do_not_matter():
    rain, refet = weather()
    options = POTATO | {"fill_refet": (2002, 2004)}
    cut = seasonal_deficit(rain.chunk(time=500, lon=2), refet[400:].chunk(lat=1), **options)
    xr.testing.assert_identical(cut.compute(), seasonal_deficit(rain, refet[400:], **options))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"planting": "13-01"}, "month and day"),
        ({"planting": "02-29"}, "every year has"),
        ({"days": 0}, "1 to 365"),
        ({"days": 12.5}, "days must be a whole number"),
        ({"effective_rain": 70}, "such as 0.7"),
        ({"crop": "potatoe"}, "Did you mean 'potato'"),
        ({"fill_refet": (1990, 2003)}, "no climatology for 1990-2003"),
        ({"fill_refet": True}, "first and last year"),
        ({"seasons": (1999, 2003)}, "reach beyond the data"),
    ],
)
def test_bad_settings(change, message):
    with pytest.raises(DrycastError, match=message):
        seasonal_deficit(*weather(), **POTATO | change)


def test_bad_data():
    rain, refet = weather()
    with pytest.raises(DrycastError, match="No season of 122 days"):
        drycast.cdi(rain[:200], refet, **POTATO)
    with pytest.raises(DrycastError, match="month"):
        drycast.cdi(rain.resample(time="MS").sum(keep_attrs=True), refet, **POTATO)
    with pytest.raises(DrycastError, match="2010 season begins"):
        daily_deficit(rain, refet, season=2010, **POTATO)
