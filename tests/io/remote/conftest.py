"""Synthetic rain in each format, and servers for it. Nothing but loopback can be reached."""

import gzip
import os
import shutil
import socket

import numpy as np
import pandas as pd
import pytest
import rasterio
import xarray as xr

import drycast
from drycast.io.remote import servers
from drycast.io.store import write_store
from file_server import FileServer


@pytest.fixture(autouse=True)
def _loopback_only(monkeypatch, tmp_path):
    for name in list(os.environ):
        if name.upper().startswith(("AWS_", "GOOGLE_", "FSSPEC_")) or "PROXY" in name.upper():
            monkeypatch.delenv(name)
    absent = str(tmp_path / "absent")
    for name in (
        "AWS_CONFIG_FILE",
        "AWS_SHARED_CREDENTIALS_FILE",
        "BOTO_CONFIG",
        "CLOUDSDK_CONFIG",
    ):
        monkeypatch.setenv(name, absent)
    monkeypatch.setenv("AWS_EC2_METADATA_DISABLED", "true")
    monkeypatch.setenv("NO_GCE_CHECK", "true")
    for name in ("AWS_ENDPOINT_URL", "STORAGE_EMULATOR_HOST"):
        monkeypatch.setenv(name, "http://unset.invalid")
    monkeypatch.setenv("DRYCAST_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(servers, "PAUSE", 0)

    def guarded(function, host_of):
        def checked(*arguments, **options):
            assert host_of(*arguments) == "127.0.0.1", arguments
            return function(*arguments, **options)

        return checked

    connect = guarded(socket.socket.connect, lambda _, address: address[0])
    monkeypatch.setattr(socket.socket, "connect", connect)
    monkeypatch.setattr(socket, "getaddrinfo", guarded(socket.getaddrinfo, lambda host, *_: host))


def _write_raster(path, layer, driver="COG", **options):
    grid = rasterio.Affine(0.1, 0, 10, 0, -0.1, 0)
    size = {"height": layer.shape[0], "width": layer.shape[1], "count": 1, "dtype": "float32"}
    with rasterio.open(path, "w", driver, crs=4326, transform=grid, **size, **options) as file:
        file.write(np.nan_to_num(layer, nan=-9999), 1)


@pytest.fixture(scope="session")
def published(tmp_path_factory):

    folder = tmp_path_factory.mktemp("published")
    values = np.random.default_rng(0).gamma(2, 30, (4, 384, 384)).astype("float32")
    values[:, 3, 5] = np.nan
    steps = 0.05 + 0.1 * np.arange(384)
    time = pd.date_range("2020-01", periods=4, freq="MS")
    coords = {"time": time, "lat": -steps, "lon": 10 + steps}
    rain = xr.DataArray(values, coords, attrs={"units": "mm/month"}).to_dataset(name="precip")
    tiles = (1, 64, 64)
    rain.to_netcdf(folder / "four.nc", encoding={"precip": {"chunksizes": tiles, "zlib": True}})
    rain.to_netcdf(folder / "grouped.nc", group="Grid")
    packed = {"precip": {"dtype": "int16", "scale_factor": 0.1, "_FillValue": -1}}
    odd = rain.isel(lat=slice(383), lon=slice(383))  # so that records are padded
    odd.to_netcdf(
        folder / "one.nc", format="NETCDF3_CLASSIC", unlimited_dims=["time"], encoding=packed
    )
    rain.to_netcdf(folder / "two.nc", format="NETCDF3_64BIT")
    rain.to_netcdf(folder / "five.nc", format="NETCDF3_64BIT_DATA", engine="netcdf4")
    (folder / "four.nc.gz").write_bytes(gzip.compress((folder / "four.nc").read_bytes(), 1))
    chunked = {"precip": {"chunks": tiles}}
    rain.to_zarr(folder / "two.zarr", zarr_format=2, encoding=chunked)
    rain.to_zarr(folder / "listed.zarr", zarr_format=3, consolidated=False)
    with pytest.warns(UserWarning, match="Consolidated"):
        sharded = {"precip": {"chunks": tiles, "shards": (2, 192, 192)}}
        rain.to_zarr(folder / "three", zarr_format=3, encoding=sharded)
    for kind in ("cogs", "bils"):
        (folder / kind).mkdir()
    for month, layer in enumerate(values, 1):
        _write_raster(
            folder / f"cogs/rain 2020.0{month}.tif", layer, blocksize=128, overviews="NONE"
        )
        _write_raster(folder / f"bils/rain_2020.0{month}.bil", layer, "EHdr")
    rain["precip"][:, 0, 0].to_pandas().rename("precip").to_csv(folder / "gauge.csv")
    write_store(
        drycast.open_cube(folder / "four.nc").to_dataset(), folder / "cube.zarr", kind="cube"
    )
    return folder


@pytest.fixture
def web(published, tmp_path, monkeypatch):
    """Serves a copy, which a test may change. It is also the bucket gs://rain."""
    with FileServer(shutil.copytree(published, tmp_path / "served")) as server:
        monkeypatch.setenv("STORAGE_EMULATOR_HOST", server.url)
        yield server


@pytest.fixture
def s3(published, monkeypatch):
    """A client of moto, which holds the public bucket s3://rain."""
    import boto3
    from moto.server import ThreadedMotoServer

    server = ThreadedMotoServer("127.0.0.1", 0, verbose=False)
    server.start()
    monkeypatch.setenv("AWS_ENDPOINT_URL", f"http://127.0.0.1:{server.get_host_and_port()[1]}")
    client = boto3.Session("test", "test", region_name="us-east-1").client("s3")
    if not client.list_buckets()["Buckets"]:  # moto keeps them for the whole process
        client.create_bucket(Bucket="rain", ACL="public-read")
        for file in filter(lambda path: path.is_file(), published.rglob("*")):
            key = file.relative_to(published).as_posix()
            client.put_object(Bucket="rain", Key=key, Body=file.read_bytes(), ACL="public-read")
    yield client
    client.close()
    server.stop()
