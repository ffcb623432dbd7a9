"""Chunks and metadata that drycast writes by itself, against Zarr and xarray."""

import json

import numpy as np
import pytest
import xarray as xr
import zarr

from drycast.io.store import write_store
from drycast.io.store.chunk_files import CODECS, ChunkFiles

REGIONS = [
    (slice(None),) * 3,
    (slice(4, 8), slice(0, 3), slice(5, 10)),
    (slice(3, 9), slice(2, 7), slice(4, 11)),
    (slice(-2, None), slice(6, 99), slice(3, 3)),
]


@pytest.mark.parametrize("dtype", ["f4", "f8", "i1", "i8", "u2", "bool"])
def test_each_reads_what_the_other_wrote(tmp_path, dtype):
    values = np.random.default_rng(0).integers(0, 9, (9, 7, 11)).astype(dtype)
    form = {"shape": values.shape, "chunks": (4, 3, 5), "dtype": dtype, "compressors": CODECS}
    theirs, ours = (zarr.create_array(tmp_path / x, **form) for x in ("theirs", "ours"))
    theirs.with_config({"write_empty_chunks": True})[:] = values
    for corner, part in ((0, values[:4]), (4, values[4:])):
        ChunkFiles.at(tmp_path / "ours").write((corner, 0, 0), np.asfortranarray(part))
    np.testing.assert_array_equal(ours[:], values)
    for region in REGIONS:
        np.testing.assert_array_equal(ChunkFiles.at(tmp_path / "theirs")[region], values[region])


def test_any_changed_byte_and_any_other_length_is_noticed(tmp_path):
    zarr.create_array(tmp_path / "a", data=np.arange(8.0), compressors=CODECS)
    zarr.create_array(tmp_path / "b", data=np.arange(4.0), compressors=CODECS)
    sound, short = ((tmp_path / x / "c" / "0").read_bytes() for x in "ab")
    changed = [sound[:n] + bytes([sound[n] ^ 4]) + sound[n + 1 :] for n in range(len(sound))]
    for packed in (*changed, sound[:-1], b"", bytes(len(sound)), short):
        (tmp_path / "a" / "c" / "0").write_bytes(packed)
        with pytest.raises(ValueError, match="not as it was written"):
            ChunkFiles.at(tmp_path / "a")[(slice(None),)]


def test_other_packings_are_left_to_zarr(tmp_path):
    zarr.create_array(tmp_path / "plain", data=np.arange(8.0))
    assert ChunkFiles.at(tmp_path / "plain") is None


@pytest.mark.parametrize("lazy", [False, True])
def test_an_array_is_written_alike_whether_or_not_it_has_a_twin(tmp_path, lazy):
    cells = {"lat": [1.0, 2], "lon": [3.0, 4, 5], "height": 2.0, "code": ("lon", [7, 8, 9])}
    attrs = {"long_name": "São Tomé", "flag_values": np.arange(2), "low": np.float32(0.5)}
    layer = xr.DataArray(np.arange(6.0).reshape(2, 3), cells, ("lat", "lon"), attrs=attrs)
    layer = layer.chunk(lon=2) if lazy else layer
    for dtype in ("f4", "i1", "bool"):
        own = layer.astype(dtype)
        write_store(xr.Dataset({"own": own}), alone := tmp_path / f"alone-{dtype}.zarr")
        first = own.copy(data=own.data[::-1]).drop_attrs().assign_attrs(units="mm")
        write_store(xr.Dataset({"first": first, "own": own}), twin := tmp_path / f"{dtype}.zarr")
        written = [json.loads((x / "own" / "zarr.json").read_bytes()) for x in (alone, twin)]
        assert written[0] == written[1]
        xr.testing.assert_identical(xr.open_zarr(alone)["own"], xr.open_zarr(twin)["own"])
