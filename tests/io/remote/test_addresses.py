import os
import pickle
import re
import socket
import sys
from pathlib import Path

import numpy as np
import pyogrio
import pytest
import shapely
import xarray as xr
import yaml

import drycast
from drycast import catalog
from drycast.commands import Spi
from drycast.errors import DrycastError, DrycastWarning
from drycast.io.opening import file_stamps, read_cube
from drycast.io.remote import servers
from file_server import FileServer

pytestmark = pytest.mark.slow

LAZY = ["four.nc", "one.nc", "two.nc", "five.nc", "two.zarr", "three", "cube.zarr", "cogs/*.tif"]
OTHERS = ["grouped.nc", "four.nc.gz", "bils/*.bil", "gauge.csv"]
BOX = (10, -2, 12, 0)
COG = "cogs/rain 2020.01.tif"


def opened(name, box=None):
    return read_cube(name if isinstance(name, list) else str(name), units="mm/month", box=box)


def assert_as_on_disk(address, path, box=None):
    xr.testing.assert_identical(opened(address, box).compute(), opened(path, box).compute())


def size_of(folder, name):
    found = [x for path in folder.glob(name) for x in (path, *path.rglob("*"))]
    return sum(x.stat().st_size for x in found if x.is_file())


@pytest.mark.parametrize("name", LAZY + OTHERS)
def test_the_web_gives_what_the_disk_does(web, name):
    assert_as_on_disk(f"{web.url}/{name}", web.folder / name)
    assert all(headers["User-Agent"].startswith("drycast/") for _, headers in web.requests)


@pytest.mark.parametrize("scheme", ["s3", "gs"])
def test_a_public_bucket_gives_what_the_disk_does(s3, web, scheme):
    for name in ["four.nc", "one.nc", "two.zarr", "three", "listed.zarr", "cube.zarr", "cogs"]:
        assert_as_on_disk(f"{scheme}://rain/{name}", web.folder / name, BOX)
    assert_as_on_disk(f"{scheme}://rain/**/rain_2020.0?.bil", web.folder / "bils", BOX)
    with pytest.raises(DrycastError, match=f"{scheme}://rain/no.nc does not exist"):
        opened(f"{scheme}://rain/no.nc")
    for _, headers in web.requests:
        assert headers["User-Agent"].startswith("drycast/") and "Authorization" not in headers


@pytest.mark.parametrize("name", LAZY)
def test_a_box_costs_a_small_part_of_the_bytes(web, name):
    whole = size_of(web.folder, name)
    cube = opened(f"{web.url}/{name}", BOX)
    assert web.sent < whole / 8
    cube = pickle.loads(pickle.dumps(cube))
    xr.testing.assert_identical(cube.compute(), opened(web.folder / name, BOX).compute())
    assert web.sent < whole / 3


def test_lists_maps_and_stores(web):
    names = [f"{web.url}/cogs/rain%202020.0{month}.tif" for month in (3, 1, 2, 4)]
    np.testing.assert_array_equal(opened(names), opened(web.folder / "cogs"))
    for read, name in ((drycast.open_map, COG), (drycast.open_store, "cube.zarr")):
        xr.testing.assert_identical(read(f"{web.url}/{name}"), read(web.folder / name))


def test_a_tiff_s_sidecar_is_obeyed(web):
    value = float(drycast.open_map(web.folder / COG)[0, 0])
    band = f'<PAMRasterBand band="1"><NoDataValue>{value!r}</NoDataValue></PAMRasterBand>'
    (web.folder / f"{COG}.aux.xml").write_text(f"<PAMDataset>{band}</PAMDataset>")
    assert np.isnan(drycast.open_map(f"{web.url}/{COG}")[0, 0])


@pytest.mark.parametrize("fault", [403, 500, "cut", "page"])
@pytest.mark.parametrize("name", ["four.nc", "two.nc", "two.zarr", "cube.zarr", "cogs/*.tif"])
def test_a_failed_request_never_becomes_a_value(web, name, fault):
    cube = opened(f"{web.url}/{name}")
    if name.endswith(".zarr"):
        web.faults = {"precip/0.": fault, "precip/c/": fault}
    else:
        web.faults, web.faulty_from = {"": fault}, 200_000
    said = {403: "forbidden", "page": "web page|changed"}.get(fault, "cannot be reached")
    with pytest.raises(DrycastError, match=said):
        cube.compute()


