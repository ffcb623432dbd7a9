"""Downloads, against a server on loopback that misbehaves."""

import gzip
import io
import time
import zipfile
from datetime import UTC, date, datetime, timedelta
from email.utils import format_datetime

import numpy as np
import pytest
import xarray as xr

from drycast import catalog
from drycast.errors import DrycastError, DrycastWarning
from drycast.io.download import cache as download
from drycast.io.download import transfer
from drycast.io.download.due import source_files
from drycast.io.download.integrity import fault_in
from drycast.io.opening.sources import open_source
from mirror import write_tif

V3 = "chirps-v3-dekad"


@pytest.fixture
def published(mirror):
    return mirror.publish(V3, "2020-01-01", "2020-02-29")


def fetch(name=V3, **options):
    return source_files(catalog.source(name), **options)


def cached(tmp_path):
    files = (tmp_path / "cache").rglob("*")
    return sorted(
        x.name for x in files if x.is_file() and x.suffix != ".json" and x.name != ".lock"
    )


@pytest.mark.parametrize("fault", [429, 500, 503, "cut", "html", "short", "stall"])
def test_a_passing_fault_is_retried(mirror, published, monkeypatch, fault):
    if fault == "stall":
        monkeypatch.setattr(transfer, "TIMEOUT", 0.3)
    mirror.misbehave("2020.01.2", fault, fault)
    files = fetch().files
    assert [file.path.read_bytes() for file in files] == [file.read_bytes() for file in published]
    assert not mirror.faults["2020.01.2"]


@pytest.mark.parametrize(
    ("fault", "cause"),
    [(500, "HTTP 500"), ("html", "web page"), ("short", "cut short")],
)
def test_a_lasting_fault_is_an_error_and_leaves_no_file(mirror, published, tmp_path, fault, cause):
    mirror.misbehave("2020.02.3", *[fault] * download.ATTEMPTS)
    with pytest.raises(download.DownloadError, match=f"2020.02.3.tif: .*{cause}"):
        fetch()
    assert cached(tmp_path) == [file.name for file in published[:-1]]
    mirror.requests.clear()
    assert len(fetch().files) == 6
    assert len(mirror.downloads()) == 1


def test_a_refusal_is_not_retried(mirror, published):
    mirror.misbehave("2020.01.1", 401, 401)
    with pytest.raises(DrycastError, match="refused: HTTP 401"):
        fetch()
    assert mirror.faults["2020.01.1"] == [401]


def test_a_cut_download_goes_on_from_where_it_stopped(mirror, published):
    mirror.misbehave("2020.01.2", "cut")
    fetch()
    assert [x.answer for x in mirror.requests if "2020.01.2" in x.path] == ["cut", 206]


@pytest.mark.slow
def test_retry_after_is_honoured(mirror, published):
    mirror.retry_after = "1"
    mirror.misbehave("2020.01.2", 429)
    fetch()
    refused, again = (x.time for x in mirror.requests if "2020.01.2" in x.path)
    assert again - refused >= 1


def test_a_very_long_retry_after_ends_the_run(mirror, published):
    mirror.retry_after = format_datetime(datetime.now(UTC) + timedelta(days=1), usegmt=True)
    mirror.misbehave("2020.01.2", 429)
    with pytest.raises(download.DownloadError, match=r"asks for a wait of 86\d\d\d seconds"):
        fetch()


def test_requests_keep_to_the_rate(mirror, published, monkeypatch):
    mirror.write_catalog(requests_per_second=20)
    began = time.monotonic()
    fetch()
    assert all(x.time - began >= n / 20 for n, x in enumerate(mirror.requests))


def test_a_dead_network_is_never_taken_for_not_published(mirror, published, today):
    fetch()
    mirror.stop()
    today("2020-03-15")
    with pytest.raises(download.DownloadError, match="--offline"):
        fetch()


def test_offline_uses_the_cache_and_asks_nothing(mirror, published, monkeypatch):
    monkeypatch.setenv("DRYCAST_OFFLINE", "1")
    with pytest.raises(DrycastError, match="offline, and the cache lacks"):
        fetch()
    monkeypatch.delenv("DRYCAST_OFFLINE")
    online = fetch().files
    mirror.requests.clear()
    monkeypatch.setenv("DRYCAST_OFFLINE", "1")
    assert fetch().files == online
    assert not mirror.requests


def test_the_end_of_the_record_is_normal_until_it_is_overdue(mirror, published, today):
    today("2020-04-15")
    assert fetch().files[-1].period.last == date(2020, 2, 29)
    today("2020-06-01")
    with pytest.warns(DrycastWarning, match="overdue for 3 dekad.* from 2020-03-01"):
        fetch()


