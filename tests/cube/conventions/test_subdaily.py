"""Parts of days, cell methods and time bounds, in files that are not ECMWF's."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from drycast import open_cube
from drycast.cube.door import as_cube
from drycast.errors import DrycastError, DrycastWarning
from era5 import assert_close, at_end, by_day, months, saved, showers
from sample_files import write_tifs


def rain(values, **attrs):
    return values.rename("rain").assign_attrs({"units": "mm"} | attrs)


def bounded(data, starts, ends):
    dataset = data.to_dataset().assign(time_bnds=(("time", "nv"), np.stack([starts, ends], 1)))
    dataset["time"].attrs["bounds"] = "time_bnds"
    dataset["time"].encoding = {"units": "hours since 2000-01-01", "dtype": "f8"}
    return dataset


@pytest.mark.parametrize(
    ("freq", "units", "factor"),
    [("30min", "mm/hr", 2), ("3h", "mm/3hr", 1), ("6h", "kg m-2 s-1", 1 / 21600)],
)
@pytest.mark.parametrize("chunks", [None, 7])
def test_rates_are_averaged(freq, units, factor, chunks):
    data = rain(showers(freq=freq) * factor, units=units)[1:]
    assert_close(
        as_cube(data.chunk(time=chunks) if chunks else data), by_day(showers(freq=freq))[1:]
    )


@pytest.mark.parametrize("stamp", [0, 3, 6])
def test_bounds_place_totals_wherever_they_are_stamped(tmp_path, stamp):
    sixes = showers(freq="6h")
    data = bounded(rain(at_end(sixes, stamp)), sixes["time"], at_end(sixes, 6)["time"])
    assert_close(
        open_cube(saved(data.isel(time=slice(1, None)), tmp_path / "a.nc")), by_day(sixes)[1:]
    )


@pytest.mark.parametrize(("shift", "word"), [(0, "starting"), (6, "ending")])
def test_totals_without_bounds_get_a_note_that_units_settle(shift, word):
    data = rain(at_end(showers(freq="6h"), shift))
    with pytest.warns(DrycastWarning, match=f"units='mm {word}'"):
        assert_close(as_cube(data), by_day(showers(freq="6h")))
    settled = as_cube(data[1:].assign_attrs(units=f"mm {word}"))
    assert_close(settled, by_day(showers(freq="6h"))[1:])


def test_a_running_total_is_not_summed():
    data = rain(at_end(showers().cumsum("time")))
    with pytest.raises(DrycastError, match="'mm since the start'"):
        as_cube(data)
    assert_close(as_cube(data.assign_attrs(units="mm since the start")), by_day(showers())[1:])


def test_bounds_that_leave_hours_out_are_refused(tmp_path):
    sample = showers()[::6]
    path = saved(bounded(rain(sample), sample["time"], at_end(sample)["time"]), tmp_path / "a.nc")
    with pytest.raises(DrycastError, match="one whole day"):
        open_cube(path)
    assert_close(open_cube(path, units="mm/hour"), by_day(sample) * 6)


def test_hours_on_a_model_calendar(tmp_path):
    threes = showers("2020-02-21", 8, freq="3h")
    time = xr.date_range("2020-02-21 01:30", periods=64, freq="3h", calendar="noleap")
    path = saved(
        rain(threes / 10800, units="kg m-2 s-1").assign_coords(time=time), tmp_path / "a.nc"
    )
    np.testing.assert_allclose(
        as_cube(open_cube(path), step="dekad")[0], threes.sum("time"), rtol=1e-5
    )


def test_hours_in_the_names_of_files(tmp_path):
    sixes = showers(days=2, freq="6h")
    files = write_tifs(tmp_path, sixes, lambda time: f"3IMERG.{time:%Y%m%d-S%H%M}00-E055959.tif")
    assert_close(open_cube(files, units="mm/6h"), by_day(sixes))


def test_hours_given_twice_are_refused():
    with pytest.raises(DrycastError, match=r"duplicate times.*2020-01-30 05:00"):
        as_cube(rain(showers()[np.r_[:6, 5:48]], units="mm/h"))


def test_sums_that_kept_a_rates_units(tmp_path):
    data = rain(months(), units="mm/day", cell_methods="time: sum")
    path = saved(data, tmp_path / "a.nc")
    with pytest.raises(DrycastError, match="--units INPUT=mm "):
        open_cube(path)
    with pytest.warns(DrycastWarning, match="--units INPUT=mm "):
        as_cube(data.chunk())
    assert_close(open_cube(path, units="mm"), months())


@pytest.mark.parametrize(
    ("units", "methods"),
    [("mm/day", "time: sum within days time: mean over days"), ("mm", "area: mean time: sum")],
)
def test_methods_that_suit_the_units_pass(units, methods):
    days = months()["time"].dt.days_in_month if "/" in units else 1
    assert_close(as_cube(rain(months() / days, units=units, cell_methods=methods)), months())


def test_means_labelled_as_totals_are_doubted(tmp_path):
    path = saved(rain(months(), cell_methods="time: mean"), tmp_path / "a.nc")
    with pytest.warns(DrycastWarning, match="'mm/day'"):
        open_cube(path)
    assert_close(open_cube(path, units="mm"), months())


def test_maxima_are_no_amounts(tmp_path):
    path = saved(rain(months(), cell_methods="time: maximum"), tmp_path / "a.nc")
    with pytest.raises(DrycastError, match="time: maximum"):
        open_cube(path)
    assert_close(open_cube(path, units="mm"), months())


def test_a_month_that_its_bounds_show_unfinished_is_dropped(tmp_path):
    starts = months().indexes["time"]
    ends = starts[1:].append(pd.DatetimeIndex(["2020-12-12"]))
    with pytest.warns(DrycastWarning, match="part of the month of 2020-12-01"):
        cube = open_cube(saved(bounded(rain(months()), starts, ends), tmp_path / "a.nc"))
    assert_close(cube, months()[:-1])


def test_bounds_show_the_step_of_a_single_date(tmp_path):
    starts = months().indexes["time"]
    data = bounded(rain(months()[:1] / 31, units="mm/day"), starts[:1], starts[1:2])
    assert_close(open_cube(saved(data, tmp_path / "a.nc")), months()[:1])
