"""NetCDF, Zarr and GeoTIFF, one file or many."""

import os
import pickle
from dataclasses import replace
from datetime import date

import numpy as np
import pytest
import rasterio
import rasterio.warp
import xarray as xr

from drycast.cube.space.grid import tile_chunks
from drycast.errors import AmbiguousVariable, DrycastError, DrycastWarning, MissingUnits
from drycast.io.opening.cubes import open_cube, open_map, read_cube
from drycast.io.readers.files import dates_by_file, read_files
from drycast.io.readers.grids import record as grids
from drycast.io.readers.parts import Part
from drycast.io.readers.reading import Reading
from drycast.io.store.writing import write_store
from sample_files import assert_same, dates, gzipped, rain, write_tif, write_tifs

MM = Reading(units="mm")


def saved(path, data, **options):
    data.to_netcdf(path, **options)
    return path


@pytest.fixture
def opened(monkeypatch):
    """The names of the files opened so far."""
    names, original = [], Part.local
    monkeypatch.setattr(
        Part, "local", lambda self, *a, **k: names.append(self.path.name) or original(self, *a, **k)
    )
    return names


@pytest.mark.parametrize("form", ["NETCDF4", "NETCDF3_CLASSIC", "NETCDF3_64BIT"])
def test_netcdf_in_any_shape(tmp_path, form):
    odd = (
        rain()
        .isel(lat=slice(None, None, -1))
        .expand_dims("lev")
        .transpose("lon", "lev", ..., "time")
    )
    path = saved(tmp_path / "a.nc", odd.rename(lat="Y", lon="X", time="T"), format=form)
    assert_same(open_cube(path), rain())


def test_netcdf_files_in_any_order_and_a_glob(tmp_path):
    folder = tmp_path / "chuva de São Tomé"
    folder.mkdir()
    pieces = [rain()[4:], rain()[:1].isel(lat=slice(None, None, -1)), rain()[1:4]]
    files = [saved(folder / f"{n} ª.nc", piece) for n, piece in enumerate(pieces)]
    for paths in (files, files[::-1], str(folder / "*.nc"), folder, [files[0], folder]):
        assert_same(open_cube(paths), rain())
    assert open_cube(files).attrs["source"] == "0 ª.nc and 2 more files"
    assert [len(days) for days in dates_by_file(files, Reading()).values()] == [2, 1, 3]


def test_a_name_with_brackets_is_no_glob(tmp_path):
    assert_same(open_cube(str(saved(tmp_path / "rain [1].nc", rain()))), rain())


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("none.nc", "does not exist"),
        ("*.nc", "No file matches"),
        ("", "no data files"),
        ("x" * 300, "does not exist"),
    ],
)
def test_paths_that_name_nothing(tmp_path, name, message):
    with pytest.raises(DrycastError, match=message):
        open_cube(tmp_path / name)


def test_a_misspelt_source():
    with pytest.raises(DrycastError, match="Did you mean 'chirps-v3-dekad'"):
        open_cube("chirps-v3-dekads")


def test_several_variables_are_listed(tmp_path):
    data = xr.Dataset(
        {"precip": rain(), "numgauge": rain() * 0, "crs": 0}, attrs={"note": "Made up."}
    )
    path = saved(tmp_path / "a.nc", data)
    with pytest.raises(
        AmbiguousVariable, match=r"a\.nc holds several variables: precip, numgauge\."
    ):
        open_cube(path)
    with pytest.raises(DrycastError, match="Did you mean 'precip'"):
        open_cube(path, variable="precp")
    assert open_cube(path, variable="PRECIP").attrs["note"] == "Made up."


def test_units_are_needed_and_may_be_replaced(tmp_path):
    with pytest.raises(MissingUnits, match=r"a\.nc has no units"):
        open_cube(saved(tmp_path / "a.nc", rain().drop_attrs()))
    assert_same(open_cube(saved(tmp_path / "b.nc", rain()), units="cm"), rain() * 10)


def test_packing_may_differ_from_file_to_file(tmp_path):
    data = rain().where(rain() > 9)
    packings = [{"scale_factor": 0.5}, {"scale_factor": 0.25, "add_offset": 60.0}]
    for n, packing in enumerate(packings):
        encoding = {"precip": packing | {"dtype": "int16", "_FillValue": 31000}}
        saved(tmp_path / f"{n}.nc", data[3 * n : 3 * n + 3], encoding=encoding)
    assert_same(open_cube(tmp_path), data)