def test_nothing_after_today_is_taken(mirror, published, today):
    today("2020-01-25")
    assert fetch().files[-1].period.last == date(2020, 1, 20)


def test_a_hole_is_reported(mirror, published):
    published[1].unlink()
    with pytest.warns(DrycastWarning, match=r"gaps.*1 dekad\(s\) \(2020-01-11\)"):
        cube = open_source(V3)
    assert cube.isnull().all(["lat", "lon"]).values.tolist() == [0, 1, 0, 0, 0, 0]


def test_a_late_start_is_reported(mirror, published):
    published[0].unlink()
    with pytest.warns(DrycastWarning, match="Nothing was found before 2020-01-11"):
        fetch()


def test_a_moved_archive_is_noticed_after_a_few_requests(mirror, today):
    today("2060-01-01")
    with pytest.raises(DrycastError, match="if the files have moved"):
        fetch()
    assert len(mirror.requests) < 15


@pytest.mark.slow
def test_lagging_daily_finals_cost_few_requests(mirror, today):
    mirror.publish("chirps-v3-day", "2020-01-01", "2020-01-05")
    mirror.publish("chirps-v3-day", "2020-01-06", "2020-02-29", preliminary=True)
    fetch("chirps-v3-day")
    mirror.requests.clear()
    again = fetch("chirps-v3-day")
    assert (len(again.files), again.fetched, mirror.downloads()) == (60, [], [])
    assert len(mirror.requests) < 15


def test_ftp(mirror, today):
    name = "hobbins-refet-day"
    files = mirror.publish(name, "2020-01-01", "2020-01-03")
    files += mirror.publish(name, "2020-01-04", preliminary=True)
    mirror.misbehave("20200102", "cut")
    today("2020-01-07")
    assert [x.path.read_bytes() for x in fetch(name).files] == [x.read_bytes() for x in files]
    assert fetch(name).fetched == []
    mirror.stop()
    with pytest.raises(download.DownloadError):
        fetch(name)


def test_a_file_that_grows_is_asked_for_each_time(mirror):
    path = "data/indices/oni.ascii.txt"
    mirror.put(path, b"one")
    fetch("oni")
    assert fetch("oni").fetched == []
    file = mirror.put(path, b"two")
    assert fetch("oni").files[0].path.read_bytes() == b"two"
    file.unlink()
    with pytest.warns(DrycastWarning, match="no longer there"):
        fetch("oni")


def test_a_download_past_the_limit_is_refused(mirror, published, monkeypatch):
    monkeypatch.setattr(transfer, "MOST_BYTES", 100)
    with pytest.raises(DrycastError, match="limit for a download"):
        fetch()


def test_a_password_stays_out_of_messages(mirror, tmp_path):
    mirror.write_catalog(base=mirror.url.replace("//", "//me:secret@"))
    with pytest.raises(DrycastError, match="No file") as caught:
        fetch()
    assert "secret" not in str(caught.value) + str(list(tmp_path.glob("cache/*/*")))


@pytest.mark.parametrize("name", ["a.tif", "a.tif.gz", "a.nc", "a.zip"])
def test_half_a_file_is_known(tmp_path, name):
    values = np.random.default_rng(0).random((200, 300), np.float32)
    file, content = tmp_path / name, write_tif(values, 0, 10, 0.05)
    if name.endswith(".nc"):
        xr.DataArray(values, name="rain").to_netcdf(file, engine="netcdf4")
        content = file.read_bytes()
    if name.endswith(".zip"):
        with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
            archive.writestr("a.tif", content)
        content = buffer.getvalue()
    content = gzip.compress(content) if name.endswith(".gz") else content
    file.write_bytes(content)
    assert fault_in(file, name) is None
    for kept in (1, 10, len(content) // 2, len(content) - 30):
        file.write_bytes(content[:kept])
        assert fault_in(file, name) or (name, kept) == ("a.tif.gz", 1)


def test_real_files_pass_for_whole(reference):
    for folder in ("formats", "chirps", "sst", "soi"):
        for file in (reference / folder).iterdir():
            assert fault_in(file, file.name) is None, file


def test_refresh_mends_a_file_that_was_cut_in_the_cache(mirror, published):
    path = fetch().files[0].path
    path.write_bytes(path.read_bytes()[:100])
    fetch(refresh=True)
    assert path.read_bytes() == published[0].read_bytes()
