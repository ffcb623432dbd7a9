"""BIL, IMD's .grd, archives and damaged files."""

import io
import tarfile
import zipfile

import numpy as np
import pytest
import rasterio
import rasterio.shutil
import xarray as xr
from pyproj import CRS

from drycast.cube.space.regridding import regrid
from drycast.errors import AmbiguousVariable, DrycastError, DrycastWarning
from drycast.io.opening.cubes import open_cube, open_map
from sample_files import assert_same, dates, gzipped, pack, rain, write_bil, write_tif, write_tifs

MAP = rain()[0].where(lambda x: x > 9)


@pytest.fixture(autouse=True)
def cache(tmp_path_factory, monkeypatch):
    folder = tmp_path_factory.mktemp("cache")
    monkeypatch.setenv("DRYCAST_CACHE", str(folder))
    return folder


@pytest.mark.parametrize(
    ("sample", "keys"),
    [
        ("<i2", {}),
        (">i2", {"NODATA": -9999}),
        ("<i4", {"PIXELTYPE": "SIGNEDINT"}),
        (">f4", {"PIXELTYPE": "FLOAT"}),
        ("<i2", {"ULXMAP": None, "ULYMAP": None, "xllcorner": 30, "yllcorner": -10.5}),
    ],
)
def test_bil(tmp_path, sample, keys):
    for path in write_bil(tmp_path / "a.bil", MAP, sample, **keys):
        assert_same(open_map(path), MAP)


def test_bil_bytes_are_unsigned(tmp_path):
    path, _ = write_bil(tmp_path / "whc3", (MAP + 130).fillna(255), "u1", nodata_value=255)
    assert_same(open_map(path), MAP + 130)


@pytest.mark.parametrize(("driver", "interleave"), [("EHdr", "bil"), ("ENVI", "bsq")])
def test_bands_of_a_bil_that_gdal_wrote(tmp_path, driver, interleave):
    data = rain("month", 12)
    path = write_tif(tmp_path / f"rain_2019.{interleave}", data, driver=driver)
    assert_same(open_cube(path, units="mm"), data)


def test_a_world_file_overrides_the_header(tmp_path):
    path, _ = write_bil(tmp_path / "a.bil", MAP, ULXMAP=0, ULYMAP=0, XDIM=1)
    (tmp_path / "a.blw").write_text("0.5\n0\n0\n-0.5\n30.25\n-8.75\n")
    assert_same(open_map(path), MAP)


def test_a_projected_bil(tmp_path):
    path, _ = write_bil(tmp_path / "a.bil", MAP, ULXMAP=0, ULYMAP=0, XDIM=8000, YDIM=8000)
    with pytest.raises(DrycastError, match="save it with its CRS"):
        open_map(path)
    (tmp_path / "a.prj").write_text(CRS("ESRI:102022").to_wkt("WKT1_ESRI"))
    with pytest.warns(DrycastWarning, match="reprojected"):
        assert open_map(path).sel(lat=0, lon=25, method="nearest") == MAP[-1, 0]


@pytest.mark.parametrize(
    ("sample", "keys", "message"),
    [
        ("<f4", {}, "PIXELTYPE"),
        ("<i2", {"BYTEORDER": None}, "BYTEORDER"),
        ("<i2", {"ULXMAP": None}, "ULXMAP"),
        ("<i2", {"NROWS": 5}, "40 bytes where its header describes 50"),
        ("<i2", {"XDIM": 0}, "no size"),
    ],
)
def test_bil_headers_that_leave_doubt(tmp_path, sample, keys, message):
    with pytest.raises(DrycastError, match=rf"a\.bil.*{message}"):
        open_map(write_bil(tmp_path / "a.bil", MAP, sample, **keys)[0])


def test_a_bil_without_its_header(tmp_path):
    path, header = write_bil(tmp_path / "a.bil", MAP)
    header.unlink()
    with pytest.raises(DrycastError, match=r"Put its a\.hdr beside it"):
        open_map(path)


