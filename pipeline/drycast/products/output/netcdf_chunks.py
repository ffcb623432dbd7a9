"""The compressed chunks of a NetCDF file, made on every core.

The netCDF library compresses on one thread, and spends most of its time on the last digits of
floats, which do not compress. What is written here is its own format: shuffled bytes in zlib.
"""

import itertools
import math
import zlib
from collections.abc import Mapping
from importlib import import_module
from pathlib import Path
from typing import Any

import dask.array as da
import numpy as np
from dask.base import compute
from numpy.typing import NDArray

_CHUNK = 2**20  # values at most, so that a reader of one map need not unpack a whole record
_SAMPLE = 4096  # bytes
_ZLIB_START, _ZLIB_END = b"\x78\x01", b"\x03\x00"


def chunk_shape(values: da.Array) -> tuple[int, ...]:
    """That of a block, cut along the first dimensions that Dask has left whole."""
    shape = list(map(int, values.chunksize))
    for axis, blocks in enumerate(values.numblocks):
        if blocks == 1:
            shape[axis] = math.ceil(shape[axis] / math.ceil(math.prod(shape) / _CHUNK))
    return tuple(shape)


def write_chunks(path: Path, variables: Mapping[str, da.Array]) -> None:
    """Fill variables that the file declares with shuffle, zlib and their `chunk_shape`."""
    if not variables:
        return
    with import_module("h5py").File(path, "r+") as file:
        writes = []
        for name, values in variables.items():
            block = tuple(map(int, values.chunksize))
            writes.append(
                values.rechunk(block).map_blocks(
                    _Target(file[name], block).write,
                    chunks=(1,) * values.ndim,
                    meta=np.empty((0,) * values.ndim, bool),
                    name=f"write-{name}-{id(file)}",
                )
            )
        compute(*writes, scheduler="threads")  # netCDF has one writer: this process


class _Target:
    """A variable of the file. h5py lets one thread at a time reach it."""

    def __init__(self, variable: Any, block: tuple[int, ...]) -> None:
        self.variable, self.block = variable, block
        self.chunk, self.dtype = variable.chunks, variable.dtype

    def write(self, values: NDArray[Any], block_id: Any = None) -> NDArray[np.bool_]:
        corner = np.multiply(block_id, self.block)
        for start in itertools.product(*map(range, [0] * values.ndim, values.shape, self.chunk)):
            part = values[tuple(map(slice, start, np.add(start, self.chunk)))]
            chunk = np.zeros(self.chunk, self.dtype)  # one at an edge is stored whole
            chunk[tuple(map(slice, part.shape))] = part
            self.variable.id.write_direct_chunk((corner + start).tolist(), _packed(chunk))
        return np.ones((1,) * values.ndim, bool)


def _packed(chunk: NDArray[Any]) -> bytes:
    """The first byte of every value, then the second, and so on. Noise is stored as it is."""
    planes = np.ascontiguousarray(chunk.reshape(-1, 1).view(np.uint8).T)
    pieces = []
    for plane in planes:
        sample = plane[len(plane) // 2 :][:_SAMPLE]
        noise = len(sample) == _SAMPLE and len(_deflated(sample, 1)) > 0.95 * _SAMPLE
        pieces.append(_deflated(plane, 0 if noise else 1))
    return b"".join([_ZLIB_START, *pieces, _ZLIB_END, zlib.adler32(planes.data).to_bytes(4)])


def _deflated(plane: NDArray[np.uint8], level: int) -> bytes:
    """A piece of a stream. Looking only for runs is twice as fast, and as good on such bytes."""
    packer = zlib.compressobj(level, wbits=-15, strategy=zlib.Z_RLE)
    return packer.compress(plane.data) + packer.flush(zlib.Z_SYNC_FLUSH)
