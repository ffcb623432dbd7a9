"""ERA5 and ERA5-Land give the weather that they were made from, as files and as arrays."""

import dask
import numpy as np
import pandas as pd
import pytest
import xarray as xr

from drycast import open_cube, penman_monteith
from drycast.cube.door import as_cube
from drycast.errors import DrycastError, DrycastWarning
from drycast.io.opening import read_cube
from era5 import assert_close, at_end, by_day, download, months, saved, showers, since_midnight
from sample_files import pack

LAYOUTS = pytest.mark.parametrize("layout", ["old", "new"])


def _refuse(*args, **kwargs):
    raise AssertionError("a lazy call computed something")


@pytest.fixture(params=["file", "array", "lazy array"])
def read(request, tmp_path):
    """Saves a Dataset and reads it back, by each way in."""

    def read(dataset, units=None, role=None):
        path = saved(dataset, tmp_path / f"{len(list(tmp_path.iterdir()))}.nc")
        if request.param == "file":
            with dask.config.set(scheduler=_refuse):
                return read_cube(path, units=units, role=role)
        data = xr.load_dataarray(path)
        data.attrs |= {"units": units} if units else {}
        with dask.config.set(scheduler=_refuse):
            lazy = request.param == "lazy array"
            return as_cube(data.chunk({data.dims[0]: 50}) if lazy else data, role=role)

    read.lazy = request.param == "lazy array"
    return read


def a_day(totals):
    return totals / totals["time"].dt.days_in_month / 1000


@LAYOUTS
def test_monthly_means_are_amounts_a_day(read, layout):
    cube = read(download(a_day(months()), "tp", "avgad", layout))
    assert_close(cube, months())
    assert cube.encoding["read_as"] == "m/day (ERA5 monthly means)"
    assert cube.encoding["reinterpreted"]
    assert_close(as_cube(cube), months())


@LAYOUTS
@pytest.mark.parametrize("units", [None, "m/day", "negative m/day"])
@pytest.mark.parametrize("name", ["pev", "e"])
def test_evaporation_is_negative(read, layout, name, units):
    cube = read(download(-a_day(months()), name, "avgad", layout), units)
    assert_close(cube, months())
    assert cube.attrs["quantity"] == "refet"
    assert_close(as_cube(cube), months())


def test_mean_rates_of_evaporation(read):
    assert_close(read(download(-a_day(months()) / 86.4, "mper", "avgid")), months())


def test_evaporation_that_was_turned_round_stays_so(read):
    turned = download(a_day(months()), "pev", "avgad")
    if read.lazy:
        with pytest.raises(DrycastError, match="units='positive m/day'"):
            read(turned).compute()
    assert_close(read(turned, "positive m/day" if read.lazy else None), months())


def test_given_units_win(tmp_path):
    cube = open_cube(saved(download(months() / 1000, "tp", "avgad"), tmp_path / "a.nc"), units="m")
    assert_close(cube, months())
    assert "reinterpreted" not in cube.encoding


def test_months_that_were_summed_from_hours_are_totals(read):
    assert_close(read(download(months() / 1000, "tp", "accum")), months())


def test_monthly_means_in_other_units_are_doubted(read):
    converted = download(months(), "tp", "avgad")
    converted["tp"].attrs["units"] = "mm"
    with pytest.warns(DrycastWarning, match="units='mm/month'"):
        assert_close(read(converted), months())
    assert_close(read(converted, "mm/month"), months())


def test_one_month_shows_its_step(read):
    assert_close(read(download(a_day(months(1)), "tp", "avgad")), months(1))


@pytest.mark.parametrize("marked_by", ["dimension", "coordinate"])
def test_era5t_is_preliminary(read, marked_by):
    early = np.arange(24) >= 22
    means = a_day(months()).where(lambda x: (x["lon"] > 28) | (x["lat"] < -14.9))  # sea
    if marked_by == "dimension":
        late = xr.DataArray(early, dims="time")
        both = xr.concat([means.where(~late), means.where(late)], pd.Index([1, 5], name="expver"))
        data = download(both.transpose("time", ...), layout="old")
    else:
        data = download(means, "tp", "avgad")
        data["expver"] = ("valid_time", np.where(early, "0005", "0001"))
    cube = read(data)
    assert_close(cube, months().where(means.notnull()))
    assert "expver" not in cube.coords
    if not (read.lazy and marked_by == "dimension"):
        np.testing.assert_array_equal(cube["preliminary"], early)