@pytest.mark.parametrize("suffix", [".tar.gz", ".tar", ".zip"])
def test_chirps_bils_in_archives(tmp_path, suffix):
    data = rain().where(lambda x: x > 9)
    for n in range(6):
        name = f"v2p0chirps2019{n + 1:02}"
        pack(tmp_path / f"{name}{suffix}", write_bil(tmp_path / f"{name}.bil", data[n]))
    assert_same(open_cube(tmp_path, units="mm/dekad"), data)


def test_usgs_pet_whose_edges_overshoot_the_poles(tmp_path):
    coords = {"lat": np.arange(-90.0, 91), "lon": np.arange(-180.0, 180)}
    hundredths = xr.DataArray(np.full((181, 360), 450.0), coords)
    hundredths[:, 0] = 650
    for day in ("190101", "190102"):
        pack(tmp_path / f"et{day}.tar.gz", write_bil(tmp_path / f"et{day}.bil", hundredths, ">i2"))
    cube = open_cube(tmp_path, source="usgs-pet-day")
    assert (cube.attrs["quantity"], cube.shape) == ("refet", (2, 181, 360))
    np.testing.assert_array_equal(cube.time, dates("day", 2))
    corner = xr.DataArray(np.zeros((2, 2)), {"lat": [88.5, 89.5], "lon": [178.5, 179.5]})
    with pytest.warns(DrycastWarning, match="shifted"):
        np.testing.assert_allclose(regrid(cube, corner)[0], [[4.5, 5.5]] * 2)


@pytest.mark.parametrize(
    ("name", "shape", "spare"),
    [("Rainfall_ind2020_rfp25.grd", (129, 135), 0), ("rf_2020.grd", (33, 35), 1)],
)
def test_imd_rain(tmp_path, name, shape, spare):
    values = rain("day", 366, shape).values / 10
    np.append([0] * spare, np.where(values > 0.9, values, -999)).astype("<f4").tofile(
        tmp_path / name
    )
    cube = open_cube(tmp_path / name)
    np.testing.assert_array_equal(cube, np.where(values > 0.9, values, np.nan))
    assert (cube.lat[0], cube.lat[-1], cube.lon[0]) == (6.5, 38.5, 66.5)
    np.testing.assert_array_equal(cube.time, dates("day", 366, "2020-01-01"))


@pytest.mark.parametrize(("days", "message"), [(365, "365 layers"), (300, "not a year of an IMD")])
def test_imd_files_that_are_short(tmp_path, days, message):
    np.ones((days, 31, 31), "<f4").tofile(tmp_path / "Maxtemp_MaxT_2020.GRD")
    with pytest.raises(DrycastError, match=message):
        open_cube(tmp_path)


def test_gzipped_maps_leave_nothing_unpacked(tmp_path, cache):
    assert_same(open_cube([gzipped(x) for x in write_tifs(tmp_path, rain())], units="mm"), rain())
    assert not [path for path in cache.rglob("*") if path.is_file()]


@pytest.mark.parametrize("name", ["all.zip", "all.tar.gz"])
@pytest.mark.parametrize("wrap", [lambda file: file, gzipped])
def test_a_whole_record_in_one_archive(tmp_path, name, wrap):
    (tmp_path / "README.txt").write_text("Synthetic rain.")
    files = [*map(wrap, write_tifs(tmp_path, rain())), tmp_path / "README.txt"]
    assert_same(open_cube(pack(tmp_path / name, files), units="mm"), rain())


def test_an_archive_for_each_year(tmp_path):
    data = rain(count=38, start="2018-12-11")
    for year in ("2018", "2019"):
        pack(tmp_path / f"{year}.zip", write_tifs(tmp_path, data.sel(time=year)))
    assert_same(open_cube(tmp_path, units="mm"), data)


