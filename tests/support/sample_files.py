"""A small synthetic record, and ways to save it as publishers and users do."""

import gzip
import tarfile
import zipfile

import numpy as np
import pandas as pd
import rasterio
import xarray as xr

DAYS = {"day": range(1, 32), "pentad": (1, 6, 11, 16, 21, 26), "dekad": (1, 11, 21), "month": (1,)}


def dates(step, count, start="2019-01-01"):
    days = pd.date_range(start, periods=31 * count)
    return days[days.day.isin(DAYS[step])][:count].as_unit("ns")


def lengths(step, count, start="2019-01-01"):
    return xr.DataArray(
        np.diff(dates(step, count + 1, start)) / np.timedelta64(1, "D"), dims="time"
    )


def rain(step="dekad", count=6, shape=(4, 5), start="2019-01-01"):
    """Whole millimetres, which every format holds exactly, on cells of half a degree."""
    values = np.random.default_rng(count).integers(1, 90, (count, *shape)).astype(np.float32)
    coords = {
        "time": dates(step, count, start),
        "lat": -10.25 + 0.5 * np.arange(shape[0]),
        "lon": 30.25 + 0.5 * np.arange(shape[1]),
    }
    return xr.DataArray(values, coords, name="precip", attrs={"units": "mm"})


def assert_same(found, expected, rtol=1e-6):
    assert found.dims == expected.dims
    assert found.dtype == np.float32
    for dim in expected.dims:
        np.testing.assert_array_equal(found[dim], expected[dim])
    np.testing.assert_allclose(found, expected, rtol=rtol, atol=1e-9)


def write_tif(path, data, *, tags=None, descriptions=None, scale=None, **profile):
    """North first, with NaN as an undeclared -9999 unless `nodata` is given."""
    lat, lon = data["lat"].values, data["lon"].values
    size = lon[1] - lon[0]
    profile = {
        "driver": "GTiff",
        "dtype": "float32",
        "crs": "EPSG:4326",
        "transform": rasterio.Affine(size, 0, lon[0] - size / 2, 0, -size, lat[-1] + size / 2),
    } | profile
    values = data.fillna(profile.get("nodata", -9999)).values.reshape(-1, len(lat), len(lon))
    with rasterio.open(
        path, "w", count=len(values), height=len(lat), width=len(lon), **profile
    ) as file:
        file.write(values[:, ::-1].astype(profile["dtype"]))
        file.update_tags(**tags or {})
        if descriptions:
            file.descriptions = descriptions
        if scale:
            file.scales = [scale] * len(values)
    return path


def dekad_name(day):
    return f"rain.{day:%Y.%m}.{day.day // 10 + 1}.tif"


def write_tifs(folder, data, name=dekad_name, **options):
    folder.mkdir(exist_ok=True)
    days = data.indexes["time"]
    return [write_tif(folder / name(day), data.sel(time=day), **options) for day in days]


def write_bil(path, data, sample="<i2", **keys):
    """A .bil and its .hdr. A key given as None is left out."""
    values = data.fillna(-9999).values.reshape(-1, *data.shape[-2:])[:, ::-1]
    values.transpose(1, 0, 2).astype(sample).tofile(path)
    size = float(data["lon"][1] - data["lon"][0])
    keys = {
        "BYTEORDER": "M" if ">" in sample else "I",
        "LAYOUT": "BIL",
        "NROWS": values.shape[1],
        "NCOLS": values.shape[2],
        "NBANDS": len(values),
        "NBITS": 8 * np.dtype(sample).itemsize,
        "ULXMAP": float(data["lon"][0]),
        "ULYMAP": float(data["lat"][-1]),
        "XDIM": size,
        "YDIM": size,
    } | keys
    lines = (f"{key:14}{value}\r\n" for key, value in keys.items() if value is not None)
    path.with_suffix(".hdr").write_text("".join(lines))
    return [path, path.with_suffix(".hdr")]


def pack(path, files):
    """Move files into a .zip, a .tar, a .tar.gz or a .gz."""
    if path.suffix == ".zip":
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            for file in files:
                archive.write(file, file.name)
    elif ".tar" in path.suffixes:
        with tarfile.open(path, "w:gz" if path.suffix == ".gz" else "w") as archive:
            for file in files:
                archive.add(file, file.name)
    else:
        path.write_bytes(gzip.compress(files[0].read_bytes()))
    for file in files:
        file.unlink()
    return path


def gzipped(file):
    return pack(file.with_name(f"{file.name}.gz"), [file])
