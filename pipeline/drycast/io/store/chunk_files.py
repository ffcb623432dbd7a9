"""The chunks of an array on this disk, read and written without Zarr's event loop.

That loop serves every thread in turn, and costs more than unpacking a small chunk does.
"""

import itertools
import json
import math
import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, Self

import google_crc32c
import numpy as np
from numcodecs import Blosc
from numpy.typing import NDArray
from zarr.codecs import BloscCodec, Crc32cCodec

# The checksum turns a damaged chunk into an error.
CODECS = (BloscCodec(cname="lz4", clevel=5, shuffle="shuffle"), Crc32cCodec())
_BLOSC = Blosc("lz4", 5, Blosc.SHUFFLE)
_SOUND = 0x48674BC7  # the CRC-32C of any bytes that end in their own

Slices = tuple[slice, ...]


class ChunkFiles:
    def __init__(self, folder: Path, about: dict[str, Any]) -> None:
        self.folder, self.shape = str(folder), tuple(about["shape"])
        self.dtype, self.fill_value = np.dtype(about["data_type"]), float(about["fill_value"])
        self.chunks = tuple(about["chunk_grid"]["configuration"]["chunk_shape"])

    @classmethod
    def at(cls, folder: Path) -> Self | None:
        """None unless the array holds numbers, and is packed with `CODECS`."""
        about = json.loads((folder / "zarr.json").read_bytes())
        packed = [codec["name"] for codec in about["codecs"]] == ["bytes", "blosc", "crc32c"]
        order = about["codecs"][0].get("configuration", {}).get("endian", "little")
        numeric = str(about["data_type"]).startswith(("float", "int", "uint", "bool"))
        plain = packed and numeric and order == "little" and np.little_endian
        return cls(folder, about) if plain and about["shape"] else None

    def __getitem__(self, region: Slices) -> NDArray[Any]:
        """Slices with no step, one for each dimension."""
        spans = [range(size)[part] for size, part in zip(self.shape, region, strict=True)]
        values, chunk = np.empty([*map(len, spans)], self.dtype), np.empty(self.chunks, self.dtype)
        for file, in_chunk, in_values in self._pieces(spans):
            part = values[in_values]
            fits = part.shape == self.chunks and part.flags.c_contiguous
            _BLOSC.decode(_packed(file, chunk.nbytes), part if fits else chunk)
            if not fits:
                part[...] = chunk[in_chunk]
        return values

    def write(self, corner: Sequence[int], values: NDArray[Any]) -> None:
        """Whole chunks, or as much of them as the array has.

        Those of pure NaN are written too, so that an absent chunk always means damage.
        """
        spans = [range(at, at + size) for at, size in zip(corner, values.shape, strict=True)]
        for file, in_chunk, in_values in self._pieces(spans):
            chunk = part = values[in_values]
            if part.shape != self.chunks:
                chunk = np.full(self.chunks, self.fill_value, self.dtype)
                chunk[in_chunk] = part
            _pack(np.ascontiguousarray(chunk, self.dtype), file)

    def verify(self) -> None:
        """Raise an error unless every chunk is there, and as it was written."""
        for file, _, _ in self._pieces([*map(range, self.shape)]):
            _packed(file, math.prod(self.chunks) * self.dtype.itemsize)

    def _pieces(self, spans: Sequence[range]) -> Iterator[tuple[str, Slices, Slices]]:
        """Each file, with the part of it that the `spans` cover and where that lies in them."""
        for pieces in itertools.product(*map(_overlaps, spans, self.chunks)):
            numbers, in_chunk, in_values = zip(*pieces, strict=True)
            yield "/".join([self.folder, "c", *numbers]), in_chunk, in_values


def _overlaps(span: range, size: int) -> Iterator[tuple[str, slice, slice]]:
    for edge in range(span.start - span.start % size, span.stop, size) if span else ():
        first, stop = max(span.start, edge), min(span.stop, edge + size)
        own, there = (slice(first - origin, stop - origin) for origin in (edge, span.start))
        yield str(edge // size), own, there


def _packed(file: str, size: int) -> memoryview:
    """Without its checksum. Blosc's header gives the `size` that it unpacks to."""
    with open(file, "rb", buffering=0) as stream:  # noqa: PTH123  (a Path takes longer to make)
        packed = stream.read()
    if google_crc32c.value(packed) != _SOUND or int.from_bytes(packed[4:8], "little") != size:
        raise ValueError(f"{file} is not as it was written")
    return memoryview(packed)[:-4]


def _pack(chunk: NDArray[Any], file: str) -> None:
    packed, new = _BLOSC.encode(chunk), Path(f"{file}.{os.urandom(8).hex()}.partial")
    new.parent.mkdir(parents=True, exist_ok=True)
    new.write_bytes(packed + google_crc32c.value(packed).to_bytes(4, "little"))
    new.replace(file)