def test_an_archive_of_several_products(tmp_path):
    files = [write_tif(tmp_path / f"w201835{x}.tif", rain()[n]) for n, x in enumerate(("do", "eo"))]
    path = pack(tmp_path / "w201835e1.zip", files)
    with pytest.raises(AmbiguousVariable, match=r"w201835do\.tif, w201835eo\.tif"):
        open_map(path)
    assert_same(open_map(path, variable="eo"), rain()[1])


def test_a_zipped_zarr_store(tmp_path):
    rain().to_zarr(tmp_path / "a.zarr", consolidated=False)
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        for file in (tmp_path / "a.zarr").rglob("*"):
            archive.write(file, file.relative_to(tmp_path / "a.zarr"))
    assert_same(open_cube(tmp_path / "a.zip"), rain())


def test_nothing_is_written_outside_the_cache(tmp_path):
    content = write_tif(tmp_path / "a.tif", MAP).read_bytes()
    with tarfile.open(tmp_path / "a.tar", "w") as archive:
        link = tarfile.TarInfo("link")
        link.type, link.linkname = tarfile.SYMTYPE, str(tmp_path)
        archive.addfile(link)
        member = tarfile.TarInfo("link/" + "../" * 20 + f"{tmp_path}/out.tif")
        member.size = len(content)
        archive.addfile(member, io.BytesIO(content))
    assert_same(open_map(tmp_path / "a.tar"), MAP)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.tar", "a.tif"]


def test_a_cache_that_cannot_be_written(tmp_path, monkeypatch):
    path = gzipped(write_tif(tmp_path / "a.tif", MAP))
    monkeypatch.setenv("DRYCAST_CACHE", str(path))
    with pytest.raises(DrycastError, match="DRYCAST_CACHE"):
        open_map(path)


def _netcdf(folder, **options):
    rain(shape=(40, 50)).to_netcdf(folder / "rain.nc", **options)
    return folder / "rain.nc"


def _tif(folder, **options):
    return write_tif(folder / "rain.2019.01.tif", rain(shape=(90, 90))[0], **options)


@pytest.mark.parametrize("kept", [0, 0.01, 0.5, 0.99])
@pytest.mark.parametrize(
    "make",
    [
        _netcdf,
        lambda folder: _netcdf(folder, format="NETCDF3_CLASSIC"),
        lambda folder: _netcdf(folder, format="NETCDF3_64BIT", unlimited_dims=["time"]),
        _tif,
        lambda folder: _tif(folder, compress="lzw"),
        lambda folder: gzipped(_tif(folder)),
        lambda folder: pack(folder / "rain.zip", [_tif(folder)]),
        lambda folder: pack(folder / "rain.tar.gz", [_tif(folder)]),
        lambda folder: write_bil(folder / "rain.2019.01.bil", MAP)[0],
    ],
)
def test_truncated_files(tmp_path, make, kept):
    path = make(tmp_path)
    path.write_bytes(path.read_bytes()[: int(path.stat().st_size * kept)])
    with pytest.raises(DrycastError, match=rf"{path.name} .*is (truncated|empty)"):
        open_cube(path, units="mm").compute()


@pytest.mark.parametrize("name", ["a.tif", "a.tif.gz", "a.nc", "a.zip", "a.bil", "a.csv", "a.data"])
def test_an_error_page_saved_as_data(tmp_path, name):
    (tmp_path / name).write_text("\n<!DOCTYPE html><html><h1>429 Too Many Requests</h1></html>")
    with pytest.raises(DrycastError, match=rf"{name} is a web page"):
        open_cube(tmp_path / name, units="mm")


def test_a_file_that_points_at_other_files_is_not_followed(tmp_path):
    with rasterio.open(write_tif(tmp_path / "a.tif", MAP)) as source:
        rasterio.shutil.copy(source, tmp_path / "b.rst", driver="VRT")
    with pytest.raises(DrycastError, match=r"b\.rst"):
        open_map(tmp_path / "b.rst")
