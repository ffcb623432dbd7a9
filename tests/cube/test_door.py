"""Dimensions, units and missing values: an ordinary input gives the cube of a clean one."""

import itertools

import numpy as np
import pytest
import xarray as xr

from drycast.cube import vouched_for
from drycast.cube.door import as_cube, as_map
from drycast.errors import DrycastError, DrycastWarning, MissingUnits
from sample_files import assert_same, lengths, rain


def test_a_clean_cube_is_not_copied():
    data = rain(count=150)
    cube = as_cube(as_cube(data), "precip", step="dekad")
    assert np.shares_memory(cube.values, data.values)
    assert cube.attrs == {
        "long_name": "precipitation",
        "units": "mm",
        "step": "dekad",
        "quantity": "precip",
    }


def test_the_callers_array_is_left_alone():
    data = (rain() / 25).assign_attrs(units="in").rename(lat="y")
    data.values[0, 0, :2] = -9999, -1e-5
    before = data.copy(deep=True)
    as_cube(data)
    xr.testing.assert_identical(data, before)


def test_a_lazy_input_stays_lazy(no_compute):
    data = rain("day", 70).chunk(time=7, lat=2).assign_attrs(units="m")
    assert as_cube(data.isel(lat=slice(None, None, -1)), step="month").chunks


def test_lazy_cubes_of_the_same_data_share_a_name():
    names = {as_cube(rain().chunk().assign_attrs(units=x)).data.name for x in ("mm", "mm", "cm")}
    assert len(names) == 2


@pytest.mark.parametrize("order", list(itertools.permutations(["time", "lat", "lon"])))
def test_dimensions_in_any_order(order):
    assert_same(as_cube(rain().transpose(*order)), rain())


@pytest.mark.parametrize(
    "names",
    [
        ("valid_time", "latitude", "longitude"),
        ("TIME", "LATITUDE", "LONGITUDE"),
        ("T", "Y", "X"),
        ("when", "y", "x"),
    ],
)
def test_dimension_names(names):
    assert_same(as_cube(rain().rename(dict(zip(rain().dims, names, strict=True)))), rain())


def test_coordinates_that_are_not_dimensions():
    data = rain()
    coords = {"latitude": ("y", data.lat.values), "longitude": ("x", data.lon.values)}
    coords |= {"valid_time": ("step", data.time.values), "y": range(4), "x": range(5)}
    coords |= {"time": data.time.values[0]}  # when a forecast was issued
    assert_same(
        as_cube(xr.DataArray(data.values, coords, ("step", "y", "x"), attrs=data.attrs)), data
    )


def test_two_dimensional_coordinates_must_be_regular():
    data = rain()
    lon, lat = np.meshgrid(data.lon, data.lat)
    bare = data.rename(lat="y", lon="x").assign_coords(y=range(4), x=range(5))
    assert_same(as_cube(bare.assign_coords(lat=(("y", "x"), lat), lon=(("y", "x"), lon))), data)
    with pytest.raises(DrycastError, match="not on a grid of latitude and longitude"):
        as_cube(bare.assign_coords(lat=(("y", "x"), lat + lon / 9), lon=(("y", "x"), lon)))


def test_singleton_dimensions_go_and_longer_ones_stay():
    assert_same(as_cube(rain().expand_dims(lev=[0.0], band=1)), rain())
    assert as_cube(rain().expand_dims(member=2)).dims == ("time", "member", "lat", "lon")
    assert as_cube(rain(shape=(1, 1))).shape == (6, 1, 1)


def test_one_station_and_none():
    series = rain().isel(lat=0, lon=0, drop=True)
    assert_same(as_cube(series), series)
    assert as_cube(series.expand_dims(site=[b"Caia "])).station.values.tolist() == ["Caia"]


def test_stations_are_known_by_their_coordinates():
    data = rain().isel(lon=0, drop=True).drop_vars("lat").rename(lat="n")
    data = data.assign_coords(
        latitude=("n", [1, 2, 3, 4]), longitude=("n", [5, 6, 7, 8]), name=("n", list("abcd"))
    )
    cube = as_cube(data)
    assert cube.dims == ("time", "station")
    assert cube.sel(station="c").lon == 7
    with pytest.raises(DrycastError, match="station a twice"):
        as_cube(data.assign_coords(n=list("abca")))


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (rain().to_dataset(), "Dataset of precip"),
        (rain().values, "ndarray"),
        (rain().astype(str), "not numbers"),
        (rain().isel(time=0, drop=True), "no time dimension"),
        (rain().drop_vars("time"), "cannot be read as dates"),
        (rain().drop_vars("lat"), "no lat coordinates"),
        (rain().isel(time=[]), "no time steps"),
        (rain().isel(lat=[0, 1, 1]), "same lat twice"),
        (rain().assign_coords(lat=[1, 2, np.nan, 4]), "cannot be degrees"),
    ],
)
def test_what_is_no_record(data, message):
    with pytest.raises(DrycastError, match=message):
        as_cube(data, "precip")


