"""Groups, named bands, R's rasters and GRIB."""

import sys

import netCDF4
import numpy as np
import pandas as pd
import pytest
import xarray as xr

from drycast import open_cube, open_map
from drycast.cube.door import as_cube
from drycast.errors import AmbiguousVariable, DrycastError, DrycastWarning
from era5 import assert_close, at_end, by_day, months, showers, since_midnight
from sample_files import assert_same, pack, rain, write_tif


@pytest.mark.slow
def test_imergs_group(tmp_path):
    halves = showers(days=1, freq="30min")
    for n, time in enumerate(halves.indexes["time"]):
        seconds = (time - pd.Timestamp("1980-01-06")).total_seconds()
        attrs = {"units": "seconds since 1980-01-06 00:00:00 UTC", "calendar": "julian"}
        rate = (halves[[n]] * 2).assign_attrs(units="mm/hr").transpose("time", "lon", "lat")
        grid = xr.Dataset({"precipitation": rate, "randomError": rate / 3})
        grid = grid.assign_coords(time=("time", [seconds], attrs))
        grid["time_bnds"] = ("time", "nv"), [[seconds, seconds + 1799]]
        grid.to_netcdf(tmp_path / f"3B-HHR.{n}.HDF5", group="Grid")
    assert_close(open_cube(tmp_path, variable="precipitation"), by_day(halves))
    with pytest.raises(AmbiguousVariable, match="precipitation, randomError"):
        open_cube(tmp_path)


def test_groups_share_the_coordinates_above_them(tmp_path):
    data, path = rain(), tmp_path / "a.nc"
    xr.Dataset(coords=data.coords).to_netcdf(path)
    with netCDF4.Dataset(path, "a") as file:
        for group, factor in (("gauge", 1), ("satellite/v2", 2)):
            variable = file.createVariable(f"{group}/rain", "f4", data.dims)
            variable[:], variable.units = data.values * factor, "mm"
    assert_same(open_cube(path, variable="gauge/rain"), data)
    assert_same(open_cube(path, variable="/satellite/v2/rain"), data * 2)
    for variable in (None, "rain"):
        with pytest.raises(AmbiguousVariable, match="gauge/rain, satellite/v2/rain"):
            open_cube(path, variable=variable)


def nameless(path, values, lat, lon, **attrs):
    """An HDF5 file without dimension scales, as the netCDF library shows it."""
    arrays = {"Data/rain": values, "Geo/Latitude": lat, "Geo/Longitude": lon}
    with netCDF4.Dataset(path, "w") as file:
        for name, array in arrays.items():
            dims = [f"phony_dim_{len(file.dimensions) + n}" for n in range(array.ndim)]
            for dim, size in zip(dims, array.shape, strict=True):
                file.createDimension(dim, size)
            file.createVariable(name, "f4", dims)[:] = array
        file["Data/rain"].setncatts({"Units": "mm/day"} | attrs)
    return path


@pytest.mark.parametrize("form", ["rows", "columns", "maps of coordinates", "square"])
def test_hdf5_without_dimension_scales(tmp_path, form):
    data = rain("day", 1, (4, 4) if form == "square" else (4, 5))
    values, lat, lon = data.values[0], data["lat"].values, data["lon"].values
    if form == "maps of coordinates":
        lon, lat = np.meshgrid(lon, lat)
    values = values.T if form in ("columns", "square") else values
    attrs = {"DimensionNames": "nlon,nlat"} if form == "square" else {}
    assert_same(open_cube(nameless(tmp_path / "a_20190101.h5", values, lat, lon, **attrs)), data)


def test_a_square_that_could_lie_either_way_is_refused(tmp_path):
    data = rain("day", 1, (4, 4))
    path = nameless(tmp_path / "a_20190101.h5", data.values[0], data.lat.values, data.lon.values)
    with pytest.raises(DrycastError, match="does not name the dimensions"):
        open_cube(path)