def test_a_missing_chunk_of_a_drycast_store_is_an_error(web):
    (web.folder / "cube.zarr/precip/c/0/0/0").unlink()
    with pytest.raises(DrycastError, match="the chunk precip/c/0/0/0 is missing"):
        drycast.open_store(f"{web.url}/cube.zarr").compute()
    (web.folder / "cube.zarr/lat/c/0").unlink()
    with pytest.raises(DrycastError, match="the chunk lat/c/0 is missing"):
        drycast.open_store(f"{web.url}/cube.zarr")


def test_other_stores_may_leave_out_empty_chunks(web):
    for name, chunk in (("two.zarr", "0.0.0"), ("three", "c/0/0/0")):
        (web.folder / name / "precip" / chunk).unlink()
        assert_as_on_disk(f"{web.url}/{name}", web.folder / name, (10, -8, 18, 0))


@pytest.mark.parametrize("name", ["four.nc", "two.nc", COG, "two.zarr/.zmetadata"])
def test_a_change_while_reading_is_an_error(web, name):
    cube = opened(f"{web.url}/{name.removesuffix('/.zmetadata').replace('01.tif', '*')}")
    os.utime(web.folder / name, (1, 1))
    with pytest.raises(DrycastError, match="was changed or removed while"):
        cube.compute()


@pytest.mark.parametrize("name", ["four.nc", "one.nc", "two.nc"])
def test_a_truncated_file_is_an_error(web, name):
    os.truncate(web.folder / name, (web.folder / name).stat().st_size - 8)
    with pytest.raises(DrycastError, match="truncated or damaged"):
        opened(f"{web.url}/{name}")


@pytest.mark.parametrize("etags", [True, False])
def test_without_ranges_a_file_is_fetched_whole(web, etags):
    web.ranges, web.etags = False, etags
    for source in ("two.nc", "five.nc"):
        (web.folder / source).replace(web.folder / "rain.nc")
        with pytest.warns(DrycastWarning, match="fetched whole"):
            assert_as_on_disk(f"{web.url}/rain.nc", web.folder / "rain.nc")
    (copy,) = (web.folder.parent / "cache").rglob("rain.nc")
    assert copy.read_bytes() == (web.folder / "rain.nc").read_bytes()


@pytest.mark.parametrize(
    ("name", "fault", "said"),
    [
        ("no.nc", None, "does not exist"),
        ("no.zarr", None, "does not exist"),
        ("cogs/*.nc", None, "No file matches"),
        ("cogs/", None, "web page"),
        ("listed.zarr", None, "no consolidated metadata"),
        ("four.nc", 403, "forbidden"),
        ("four.nc", 503, "cannot be reached"),
        ("gauge.csv", "page", "web page"),
        ("two.zarr", "page", "web page"),
    ],
)
def test_errors_name_the_address_without_its_secrets(web, name, fault, said):
    web.faults = {"": fault}
    with pytest.raises(DrycastError, match=said) as caught:
        opened(f"{web.url.replace('//', '//me:hush@')}/{name}?Signature=hush")
    assert f"{web.url}/{name.rstrip('/')}" in str(caught.value)
    assert "hush" not in str(caught.value)
    if isinstance(fault, int):
        assert len(web.requests) == (1 if fault == 403 else servers.ATTEMPTS)


def test_a_server_that_is_down():
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        with pytest.raises(DrycastError, match="cannot be reached"):
            opened(f"http://127.0.0.1:{unheard.getsockname()[1]}/rain.nc")


def test_offline_asks_nothing(web, monkeypatch):
    monkeypatch.setenv("DRYCAST_OFFLINE", "1")
    for address in (f"{web.url}/four.nc", f"{web.url}/cube.zarr", "gs://rain/four.nc"):
        with pytest.raises(DrycastError, match="offline"):
            opened(address)
    assert not web.requests


def test_a_publisher_is_not_read_in_pieces(web, tmp_path):

    mine = tmp_path / "mine.yml"
    mine.write_text(f"sources:\n  our-rain:\n    base: {web.url}/data\n    path: four.nc\n")
    with catalog.use_catalog(mine), FileServer(tmp_path) as other:
        other.redirects = {"/short.nc": f"{web.url}/four.nc"}
        for address in (f"{web.url}/four.nc", f"{web.url}/cogs/*.tif", f"{other.url}/short.nc"):
            with pytest.raises(DrycastError, match=r"catalog source in its place \(our-rain"):
                opened(address)
    assert not web.requests


def test_a_private_object_needs_the_user_s_credentials(s3, published, monkeypatch):
    s3.put_object(
        Bucket="rain", Key="private.nc", ACL="private", Body=(published / "two.nc").read_bytes()
    )
    with pytest.raises(DrycastError, match=r"forbidden.*AWS credentials"):
        opened("s3://rain/private.nc")
    monkeypatch.setenv("AWS_ACCESS_KEY_ID", "test")
    monkeypatch.setenv("AWS_SECRET_ACCESS_KEY", "test")
    np.testing.assert_array_equal(opened("s3://rain/private.nc"), opened(published / "two.nc"))