def test_a_stored_999_can_be_a_true_temperature(tmp_path):
    data = xr.full_like(rain(), -9.99).assign_attrs(units="degC")
    encoding = {"precip": {"dtype": "int16", "scale_factor": 0.01, "_FillValue": -32768}}
    assert_same(open_cube(saved(tmp_path / "a.nc", data, encoding=encoding)), data)


def test_unsigned_bytes(tmp_path):
    data = (rain() + 150).astype(np.uint8).astype(np.int8).assign_attrs(_Unsigned="true")
    assert_same(open_cube(saved(tmp_path / "a.nc", data)), rain() + 150)


@pytest.mark.parametrize(
    ("second", "message"),
    [
        (rain()[2:], "duplicate times.*2019-01-21"),
        (rain()[3:].assign_attrs(units="mm/day"), r"b\.nc has the units 'mm/day'"),
        (
            rain()[3:].assign_coords(lon=rain().lon + 0.25),
            r"b\.nc is not on the same grid as a\.nc",
        ),
        (rain()[3:, 1:], "not on the same grid"),
    ],
)
def test_files_that_do_not_join(tmp_path, second, message):
    with pytest.raises(DrycastError, match=message):
        open_cube([saved(tmp_path / "a.nc", rain()[:3]), saved(tmp_path / "b.nc", second)])


def test_stamps_at_the_very_end_of_a_month_follow_their_bounds(tmp_path):
    attrs = {"units": "days since 2019-01-01", "calendar": "noleap", "bounds": "time_bnds"}
    data = rain("month", 3).assign_coords(time=("time", [31, 59, 90], attrs)).to_dataset()
    data["time_bnds"] = ("time", "nv"), [[0, 31], [31, 59], [59, 90]]
    assert_same(open_cube(saved(tmp_path / "a.nc", data)), rain("month", 3))


def test_daily_files_on_a_model_calendar(tmp_path):
    time = xr.date_range("2020-01-01", periods=90, calendar="noleap", use_cftime=True)
    data = rain("day", 90).assign_coords(time=time)
    files = [saved(tmp_path / "b.nc", data[59:]), saved(tmp_path / "a.nc", data[:59])]
    cube = open_cube(files)
    np.testing.assert_allclose(cube.resample(time="MS").sum(), data.resample(time="MS").sum())
    assert [len(days) for days in dates_by_file(files, Reading()).values()] == [31, 60]


def test_ersst_files_change_their_calendar(tmp_path):
    data = (rain("month", 2) / 3).assign_attrs(units="degree_C")
    times = [{"units": "minutes since 2019-01-01 00:00", "calendar": "360_day"}]
    times += [{"units": "days since 2019-02-15", "calendar": "gregorian"}]
    for n, attrs in enumerate(times):
        month = data[[n]].assign_coords(time=("time", [0.0], attrs)).expand_dims("lev", 1)
        saved(tmp_path / f"ersst.v5.20190{n + 1}.nc", month)
    assert_same(open_cube(tmp_path), data)


@pytest.mark.parametrize(
    ("name", "time"),
    [
        ("monitoring_v2022_10_2019_0{0}.nc", lambda m: (20190001.0 + 100 * m, "day as %Y%m%d.%f")),
        ("first_guess_monthly_2019_0{0}.nc", lambda m: (0.0, f"months since 2019-{m}-1 00:00:00")),
    ],
)
@pytest.mark.parametrize("dates_in_name", [False, True])
def test_gpcc(tmp_path, name, time, dates_in_name):
    data = rain("month", 3).where(lambda x: x > 9).assign_attrs(units="mm/month")
    files = []
    for month in (1, 2, 3):
        value, units = time(month)
        one = data[[month - 1], ::-1].assign_coords(time=("time", [value], {"units": units}))
        encoding = {"p": {"_FillValue": np.float32(-99999.99)}}
        path = saved(
            tmp_path / name.format(month), xr.Dataset({"p": one, "s": one}), encoding=encoding
        )
        files.append(gzipped(path))
    assert_same(read_files(files, Reading(variable="p", dates_in_name=dates_in_name)), data)