@LAYOUTS
@pytest.mark.parametrize("cell", [0.1, 0.25])
@pytest.mark.parametrize("stamped", [at_end, since_midnight])
def test_hours_make_whole_days(read, layout, stamped, cell):
    hours = showers(cell=cell)
    calendar_days = stamped(hours / 1000).sel(time=slice("2020-01-31", "2020-02-04"))
    assert_close(read(download(calendar_days, layout=layout)), by_day(hours)[1:-1])


def test_a_single_value_does_not_depend_on_what_else_is_read(tmp_path):
    cube = open_cube(saved(download(since_midnight(showers() / 1000)), tmp_path / "a.nc"))
    np.testing.assert_allclose(cube[2, 1, 1], by_day(showers())[2, 1, 1], rtol=1e-5)


def test_a_missing_hour_makes_a_missing_day(read):
    with pytest.warns(DrycastWarning, match=r"1 of 6 days \(2020-01-31"):
        cube = read(download(at_end(showers() / 1000).drop_isel(time=30)))
    assert_close(cube, by_day(showers()).where(lambda x: x["time"].dt.day != 31))


@LAYOUTS
def test_era5_land_at_midnight_holds_the_day_before(read, layout):
    days = by_day(showers(cell=0.1))
    cube = read(download(at_end(days / 1000, 24), layout=layout))
    assert_close(cube, days)
    assert cube.encoding["reinterpreted"]


def test_midnight_totals_that_could_be_either(read):
    days = by_day(showers())
    data = download(at_end(days / 1000, 24)).drop_vars("expver")
    with pytest.warns(DrycastWarning, match="units='m since 00 UTC'.*'m starting'"):
        assert_close(read(data), days)
    assert_close(read(data, "m since 00 UTC"), days)
    assert_close(read(data, "m starting"), at_end(days, 24))


@LAYOUTS
@pytest.mark.parametrize("kept", [slice(5, None, 6), slice(11, None, 24), np.r_[5, 11, 29, 35]])
def test_a_sample_of_hours_is_never_summed(read, layout, kept):
    with pytest.raises(DrycastError, match=r"Get (all 24 hours|every hour)"):
        read(download(at_end(showers() / 1000)[kept], layout=layout))


def test_the_advice_for_samples_of_hours_works(read):
    hours = showers(cell=0.1)
    land = download(since_midnight(hours / 1000)[5::6])
    assert_close(read(land), by_day(hours))
    assert_close(read(land, "m since 00 UTC"), by_day(hours))
    threes = download(at_end(showers(freq="3h") / 1000, 3))
    assert_close(read(threes, "m ending"), by_day(showers(freq="3h")))
    assert_close(read(threes, "m/3h"), by_day(showers(freq="3h")))


@pytest.mark.parametrize("how", ["sum", "mean"])
def test_daily_statistics(tmp_path, how):
    data = download(by_day(showers() / 1000, how)).drop_vars("expver")
    data["valid_time"].attrs["time_shift"] = "-1 days +23:00:00"
    data.attrs["history"] = f"earthkit.transforms.aggregate.temporal.daily_reduce(tp, how={how})"
    path = saved(data, tmp_path / f"total_precipitation_0_daily-{how}.nc")
    assert_close(open_cube(path), by_day(showers()))
    assert_close(as_cube(xr.load_dataarray(path)), by_day(showers()))
    assert_close(open_cube(path.rename(tmp_path / "a.nc")), by_day(showers()))
    with pytest.warns(DrycastWarning, match="for means, 'm/hour'"):
        as_cube(xr.load_dataarray(tmp_path / "a.nc"))


