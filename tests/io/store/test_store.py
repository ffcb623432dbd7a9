"""Stores: whole or absent, and never silently damaged."""

import json
import shutil

import dask
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

from drycast.cube.door import as_cube
from drycast.errors import DrycastError
from drycast.io import disk as atomic
from drycast.io.ingest.existing_cube import cube_state
from drycast.io.store.ledger import step_checksums
from drycast.io.store.reading import open_store, store_attrs
from drycast.io.store.writing import write_store


@pytest.fixture
def data():
    rain = np.random.default_rng(0).gamma(2, 40, (30, 3, 130)).astype("f4")
    rain[:, :, :65] = np.nan  # a whole tile of sea
    time = pd.date_range("2020-01", periods=30, freq="MS")
    coords = {"time": time, "lat": np.arange(3.0), "lon": np.arange(130.0)}
    return as_cube(xr.DataArray(rain, coords, attrs={"units": "mm"})).to_dataset(name="precip")


@pytest.fixture
def store(tmp_path, data):
    write_store(data.chunk(time=12, lon=65), tmp_path / "a.zarr", kind="cube")
    return tmp_path / "a.zarr"


def test_plain_xarray_reads_a_store(store, data):
    xr.testing.assert_equal(xr.open_zarr(store, decode_coords="all"), data)
    assert open_store(store)["precip"].chunks == ((30,), (3,), (65, 65))


@pytest.mark.parametrize("chunk", ["precip/c/1/0/0", "precip/c/2/0/1", "lat/c/0", "time/c/0"])
@pytest.mark.parametrize("damage", ["missing", "empty", "flipped"])
def test_a_damaged_chunk_is_an_error(store, chunk, damage):
    content = bytearray((store / chunk).read_bytes())
    content[len(content) // 2] ^= 1
    (store / chunk).write_bytes(content if damage == "flipped" else b"")
    if damage == "missing":
        (store / chunk).unlink()
    with pytest.raises(DrycastError, match="is damaged"):
        open_store(store).load()


def test_a_missing_scalar_is_an_error(tmp_path):
    write_store(xr.Dataset({"skill": 0.4}), tmp_path / "a.zarr")
    (tmp_path / "a.zarr/skill/c").unlink()
    with pytest.raises(DrycastError, match="is damaged"):
        open_store(tmp_path / "a.zarr")


def test_a_newer_format_is_neither_read_nor_overwritten(store, data):
    metadata = json.loads((store / "zarr.json").read_text())
    metadata["attributes"]["drycast_format"] += 1
    (store / "zarr.json").write_text(json.dumps(metadata))
    for use in (open_store, cube_state, lambda path: write_store(data, path)):
        with pytest.raises(DrycastError, match="Upgrade drycast"):
            use(store)


def test_a_store_replaced_after_it_was_opened(store, data):
    opened = open_store(store)
    write_store(data, store, kind="cube")
    with pytest.raises(DrycastError, match="changed or removed"):
        opened.load()


class Flaky:
    """Counts blocks, and fails at the third."""

    calls = 0

    @classmethod
    def block(cls, values):
        cls.calls += 1
        if cls.calls == 3:
            raise RuntimeError("interrupted")
        return values


def test_an_interrupted_write_leaves_the_old_store_and_resumes(store, data, tmp_path):
    before, doubled = store_attrs(store), data.copy(data={"precip": data["precip"].values * 2})
    lazy = doubled["precip"].chunk(time=12, lon=65).data
    flaky = data.copy(data={"precip": lazy.map_blocks(Flaky.block, meta=lazy._meta, name="flaky")})
    Flaky.calls = 0
    with dask.config.set(scheduler="synchronous"):
        with pytest.raises(RuntimeError, match="interrupted"):
            write_store(flaky, store, kind="cube")
        assert store_attrs(store) == before
        write_store(flaky, store, kind="cube")
    assert Flaky.calls <= 6 + 2
    xr.testing.assert_equal(open_store(store), doubled)
    write_store(doubled, tmp_path / "b.zarr", kind="cube")
    assert cube_state(store) == cube_state(tmp_path / "b.zarr")


def test_a_kill_between_two_renames_is_undone(store, data, monkeypatch):
    monkeypatch.setattr(atomic, "_exchange", lambda *_: False)  # as on macOS, or NFS
    write_store(data.isel(time=slice(12)), store, kind="cube")
    store.rename(atomic.beside(store, "old"))
    assert open_store(store).sizes["time"] == len(cube_state(store).steps) == 12
    with atomic.sole_writer(store):
        assert store.is_dir()


def test_a_second_writer_is_refused(store, data):
    with atomic.sole_writer(store), pytest.raises(atomic.Busy, match="Another drycast run"):
        write_store(data, store)


def test_other_files_are_not_overwritten(store, data):
    shutil.copytree(store / "lat", mine := store.with_name("mine"))
    with pytest.raises(DrycastError, match="not a drycast store"):
        write_store(data, mine)


@given(st.integers(1, 6), st.integers(1, 8), st.integers(0, 62))
def test_checksums_ignore_the_cut_and_notice_any_cell(row, column, cell):
    maps = np.random.default_rng(0).integers(0, 3, (2, 7, 9)).astype("f4")
    rows, columns = (slice(0, row), slice(row, 7)), (slice(0, column), slice(column, 9))
    parts = [step_checksums(maps[:, r, c], [r.start, c.start]) for r in rows for c in columns]
    whole = step_checksums(maps, [0, 0])
    np.testing.assert_array_equal(np.sum(parts, axis=0), whole)
    assert (step_checksums(np.roll(maps, column, axis=2), [0, 0]) != whole).all()
    maps[1].flat[cell] = np.nan
    assert (step_checksums(maps, [0, 0]) == whole).tolist() == [True, False]
