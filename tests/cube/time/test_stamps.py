"""Stamps, calendars, gaps and aggregation."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from drycast.cube.door import as_cube
from drycast.errors import DrycastError, DrycastWarning
from sample_files import assert_same, dates, lengths, rain

STEPS = ["day", "pentad", "dekad", "month"]


@pytest.mark.parametrize("step", STEPS)
@pytest.mark.parametrize("stamp", ["start", "middle", "last day", "last second"])
def test_start_middle_or_end_stamps(step, stamp):
    data = rain(step, 40, start="2019-11-21")
    edges = dates(step, 41, "2019-11-21")
    time = {
        "start": edges[:-1],
        "middle": edges[:-1] + (edges[1:] - edges[:-1]) / 2,
        "last day": edges[1:] - pd.Timedelta(days=1),
        "last second": edges[1:] - pd.Timedelta(seconds=1),
    }[stamp]
    cube = as_cube(data.assign_coords(time=time))
    assert_same(cube, data)
    assert cube.attrs["step"] == step


@pytest.mark.parametrize(
    ("values", "attrs"),
    [
        (708.5 + np.arange(3), {"units": "months since 1960-01-01", "calendar": "360"}),
        (np.arange(3), {"units": "months since 2019-1-1 00:00:00"}),
        ([0, 744, 1416], {"units": "hours since 2019-01-01"}),
        ([15, 45, 75], {"units": "days since 2019-01-01", "calendar": "360_day"}),
        ([20190101.0, 20190201.0, 20190301.0], {"units": "day as %Y%m%d.%f"}),
        ([201901.0, 201902.0, 201903.0], {"units": "month as %Y%m.%f"}),
        (["2019-01", "2019-02", "2019-03"], {}),
        (pd.period_range("2019-01", periods=3, freq="M"), {}),
    ],
)
def test_encodings_of_time(values, attrs):
    data = rain("month", 3)
    assert_same(as_cube(data.assign_coords(time=("time", values, attrs))), data)


def test_a_time_zone_keeps_the_local_date():
    data = rain("day", 5)
    local = data.assign_coords(time=data.indexes["time"].tz_localize("Africa/Nairobi"))
    assert_same(as_cube(local), data)


@pytest.mark.parametrize(
    ("calendar", "days"), [("noleap", 365), ("360_day", 360), ("all_leap", 366)]
)
@pytest.mark.parametrize("chunks", [None, 50])
def test_model_calendars_keep_every_dekads_total(calendar, days, chunks):
    time = xr.date_range("2019-01-01", periods=2 * days, calendar=calendar, use_cftime=True)
    data = (rain("day", 2 * days) / 10).assign_coords(time=time).assign_attrs(units="mm")
    dekad = (
        data.time.dt.year * 36
        + data.time.dt.month * 3
        + np.minimum((data.time.dt.day - 1) // 10, 2)
    )
    given = data.chunk(time=chunks) if chunks else data
    assert as_cube(given).sizes["time"] == 731
    np.testing.assert_allclose(as_cube(given, step="dekad"), data.groupby(dekad).sum(), rtol=1e-6)


def test_any_order():
    assert_same(as_cube(rain().isel(time=[3, 0, 5, 1, 4, 2])), rain())


@pytest.mark.parametrize(
    ("time", "message"),
    [
        (dates("dekad", 6)[[0, 1, 2, 2, 3, 4]], "duplicate times.*2019-01-21"),
        (pd.date_range("2019-01-01", periods=6, freq="h"), "one whole day"),
        (pd.date_range("2019-01-01", periods=6, freq="7D"), "not days, pentads, dekads or months"),
        (pd.date_range("2019-01-01", periods=6, freq="10D"), "not days, pentads, dekads or months"),
        (pd.date_range("2019-01-01", periods=6, freq="YS"), "not days, pentads, dekads or months"),
        (dates("day", 5).insert(2, pd.NaT), "no date"),
        (np.arange("1500-01", "1500-07", dtype="datetime64[M]"), "outside 1680"),
    ],
)
def test_times_that_are_refused(time, message):
    with pytest.raises(DrycastError, match=message):
        as_cube(rain().assign_coords(time=time))


def test_a_single_date_needs_its_step():
    with pytest.raises(DrycastError, match="single date"):
        as_cube(rain().isel(time=1))
    assert as_cube(rain().isel(time=1).assign_attrs(units="mm/dekad")).attrs["step"] == "dekad"


def test_gaps_become_missing_and_are_reported():
    data = rain("day", 31)
    with pytest.warns(DrycastWarning, match=r"1 of 31 days \(2019-01-13\)"):
        cube = as_cube(data.drop_isel(time=12), step="dekad")
    assert cube.isnull().all(["lat", "lon"]).values.tolist() == [False, True, False]


@pytest.mark.parametrize("chunks", [None, 1, 17])
@pytest.mark.parametrize("native", ["day", "pentad", "dekad"])
def test_months_match_pandas_and_unfinished_ones_are_dropped(native, chunks):
    data = rain(native, 130, start="2019-12-11").sel(time=slice(None, "2020-04-12"))
    expected = data.resample(time="MS").sum()[1:-1]
    assert_same(as_cube(data.chunk(time=chunks) if chunks else data, step="month"), expected)


def test_an_unfinished_last_dekad_is_dropped():
    data = rain("day", 30)
    assert as_cube(data, step="dekad").time.dt.day.values.tolist() == [1, 11]
    with pytest.raises(DrycastError, match="one whole month"):
        as_cube(data, step="month")


def test_temperatures_are_averaged_by_days():
    data = (rain(count=3) / 3).assign_attrs(units="degC")
    expected = data.weighted(lengths("dekad", 3)).mean("time")
    np.testing.assert_allclose(as_cube(data, step="month")[0], expected, rtol=1e-6)


def test_coarse_data_are_not_split():
    with pytest.raises(DrycastError, match="one value per month, but one per dekad is needed"):
        as_cube(rain("month"), step="dekad")


def test_a_total_with_a_preliminary_part_is_preliminary():
    data = rain().assign_coords(preliminary=("time", np.arange(6) == 5))
    assert as_cube(data, step="month")["preliminary"].values.tolist() == [False, True]
    with pytest.warns(DrycastWarning, match="gaps"):
        assert as_cube(data.drop_isel(time=2))["preliminary"].dtype == bool


@pytest.mark.parametrize(
    ("step", "values", "attrs"),
    [
        ("day", 2458485 + np.arange(6, dtype="f4"), {"units": "julian_day"}),
        ("day", 2458484.5 + np.arange(6), {}),
        ("day", 58484 + np.arange(6), {"units": "MJD"}),
        ("day", 20190101 + np.arange(6), {}),
        ("day", 20190101.5 + np.arange(6), {"units": "day as %Y%m%d.%f"}),
        ("day", 20190101 + np.arange(6), {"units": "YYYYMMDD"}),
        ("day", 2019010112 + 100 * np.arange(6), {}),
        ("day", 2019001 + np.arange(6), {}),
        ("dekad", [2019011, 2019012, 2019013, 2019021, 2019022, 2019023], {}),
        ("month", 201901 + np.arange(6), {}),
        ("month", np.round(2019 + (np.arange(6) + 0.5) / 12, 3), {"units": "year A.D."}),
    ],
)
def test_times_as_numbers(step, values, attrs):
    assert_same(as_cube(rain(step).assign_coords(time=("time", values, attrs))), rain(step))


@pytest.mark.parametrize("values", [np.arange(6), 2019 + np.arange(6), 20191301 + np.arange(6)])
def test_numbers_that_are_no_dates(values):
    with pytest.raises(DrycastError, match="cannot be read as dates"):
        as_cube(rain().assign_coords(time=values))


def test_daymets_calendar_is_no_gap_and_keeps_every_dekads_total():
    data = rain("day", 1827, (1, 1), "2016-01-01") / 10
    data = data[data.time.dt.day_of_year < 366].assign_attrs(units="mm/day")
    cube = as_cube(data)
    assert cube.sizes["time"] == 1827
    assert cube.notnull().all()
    assert cube.encoding["reinterpreted"]
    dekads = (data.time.dt.year * 12 + data.time.dt.month) * 3
    dekads = dekads + np.minimum((data.time.dt.day - 1) // 10, 2)
    np.testing.assert_allclose(as_cube(data, step="dekad"), data.groupby(dekads).sum(), rtol=1e-6)
    with pytest.warns(DrycastWarning, match="2 of 1826 days"):
        as_cube(data.drop_isel(time=40))


def test_a_record_that_stops_on_30_december_gains_no_day():
    assert as_cube(rain("day", 30, start="2020-12-01")).sizes["time"] == 30