@pytest.mark.parametrize("stamped", [at_end, since_midnight])
def test_radiation(read, stamped):
    cube = read(download(stamped(showers() * 2e6), "ssrd"))
    assert_close(cube, by_day(showers() * 2e6))
    assert cube.attrs["units"] == "J m**-2 day-1"


@pytest.mark.parametrize(
    ("role", "units", "how"),
    [
        (None, None, "mean"),
        ("tmin", None, "min"),
        ("tmax", None, "max"),
        (None, "K daily maximum", "max"),
    ],
)
def test_hourly_temperature(read, role, units, how):
    celsius = 20 + showers()
    cube = read(download(celsius + 273.15, "t2m", "instant"), units, role)
    assert_close(cube, by_day(celsius, how))


@pytest.mark.parametrize(
    ("stamped", "first", "steps"),
    [(at_end, "2020-01-29 18:00", 12), (since_midnight, "2020-01-29", 24)],
)
def test_cfgribs_forecasts_and_steps(read, stamped, first, steps):
    hours = stamped(showers() / 1000)
    issued = xr.DataArray(pd.date_range(first, "2020-02-04 18:00", freq=f"{steps}h"), dims="time")
    step = xr.DataArray(pd.to_timedelta(np.arange(1, steps + 1), "h"), dims="step")
    valid = issued + step
    values = hours.reindex(time=valid.values.ravel()).values.reshape(*valid.shape, 2, 3)
    coords = {"time": issued, "step": step, "lat": hours["lat"], "lon": hours["lon"]}
    attrs = {"units": "m", "GRIB_stepType": "accum"}
    data = xr.DataArray(values, coords, name="tp", attrs=attrs).assign_coords(valid_time=valid)
    cube = read(data.to_dataset())
    assert_close(cube.dropna("time") if read.lazy else cube, by_day(showers()))


def test_cfgribs_monthly_means_go_by_their_valid_time(read):
    means = a_day(months()).rename("tp").assign_attrs(units="m", GRIB_stepType="avgad")
    valid = ("time", at_end(means, 6)["time"].values)
    data = at_end(means, -6).assign_coords(valid_time=valid, step=np.timedelta64(12, "h"))
    assert_close(read(data.to_dataset()), months())


@pytest.mark.parametrize("variable", ["tp", "accum"])
def test_a_zip_of_totals_and_instants(tmp_path, variable):
    both = {
        "accum": download(at_end(showers() / 1000)),
        "instant": download(showers() + 290, "t2m"),
    }
    files = [saved(x, tmp_path / f"data_stream-oper_stepType-{k}.nc") for k, x in both.items()]
    cube = open_cube(pack(tmp_path / "a.zip", files), variable=variable)
    assert_close(cube, by_day(showers()))


def test_real_monthly_means(reference):
    path = reference / "formats" / "data_stream-moda_stepType-avgad.nc"
    cube = open_cube(path)
    assert float(cube.mean()) == pytest.approx(158.6, abs=0.05)
    np.testing.assert_array_equal(as_cube(xr.load_dataarray(path)), cube)


def test_reference_et_from_hours_equals_that_from_days():
    celsius, joules = 20 + 2 * showers(), showers() * 2e6
    wind = xr.full_like(by_day(celsius), 2)
    dewpoint = xr.full_like(wind, 12).assign_attrs(units="degC")
    kelvin = download(celsius + 273.15, "t2m", "instant")["t2m"]
    from_hours = penman_monteith(
        kelvin,
        kelvin,
        radiation=download(at_end(joules), "ssrd")["ssrd"],
        wind=(wind * 10).assign_attrs(units="0.1 m/s"),
        dewpoint=dewpoint,
        elevation=1000,
    )
    from_days = penman_monteith(
        *(by_day(celsius, how).assign_attrs(units="degC") for how in ("min", "max")),
        radiation=(by_day(joules) / 1e6).assign_attrs(units="MJ m-2 day-1"),
        wind=wind.assign_attrs(units="m/s"),
        dewpoint=dewpoint,
        elevation=1000,
    )
    assert_close(from_hours, from_days)