@pytest.mark.parametrize(
    ("step", "count", "form"),
    [
        ("month", 5, "{time:%Y%m}_{name}"),
        ("month", 14, "{name}_{time:%Y%m}"),
        ("day", 4, "{time:%Y%m%d}_{name}"),
        ("dekad", 4, "{time:%Y_%m_%d}_{name}"),
        ("month", 12, "{n}_{name}"),
        ("month", 24, "1_{n}_{name}"),
    ],
)
@pytest.mark.parametrize("names", [["pr"], ["2m_t", "pr", "pr_2"]])
def test_earth_engines_bands(tmp_path, step, count, form, names):
    data = rain(step, count)
    bands = {
        form.format(time=time, n=n, name=name): data[n] * (1 if name == "pr" else 2)
        for n, time in enumerate(data.indexes["time"])
        for name in names
    }
    bands = dict(sorted(bands.items()))
    file = tmp_path / ("ee_2019-2020.tif" if count == 24 else "ee_2019.tif")
    write_tif(file, xr.concat(bands.values(), "time"), descriptions=list(bands))
    assert_same(open_cube(file, units="mm", variable="pr" if names[1:] else None), data)
    if names[1:]:
        with pytest.raises(AmbiguousVariable, match=r"variables: 2m_t, pr, pr_2\."):
            open_cube(file, units="mm")


def write_grd(path, data, order="BIL", sample="<f4", **keys):
    values = data.fillna(-32768).values[:, ::-1]
    axes = {"BIL": (1, 0, 2), "BIP": (1, 2, 0), "BSQ": (0, 1, 2)}[order]
    values.transpose(axes).astype(sample).tofile(path.with_suffix(".gri"))
    keys = {
        "nrows": 4, "ncols": 5, "xmin": 30, "xmax": 32.5, "ymin": -10.5, "ymax": -8.5,
        "projection": "+proj=longlat +datum=WGS84",
        "datatype": {"f4": "FLT4S", "f8": "FLT8S", "i2": "INT2S"}[sample[1:]],
        "byteorder": "big" if ">" in sample else "little",
        "nbands": len(data), "bandorder": order, "nodatavalue": -32768,
        "layername": ":".join(data.indexes["time"].strftime("X%Y.%m.%d")),
    } | keys  # fmt: skip
    path.write_text("[general]\n" + "".join(f"{key}={text}\n" for key, text in keys.items()))
    return path


@pytest.mark.parametrize(("order", "sample"), [("BIL", "<f8"), ("BIP", ">i2"), ("BSQ", ">f4")])
def test_rs_rasters(tmp_path, order, sample):
    data = rain().where(lambda x: x > 5)
    path = write_grd(tmp_path / "a.grd", data, order, sample)
    for name in (path, path.with_suffix(".gri"), tmp_path):
        assert_same(open_cube(name, units="mm"), data)
    assert_same(open_cube(pack(tmp_path / "a.zip", list(tmp_path.iterdir())), units="mm"), data)


def test_rs_z_dates_and_projections(tmp_path):
    z = "Date:" + ":".join(rain().indexes["time"].strftime("%Y-%m-%d"))
    names = ":".join(f"layer.{n}" for n in range(1, 7))
    path = write_grd(tmp_path / "a.grd", rain(), layername=names, zvalues=z)
    assert_same(open_cube(path, units="mm"), rain())
    utm = {"xmin": 499000, "xmax": 504000, "ymin": 0, "ymax": 4000}
    write_grd(path, rain()[:1], projection="+proj=utm +zone=36 +datum=WGS84", **utm)
    with pytest.warns(DrycastWarning, match="reprojected"):
        assert float(open_map(path)["lon"].mean()) == pytest.approx(33.01, abs=0.02)


def test_rs_raster_needs_its_values(tmp_path):
    path = write_grd(tmp_path / "a.grd", rain())
    path.with_suffix(".gri").write_bytes(b"1234")
    with pytest.raises(DrycastError, match=r"a\.gri is truncated"):
        open_cube(path, units="mm")
    path.with_suffix(".gri").unlink()
    with pytest.raises(DrycastError, match=r"Put its a\.gri beside it"):
        open_cube(path, units="mm")