@pytest.mark.parametrize("step", ["day", "pentad", "dekad", "month"])
@pytest.mark.parametrize(
    ("units", "mm", "rate"),
    [
        ("mm", 1, False),
        ("Millimeters", 1, False),
        ("mm/{step}", 1, False),
        ("kg m-2", 1, False),
        ("m", 1000, False),
        ("inches", 25.4, False),
        ("0.1 mm", 0.1, False),
        ("mm/day", 1, True),
        ("mm d-1", 1, True),
        ("mm day^-1", 1, True),
        ("mm.d⁻¹", 1, True),
        ("mm per day", 1, True),
        ("mm/hr", 24, True),
        ("kg m-2 s-1", 86400, True),
        ("kg m**-2 s**-1", 86400, True),
        ("kg/m^2/s", 86400, True),
    ],
)
def test_units_of_amounts_use_each_steps_true_length(step, units, mm, rate):
    data = rain(step, 14, start="2020-01-01")
    given = data / (mm * (lengths(step, 14, "2020-01-01") if rate else 1))
    assert_same(as_cube(given.assign_attrs(units=units.format(step=step)), "precip"), data)


@pytest.mark.parametrize(
    ("units", "freezing", "degree"),
    [("K", 273.15, 1), ("°C", 0, 1), ("degree_C", 0, 1), ("°F", 32, 1.8), ("degF", 32, 1.8)],
)
def test_temperatures(units, freezing, degree):
    celsius = rain() / 2 - 10
    cube = as_cube((celsius * degree + freezing).assign_attrs(units=units))
    np.testing.assert_allclose(cube, celsius, atol=1e-4)
    assert (cube.attrs["units"], cube.attrs["quantity"]) == ("degC", "temperature")


def test_scaled_integers_with_a_declared_fill():
    data = rain().where(rain() > 10)
    packed = ((data - 5) * 100).fillna(32000).astype(np.int16)
    packed.attrs = {"units": "mm", "scale_factor": 0.01, "add_offset": 5.0, "_FillValue": 32000}
    assert_same(as_cube(packed), data)


def test_no_units():
    bare = rain().drop_attrs().assign_attrs(source="gauges.nc")
    with pytest.raises(MissingUnits, match=r"gauges\.nc has no units.*--units"):
        as_cube(bare)
    assert as_cube(bare, "other").attrs["units"] == "1"


@pytest.mark.parametrize(
    ("units", "quantity", "message"),
    [
        ("K", "precip", "must be a depth"),
        ("mm", "temperature", "must be a temperature"),
        ("mm/month", "precip", "one value per dekad"),
    ],
)
def test_wrong_units_are_refused_at_once(units, quantity, message, no_compute):
    with pytest.raises(DrycastError, match=message):
        as_cube(rain().chunk().assign_attrs(units=units), quantity)


@pytest.mark.parametrize(
    ("factor", "units", "quantity", "message"),
    [
        (1, "m", "precip", "impossible .* mm in a dekad"),
        (1, "kg m-2 s-1", "precip", "impossible"),
        (1, "K", "temperature", "impossible temperature"),
        (1, "mm/day", "refet", "impossible"),
        (0.08, "mm", "refet", "daily means"),
    ],
)
def test_impossible_magnitudes_are_refused_when_read(factor, units, quantity, message):
    cube = as_cube((rain() * factor).chunk().assign_attrs(units=units), quantity)
    with pytest.raises(DrycastError, match=message):
        cube.compute()


def test_daily_means_are_caught_though_a_desert_runs_high():
    means = xr.full_like(rain(count=36), 5)
    means[15, 0, 0] = 19
    with pytest.raises(DrycastError, match="daily means"):
        as_cube(means, "refet")


@pytest.mark.parametrize(
    ("step", "count", "lat"), [("day", 1, 0), ("dekad", 6, 60), ("dekad", 36, 85)]
)
def test_dull_days_winters_and_the_arctic_may_have_little_refet(step, count, lat):
    data = xr.full_like(rain(step, count, (11, 11)), 1).assign_attrs(units="mm/day")
    assert as_cube(data.assign_coords(lat=data.lat + lat), "refet").max() <= 11


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("fill", [-9999, -999, -99.9, -99999.99, 9.96921e36, -3.4028235e38, 1e20])
def test_undeclared_fills_are_masked_before_units_change(fill, dtype):
    data = rain().where(rain() > 30)
    given = (data / 25.4).astype(dtype).fillna(dtype(fill)).assign_attrs(units="in")
    assert_same(as_cube(given), data)
    assert_same(as_map(given.isel(time=[0]), "map") * np.float32(25.4), data[0])


def test_several_fills_at_once():
    data = rain()
    data.values[0, 0, :3] = -9999, -999, -99.9
    assert as_cube(data).isnull().sum() == 3


def test_rounding_noise_is_zero_but_other_negative_rain_is_refused():
    data = rain()
    data[0, 0, 0] = -1e-4
    assert as_cube(data)[0, 0, 0] == 0
    data[0, 0, 0] = -1
    with pytest.raises(DrycastError, match=r"negative rain \(-1 mm\)"):
        as_cube(data)


def test_years_of_zeros_earn_a_warning_only_in_a_wet_cell():
    data = rain("month", 60)
    data[12:24, 0, 0] = 0
    with pytest.warns(DrycastWarning, match="whole years of exact zeros"):
        assert_same(as_cube(data), data)
    data[:, 0, 0] /= 100
    as_cube(data)


def test_a_map_has_one_value_per_place():
    with pytest.raises(DrycastError, match="6 time steps"):
        as_map(rain(), "whc")
    assert as_map(xr.DataArray(120), "whc").item() == 120


def test_a_cube_that_is_vouched_for_passes_the_door_once():
    cube = vouched_for(as_cube(rain().chunk(), "precip"))
    assert as_cube(cube.isel(lat=[0]), "precip").data.name == cube.isel(lat=[0]).data.name
    with pytest.raises(DrycastError, match="negative rain"):  # arithmetic ends the trust
        as_cube((cube - 50).assign_attrs(cube.attrs), "precip").compute()