def test_stations_in_netcdf(tmp_path):
    data = rain().isel(lon=0, drop=True).rename(lat="station")
    data = data.assign_coords(
        station=list("abcd"), lat=("station", [1, 2, 3, 4.0]), lon=("station", [5.0] * 4)
    )
    files = [saved(tmp_path / "a.nc", data[:3]), saved(tmp_path / "b.nc", data[3:, ::-1].T)]
    assert_same(open_cube(files), data)
    assert_same(read_cube(files, box=(0, 1.5, 9, 3.5)), data[:, 1:3])
    assert_same(open_cube(saved(tmp_path / "c.nc", data[:, 0])), data[:, 0])


@pytest.mark.parametrize("version", [2, 3])
def test_zarr(tmp_path, version):
    data = rain().where(rain() > 9)
    data.to_zarr(tmp_path / "a.zarr", zarr_format=version, consolidated=False)
    assert_same(open_cube(tmp_path / "a.zarr"), data)


def test_a_store_of_our_own_is_read_with_its_checks(tmp_path):
    path = tmp_path / "a.zarr"
    cube = open_cube(saved(tmp_path / "a.nc", rain().assign_attrs(note="Synthetic.")))
    write_store(
        cube.assign_coords(preliminary=("time", [False] * 6)).to_dataset(), path, kind="cube"
    )
    found = read_cube(path, box=(31, -10, 32, -9))
    assert_same(found, rain()[:, 1:3, 2:4])
    assert (found.attrs["source"], found.attrs["note"]) == ("a.zarr", "Synthetic.")
    assert found["preliminary"].dtype == bool
    (path / "precip/c/0/0/0").unlink()
    with pytest.raises(DrycastError, match="is missing"):
        found.compute()


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"nodata": -1},
        {"dtype": "int16", "compress": "lzw"},
        {"driver": "COG"},
        {"tiled": True, "blockxsize": 16, "blockysize": 16, "crs": None},
    ],
)
def test_a_stack_of_geotiffs(tmp_path, options):
    data = rain().where(rain() > 9)
    files = write_tifs(tmp_path, data, tags={"units": "mm", "NOTE": "Synthetic."}, **options)
    (tmp_path / f"{files[0].name}.aux.xml").write_text("<PAMDataset/>")
    cube = open_cube(str(tmp_path / "rain*"))
    assert_same(cube, data)
    assert (cube.name, cube.attrs["step"], cube.attrs["note"]) == ("precip", "dekad", "Synthetic.")


def test_a_files_own_scale_wins_over_a_hint(tmp_path):
    data = rain().where(rain() > 9)
    files = write_tifs(tmp_path, data * 10, dtype="int16", scale=0.1)
    assert_same(read_files(files, replace(MM, scale=0.01)), data)


def test_hints_of_fill_and_dates(tmp_path):
    data = rain(count=2).where(lambda x: x > 9)
    files = [write_tif(tmp_path / f"{x}.tif", data[n].fillna(-1)) for n, x in enumerate("ab")]
    days = [date(2019, 1, 1), date(2019, 1, 11)]
    assert_same(read_files(files, replace(MM, fill=(-1,)), dates=days), data)


def test_an_internal_mask(tmp_path):
    path = write_tif(tmp_path / "a.tif", rain()[0])
    with rasterio.open(path, "r+") as file:
        file.write_mask(rain()[0].values[::-1] > 30)
    assert_same(open_map(path), rain()[0].where(lambda x: x > 30))


@pytest.mark.parametrize("form", ["%Y-%m-%d", "%Y%m%d_precipitation", "X%Y.%m.%d"])
def test_bands_with_dates(tmp_path, form):
    path = write_tif(
        tmp_path / "a.tif", rain(), descriptions=list(dates("dekad", 6).strftime(form))
    )
    assert_same(open_cube(path, units="mm"), rain())


def test_bands_that_fill_a_year(tmp_path):
    data = rain("month", 24)
    for year in ("2019", "2020"):
        write_tif(tmp_path / f"rain_{year}.tif", data.sel(time=year))
    assert_same(open_cube(tmp_path, units="mm"), data)
    with pytest.raises(DrycastError, match=r"b_2019\.tif has 7 layers with no dates"):
        open_cube(write_tif(tmp_path / "b_2019.tif", data[:7]), units="mm")