def write_grib(path, data, issued, starts=None, *, edition=1, **keys):
    """Each of `data` is valid at its time, and covers the hours since its start or its issue."""
    eccodes = pytest.importorskip("eccodes")
    grid = {
        "Ni": 3, "Nj": 2, "iDirectionIncrementInDegrees": 0.25,
        "jDirectionIncrementInDegrees": 0.25,
        "latitudeOfFirstGridPointInDegrees": -14.75, "latitudeOfLastGridPointInDegrees": -15,
        "longitudeOfFirstGridPointInDegrees": 28, "longitudeOfLastGridPointInDegrees": 28.5,
    }  # fmt: skip
    hour = pd.Timedelta(hours=1)
    starts = issued if starts is None else starts
    with path.open("ab") as file:
        for values, valid, issue, start in zip(
            data.values, data.indexes["time"], issued, starts, strict=True
        ):
            steps = {"stepRange": f"{(start - issue) // hour}-{(valid - issue) // hour}"}
            when = {"dataDate": int(f"{issue:%Y%m%d}"), "dataTime": issue.hour * 100}
            handle = eccodes.codes_grib_new_from_samples(f"regular_ll_sfc_grib{edition}")
            told = grid | when | {"stepType": "accum", "paramId": 228} | keys | steps
            for key, value in (told | {"bitsPerValue": 24, "bitmapPresent": 1}).items():
                eccodes.codes_set(handle, key, value)
            eccodes.codes_set_values(handle, np.nan_to_num(values[::-1].ravel(), nan=9999))
            eccodes.codes_write(handle, file)
            eccodes.codes_release(handle)
    return path


@pytest.mark.parametrize("kind", ["ERA5", "ERA5-Land", "ERA5-Land at 00 UTC", "forecast"])
def test_accumulations_in_grib(tmp_path, kind):
    hours = showers(days=3).where(lambda x: x["lon"] > 28)
    starts, path, six = hours.indexes["time"], tmp_path / "a.grib", pd.Timedelta(hours=6)
    if kind == "ERA5":
        write_grib(path, at_end(hours / 1000), (starts - six).floor("12h") + six, starts)
    elif kind == "forecast":
        write_grib(path, at_end(hours.cumsum("time", skipna=False) / 1000)[5::6], starts[[0] * 12])
    else:
        kept = slice(23, None, 24) if "00" in kind else slice(None)
        write_grib(path, since_midnight(hours / 1000)[kept], starts.floor("D")[kept])
    expected = by_day(hours).where(hours["lon"] > 28)
    assert_close(open_cube(path), expected)
    assert list(tmp_path.iterdir()) == [path]
    pytest.importorskip("cfgrib")
    assert_close(as_cube(xr.load_dataarray(path, engine="cfgrib", indexpath="")), expected)


def test_buckets_that_empty_every_six_hours_in_grib_2(tmp_path):
    threes = showers(days=2, freq="3h")
    buckets = threes.copy(data=threes.values.reshape(-1, 2, 2, 3).cumsum(1).reshape(threes.shape))
    starts = threes.indexes["time"]
    for n in range(len(starts)):
        step = at_end(buckets, 3)[[n]], starts[:1], starts[[n]].floor("6h")
        write_grib(tmp_path / f"f{n:03}.grib2", *step, edition=2, paramId=228228)
    assert_close(open_cube(tmp_path), by_day(threes))


def test_monthly_means_and_several_variables_in_grib(tmp_path):
    means = at_end(months() / months()["time"].dt.days_in_month / 1000, 6)
    issued, path = at_end(means, -12).indexes["time"], tmp_path / "a.grib"
    write_grib(path, means, issued, marsStream="moda")
    write_grib(path, -means, issued, marsStream="moda", paramId=228251)
    for variable in ("tp", "pev"):
        assert_close(open_cube(path, variable=variable), months())
    path.write_bytes(path.read_bytes()[:-20])
    with pytest.raises(DrycastError, match="truncated"):
        open_cube(path, variable="tp")


def test_a_real_forecast_of_five_days_is_no_record(reference):
    pytest.importorskip("eccodes")
    with pytest.raises(DrycastError, match="120 hours from 2016-09-25"):
        open_cube(reference / "formats" / "tp_sfc.grib")


def test_grib_without_its_extra(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "eccodes", None)
    (tmp_path / "a.grib").write_bytes(b"GRIB" + bytes(100))
    with pytest.raises(DrycastError, match="pip install eccodes"):
        open_cube(tmp_path / "a.grib")
