"""Publishing where files can be held open, and locks can fail. Both are simulated."""

import errno
import logging

import numpy as np
import pytest
import xarray as xr

import drycast
from drycast.io import Busy, InUse, disk, sole_writer
from drycast.io.store import Plan, output_folder, write_store

PLAN = Plan("test", ["result.zarr", "report.html", "tables/{a,b,stale}.csv"])


def result(value):
    return xr.Dataset({"x": ("station", np.full(3, float(value)))}).chunk()


def publish(out, value):
    with output_folder(out, PLAN) as folder:
        write_store(result(value), folder.path("result.zarr"))
        folder.path("tables/a.csv").write_text(str(value))
        folder.path("tables/b.csv").write_text("always the same")
        if value == 1:
            folder.path("tables/stale.csv").write_text("only at first")
        folder.path("report.html").write_text(str(value))


def contents(folder):
    return {x: x.read_bytes() for x in folder.rglob("*") if x.is_file()}


def assert_published(out, value):
    assert (out / "tables/a.csv").read_text() == (out / "report.html").read_text() == str(value)
    assert drycast.open_store(out / "result.zarr")["x"].values.tolist() == [value] * 3
    assert not (out / "tables/stale.csv").exists()
    assert list(out.parent.iterdir()) == [out]


@pytest.fixture(params=["alone", "among the user's files"])
def out(request, tmp_path, windows, caplog):
    publish(tmp_path / "out", 1)
    if request.param != "alone":
        (tmp_path / "out" / "mine.txt").write_text("mine")
    caplog.set_level(logging.INFO, "drycast")
    return tmp_path / "out"


@pytest.mark.parametrize("name", ["tables/a.csv", "tables/stale.csv", "result.zarr/x/c/0"])
def test_an_open_file_is_named_and_nothing_is_mixed_or_lost(out, windows, name, caplog):
    before, windows.open = contents(out), {out / name}
    with pytest.raises(InUse, match=f"Cannot replace {out / name}. Close"):
        publish(out, 2)
    assert contents(out) == before
    assert "Computing" in caplog.text

    windows.open = set()
    caplog.clear()
    publish(out, 2)
    assert_published(out, 2)
    assert "Computing" not in caplog.text


def test_an_open_file_that_need_not_change_stops_nothing(out, windows):
    windows.open = {out / "tables/b.csv"}
    publish(out, 2)
    assert_published(out, 2)


def test_a_virus_scanner_is_waited_for(out, windows):
    windows.scanned = {out / "tables/a.csv": 3, out / ".drycast-files.json": 2}
    publish(out, 2)
    assert_published(out, 2)


def test_a_file_opened_midway_leaves_no_report(out, windows, monkeypatch):
    monkeypatch.setattr("drycast.io.store.folders.still_open", lambda _: [])
    windows.open = {out / "tables/a.csv"}
    with pytest.raises(InUse):
        publish(out, 2)
    assert not (out / "report.html").exists()
    windows.open = set()
    publish(out, 2)
    assert_published(out, 2)


def test_a_store_waits_whole_until_the_old_one_is_closed(tmp_path, windows, caplog):
    write_store(result(1), store := tmp_path / "result.zarr")
    windows.open = {store / "x/c/0"}
    with pytest.raises(InUse, match="x/c/0"):
        write_store(result(2), store)
    assert drycast.open_store(store)["x"].values[0] == 1

    windows.open = set()
    caplog.set_level(logging.INFO, "drycast")
    caplog.clear()
    write_store(result(2), store)
    assert drycast.open_store(store)["x"].values[0] == 2
    assert "Computing" not in caplog.text


def test_a_lock_file_that_cannot_be_deleted_is_harmless(tmp_path, windows):
    windows.open = {tmp_path / ".out.lock"}
    for value in (1, 2):
        publish(tmp_path / "out", value)
    assert (tmp_path / "out" / "report.html").read_text() == "2"


@pytest.mark.parametrize("code", [errno.ENOLCK, errno.EOPNOTSUPP])
def test_a_disk_that_refuses_locks_is_named(tmp_path, without_locks, code):
    without_locks(tmp_path, code)
    with pytest.raises(drycast.DrycastError, match=f"{tmp_path} gives no locks.*another disk"):
        publish(tmp_path / "out", 2)


def test_markers_stand_in_on_a_disk_that_has_no_locks(tmp_path, without_locks, caplog):
    without_locks(tmp_path, errno.ENOSYS)
    disk._say_marked.cache_clear()
    with sole_writer(tmp_path / "out"), pytest.raises(Busy, match=r"delete .*\.out\.lock-marker"):
        publish(tmp_path / "out", 1)
    publish(tmp_path / "out", 2)
    assert_published(tmp_path / "out", 2)
    assert caplog.text.count("has no locks") == 1


@pytest.mark.parametrize(
    ("name", "on_windows"),
    [
        ("rain.tif?year=2020", "rain.tif%3Fyear=2020"),
        ("Nul.tif", "%4Eul.tif"),
        ("ends.", "ends%2E"),
        ("console.tif", "console.tif"),
    ],
)
def test_names_change_only_where_they_are_forbidden(monkeypatch, name, on_windows):
    assert disk.allowed_name(name) == name
    monkeypatch.setattr(disk, "_WINDOWS", True)
    assert disk.allowed_name(name) == on_windows
