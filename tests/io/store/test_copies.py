import numpy as np
import pytest
import xarray as xr

import drycast
from drycast.cube.door import as_cube
from drycast.errors import warn
from drycast.io.store.writing import write_store
from weather import grids


@pytest.mark.filterwarnings("ignore:Consolidated metadata")
def test_a_cube_saved_again_with_xarray_is_read_as_any_other_zarr(tmp_path):
    """It keeps drycast's attributes, but xarray leaves out the chunks that are all NaN."""
    rain = as_cube(grids()[0])
    rain[:36] = np.nan
    write_store(rain.to_dataset(), tmp_path / "rain.zarr", kind="cube")
    xr.open_zarr(tmp_path / "rain.zarr").to_zarr(tmp_path / "copy.zarr")
    assert not (tmp_path / "copy.zarr" / "precip" / "c" / "0" / "0" / "0").exists()
    np.testing.assert_array_equal(drycast.open_cube(tmp_path / "copy.zarr"), rain)
    with pytest.raises(drycast.DrycastError, match="not a drycast store"):
        write_store(rain.to_dataset(), tmp_path / "copy.zarr", kind="cube")


def _doubtful(block, crash_flag, block_id=None):
    if block_id[1] == 0:
        warn("The first tile is doubtful.")
    elif crash_flag.exists():
        raise KeyboardInterrupt
    return block


def test_a_resumed_write_repeats_the_notes_of_the_tiles_that_it_skips(tmp_path, monkeypatch):
    from drycast.io.store import tasks as running

    rain, flag = as_cube(grids()[0]).chunk(lat=2), tmp_path / "crash"
    values = rain.data.map_blocks(_doubtful, crash_flag=flag, meta=rain.data._meta)
    result, path = rain.copy(data=values).to_dataset(), tmp_path / "result.zarr"
    in_order = running._on_threads
    monkeypatch.setattr(running, "_on_threads", lambda x, step: [in_order([t], step) for t in x])

    flag.touch()
    with pytest.warns(drycast.DrycastWarning), pytest.raises(KeyboardInterrupt):
        write_store(result, path)
    flag.unlink()
    assert len(list(tmp_path.glob(".result.zarr.partial/finished-*/*"))) == 1
    for _ in ("resumed", "found whole"):
        with pytest.warns(drycast.DrycastWarning, match="first tile is doubtful"):
            write_store(result, path)
    assert drycast.open_store(path).warnings == ["The first tile is doubtful."]