def test_bands_that_are_variables(tmp_path):
    path = write_tif(tmp_path / "soil.tif", rain()[:2], descriptions=["whc", "lgp"])
    with pytest.raises(AmbiguousVariable, match="whc, lgp"):
        open_map(path)
    assert_same(open_map(path, variable="lgp"), rain()[1])


@pytest.mark.parametrize(
    ("name", "driver"), [("a.tif", "GTiff"), ("a.asc", "AAIGrid"), ("a.img", "HFA")]
)
def test_a_map_from_any_raster(tmp_path, name, driver):
    data = rain()[0].where(lambda x: x > 9)
    found = open_map(write_tif(tmp_path / name, data, driver=driver))
    assert_same(found, data)
    assert found.chunks is None


def test_a_map_keeps_its_units_and_has_one_layer(tmp_path):
    assert open_map(saved(tmp_path / "a.nc", rain()[:1].assign_attrs(units="cm"))).units == "cm"
    with pytest.raises(DrycastError, match=r"b\.nc has 6 time steps"):
        open_map(saved(tmp_path / "b.nc", rain()))


def test_a_raster_must_say_where_it_lies(tmp_path):
    path = write_tif(
        tmp_path / "a.tif", rain()[0], transform=rasterio.Affine(1, 0.2, 0, 0.2, -1, 0)
    )
    with pytest.raises(DrycastError, match="rotated"):
        open_map(path)


def test_projected_files_match_gdal(tmp_path):
    data = rain(shape=(40, 50))
    where = {"crs": "EPSG:32736", "transform": rasterio.Affine(8e3, 0, 3e5, 0, -8e3, 86e5)}
    files = write_tifs(tmp_path, data, **where)
    with pytest.warns(DrycastWarning, match="reprojected from WGS 84 / UTM zone 36S"):
        cube, layer = read_cube(files, units="mm", box=(32, -15, 34, -13)), open_map(files[0])
    size = float(cube.lon[1] - cube.lon[0])
    corner = float(cube.lon[0]) - size / 2, float(cube.lat[-1]) + size / 2
    expected = np.zeros(cube.shape, np.float32)
    rasterio.warp.reproject(
        data.values[:, ::-1].copy(),
        expected,
        src_crs=where["crs"],
        src_transform=where["transform"],
        dst_crs="EPSG:4326",
        dst_transform=rasterio.Affine(size, 0, corner[0], 0, -size, corner[1]),
    )
    assert (cube.values == expected[:, ::-1]).mean() > 0.93  # GDAL interpolates its coordinates
    np.testing.assert_array_equal(layer.sel(lat=cube.lat, lon=cube.lon), cube[0])


def test_a_grid_mapping_in_netcdf(tmp_path):
    data = rain().rename(lat="y", lon="x").assign_attrs(grid_mapping="albers")
    albers = {"grid_mapping_name": "albers_conical_equal_area", "standard_parallel": [20.0, -23.0]}
    albers |= {"longitude_of_central_meridian": 25.0, "latitude_of_projection_origin": 0.0}
    data = data.assign_coords(x=np.arange(5) * 8e3, y=np.arange(4) * 8e3).to_dataset()
    path = saved(tmp_path / "a.nc", data.assign(albers=xr.Variable((), 0, albers)))
    with pytest.warns(DrycastWarning, match="reprojected"):
        cube = open_cube(path)
    np.testing.assert_array_equal(cube.sel(lat=0, lon=25, method="nearest"), rain()[:, 0, 0])


def test_a_box_across_greenwich_in_a_file_from_0_to_360(tmp_path):
    data = rain(shape=(4, 720)).assign_coords(lon=np.arange(0.25, 360, 0.5))
    expected = data[:, :2, [-2, -1, 0]].assign_coords(lon=[-0.75, -0.25, 0.25])
    for files in (write_tifs(tmp_path, data), saved(tmp_path / "a.nc", data)):
        assert_same(read_cube(files, units="mm", box=(-1, -11, 0.5, -9.5)), expected)