def test_no_metadata_service_is_consulted(s3, monkeypatch):
    from botocore.credentials import InstanceMetadataProvider

    monkeypatch.setattr(InstanceMetadataProvider, "load", lambda _: pytest.fail("consulted"))
    assert file_stamps("s3://rain/four.nc")


def test_the_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "s3fs", None)
    with pytest.raises(DrycastError, match=r"needs s3fs.*drycast\[cloud\]"):
        opened("s3://rain/four.nc")


def test_stamps_follow_the_data_and_not_the_signature(web):
    words = [f"{web.url}/four.nc?Signature=a", "gs://rain/two.zarr", "gs://rain/gauge.csv#precip"]
    before = list(map(file_stamps, words))
    assert before[0] == file_stamps(f"{web.url}/four.nc?Signature=b")
    assert before == list(map(file_stamps, words))
    for name in ("four.nc", "two.zarr/precip/0.0.0", "gauge.csv"):
        os.utime(web.folder / name, (1, 1))
    assert all(file_stamps(word) != old for word, old in zip(words, before, strict=True))


def test_ingest_grows_a_cube_from_addresses(web, tmp_path, drycast_cli):
    last = (web.folder / "cogs/rain 2020.04.tif").rename(tmp_path / "later")
    out = tmp_path / "rain.zarr"
    words = ["ingest", f"{web.url}/cogs/*.tif", "--units", "mm/month", "--bbox", *BOX, "--out", out]
    drycast_cli(*words)
    last.rename(web.folder / "cogs/rain 2020.04.tif")
    drycast_cli(*words)
    np.testing.assert_array_equal(drycast.open_cube(out), opened(web.folder / "four.nc", BOX))
    web.sent = 0
    drycast_cli(*words)
    assert web.sent < 1000


@pytest.mark.slow
def test_workers_read_addresses(web, s3, tmp_path, drycast_cli):
    for n, address in enumerate([f"{web.url}/cogs/*.tif", "s3://rain/four.nc"]):
        out = tmp_path / f"{n}.zarr"
        drycast_cli("ingest", address, "--units", "mm/month", "--workers", 2, "--out", out)
        np.testing.assert_array_equal(drycast.open_cube(out), opened(web.folder / "four.nc"))


def test_a_job_follows_a_signed_address_and_keeps_no_secret(
    web, tmp_path, drycast_cli, monkeypatch
):
    def undrawn(self):
        with self.bulletin() as out:
            out.store("spi", self.cube("precip", "precip").to_dataset())
            out.report("Rain", "Synthetic")

    def made(signature):
        login = web.url.replace("//", "//me:hushhush@")
        rain = f"{login}/four.nc?X-Amz-Signature=hushhush{signature * 300}"
        product = {"command": "index spi", "bbox": list(BOX)}
        job = {
            "cubes": {"rain": {"files": rain, "like": f"{login}/cube.zarr?token=hushhush"}},
            "products": {
                "file": product | {"precip": rain},
                "store": product | {"precip": f"{login}/cube.zarr"},
            },
        }
        (tmp_path / "job.yml").write_text(yaml.safe_dump(job))
        printed = drycast_cli("run", tmp_path / "job.yml")
        assert "hushhush" not in printed
        return re.findall(r"Z Making (\S+)", printed)

    monkeypatch.setattr(Spi, "run", undrawn)
    assert made("a") == ["file", "store"]
    assert made("b") == []
    os.utime(web.folder / "four.nc", (1, 1))
    assert made("b") == ["file"]
    assert f"{web.url}/four.nc" in (tmp_path / "job/file/report.html").read_text("utf-8")
    for file in (tmp_path / "job").rglob("*"):
        assert file.is_dir() or b"hushhush" not in file.read_bytes(), file


def test_districts_come_with_their_sidecars(web):
    shapes = shapely.to_wkb([shapely.box(10, -2, 12, 0)])
    how = {"geometry_type": "Polygon", "crs": "EPSG:4326"}
    pyogrio.raw.write(
        web.folder / "zones.shp", shapes, [np.array(["Kafue"], object)], ["name"], **how
    )
    # An option of the type Path loses a slash.
    assert drycast.open_zones(Path(f"{web.url}/zones.shp")) == drycast.open_zones(
        web.folder / "zones.shp"
    )
