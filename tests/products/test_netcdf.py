"""Chunks that drycast packs itself, as the netCDF library and h5py read them."""

import subprocess
import sys

import numpy as np
import pytest
import xarray as xr

from drycast.products.output import netcdf_chunks, write_netcdf


@pytest.fixture
def result():
    random = np.random.default_rng(0)
    noise = random.normal(size=(37, 41, 23))
    noise[:3] = noise[:, :9, :9] = np.nan
    dims, time = ("time", "lat", "lon"), xr.date_range("2001-01", periods=37, freq="MS")
    variables = {
        "index": (dims, noise.astype("f4")),
        "exact": (dims[::-1], noise.T),
        "status": (dims, np.isnan(noise).astype("i1")),
        "count": (dims[1:], random.integers(-99, 10**6, (41, 23))),
        "dry": (dims, noise < 0),
        "ends": ("time", time.values + np.timedelta64(27, "D")),
        "mean": ((), 1.5),
    }
    return xr.Dataset(variables, {"time": time, "lat": np.arange(41.0), "lon": np.arange(23.0)})


@pytest.mark.parametrize("engine", ["netcdf4", "h5netcdf"])
@pytest.mark.parametrize("chunks", [{}, {"lat": 30, "lon": 20}, {"time": (5, 20, 12), "lon": 9}])
def test_a_lazy_result_is_read_back_exactly(result, chunks, engine, tmp_path, monkeypatch):
    monkeypatch.setattr(netcdf_chunks, "_CHUNK", 10_000)
    write_netcdf(result.chunk(chunks), tmp_path / "result.nc")
    found = xr.load_dataset(tmp_path / "result.nc", engine=engine)
    xr.testing.assert_equal(found.drop_vars("spatial_ref"), result)
    assert [found[name].dtype for name in ("index", "status", "dry")] == ["f4", "i1", bool]
    assert (tmp_path / "result.nc").stat().st_size < 1.1 * result.nbytes


@pytest.mark.slow
@pytest.mark.parametrize("room", [2_000, 200_000])
def test_a_full_disk_is_an_error_and_no_crash(result, room, tmp_path):
    pytest.importorskip("resource")
    result.to_netcdf(tmp_path / "given.nc")
    script = f"""
import pathlib, resource, sys, xarray
from drycast.io import is_full_disk
from drycast.products.output import write_netcdf
result = xarray.load_dataset("given.nc", engine="netcdf4").chunk(lat=9)
resource.setrlimit(resource.RLIMIT_FSIZE, ({room}, {room}))
try:
    write_netcdf(result, pathlib.Path("result.nc"))
except OSError as error:
    sys.exit(7 if is_full_disk(error) else 1)
"""
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=False)
    assert done.returncode == 7