def test_a_missing_file_is_a_reported_gap(tmp_path):
    files = write_tifs(tmp_path, rain())
    with pytest.warns(DrycastWarning, match=r"1 of 6 dekads \(2019-01-21\)"):
        cube = open_cube(files[:2] + files[3:], units="mm")
    assert_same(cube, rain().where(rain().time != rain().time[2]))


@pytest.fixture
def long_stack(tmp_path):
    return write_tifs(tmp_path, rain(count=75))


def test_opening_is_cheap_and_a_few_steps_read_only_their_files(long_stack, opened):
    cube = read_files(long_stack, MM)
    assert len(opened) == 2
    opened.clear()
    assert_same(cube.isel(time=slice(40, 43)).compute(), rain(count=75)[40:43])
    assert opened == [file.name for file in long_stack[40:43]]


@pytest.mark.parametrize(
    "key", [(3,), (-1, 2), (slice(None, None, -7), slice(1, 3), 4), ([5, 1, 70],), (..., [3, 0])]
)
def test_any_selection(long_stack, key):
    np.testing.assert_array_equal(read_files(long_stack, MM)[key], rain(count=75)[key])


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda x: x.assign_coords(lat=x.lat + 0.25), "is not on the same grid"),
        (lambda x: -x, "holds negative rain"),
        (lambda x: x.expand_dims(band=2), "has 2 layers"),
    ],
)
def test_a_fault_in_the_middle_names_its_file_when_read(long_stack, spoil, message):
    write_tif(long_stack[30], spoil(rain()[0]))
    cube = read_files(long_stack, MM)
    with pytest.raises(DrycastError, match=rf"rain\.2019\.11\.1\.tif {message}"):
        cube.compute()


def test_names_follow_the_files_and_a_changed_file_is_refused(tmp_path, no_compute):
    files = write_tifs(tmp_path, rain())
    before = read_files(files, MM)
    assert read_files(files, MM).data.name == pickle.loads(pickle.dumps(before)).data.name
    assert read_files(files, MM, box=(30, -11, 31, -9)).data.name != before.data.name
    os.utime(files[2], (0, 0))
    assert read_files(files, MM).data.name != before.data.name
    with pytest.raises(DrycastError, match="changed or removed after it was opened"):
        before.compute(scheduler="synchronous")


@pytest.mark.parametrize("block", [2**18, 2**20, 2**22])
def test_blocks_are_whole_chunks_of_a_store(tmp_path, monkeypatch, block):
    monkeypatch.setattr(grids, "_BLOCK", block)
    data = rain(count=80, shape=(130, 230))
    path = saved(tmp_path / "a.nc", data)
    cube = read_files([path], MM)
    for dim, unit in (tile_chunks(cube) | {"time": 36}).items():
        assert all(size % unit == 0 for size in cube.chunksizes[dim][:-1])
    assert np.prod(cube.data.chunksize) <= 2 * block
    assert len(cube.data.dask) == cube.data.npartitions + 1
    assert_same(cube, data)
    assert open_cube(path).data.chunksize == (80, *tile_chunks(cube).values())


def test_zero_declared_as_missing_rain_earns_a_warning(tmp_path):
    with pytest.warns(DrycastWarning, match="declares 0 as missing"):
        open_cube(write_tifs(tmp_path, rain(), nodata=0), units="mm")


def test_a_store_of_refet_used_as_rain_earns_a_warning(tmp_path):
    refet = open_cube(saved(tmp_path / "a.nc", rain().rename("ETos")))
    write_store(refet.to_dataset(), tmp_path / "a.zarr", kind="cube")
    with pytest.warns(DrycastWarning, match="swapped"):
        read_cube(tmp_path / "a.zarr", quantity="precip")


def test_many_threads_read_netcdf(tmp_path):
    data = rain(count=12, shape=(150, 350))
    cube = open_cube([saved(tmp_path / f"{n}.nc", data[[n]]) for n in range(12)])
    assert_same(cube.compute(scheduler="threads", num_workers=8), data)


@pytest.mark.slow
def test_other_processes_read_the_files(tmp_path):
    data = rain(shape=(150, 20))
    cubes = [open_cube(saved(tmp_path / "a.nc", data))]
    cubes += [open_cube([gzipped(file) for file in write_tifs(tmp_path, data)], units="mm")]
    assert_same(sum(cubes).compute(scheduler="processes", num_workers=2), 2 * data)
