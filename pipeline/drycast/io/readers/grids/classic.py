"""Classic NetCDF (CDF-1, 2 and 5) on a server. Its libraries read only from disk or memory."""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray
from xarray.core import indexing

from drycast.io.readers import limits
from drycast.io.readers.kinds import damaged
from drycast.io.remote import RangeFile, Remote

_TYPES = dict(enumerate(["i1", "S1", "i2", "i4", "f4", "f8", "u1", "u2", "u4", "i8", "u8"], 1))
_LONGEST_SKIP = 2**14  # bytes that cost less to fetch than another request does
_AT_ONCE = 4  # requests
_SMALL = 2**20  # bytes of a coordinate


class ClassicStore(xr.backends.AbstractDataStore):
    """The header, laid out as the format's specification says, and the variables, unread."""

    def __init__(self, file: RangeFile, label: str) -> None:
        self.file, self.label = file, label
        version = self._bytes(4)[3]
        self.width = 8 if version == 5 else 4
        records = self._number()
        dims = [(self._name(), self._number()) for _ in self._items()]
        self.attrs = self._attributes()
        entries = [self._entry(dims, 4 if version == 1 else 8) for _ in self._items()]
        # A record holds one step of every variable whose first dimension is unlimited (0).
        sizes = [x.itemsize * math.prod(s[1:]) for _, _, s, _, x, _ in entries if s[:1] == (0,)]
        record = sum(size + -size % 4 for size in sizes) if len(sizes) > 1 else sum(sizes)
        self.arrays = {}
        for name, own, shape, attrs, dtype, start in entries:
            strides = [dtype.itemsize * math.prod(shape[n + 1 :]) for n in range(len(shape))]
            if shape[:1] == (0,):
                shape, strides[0] = (records, *shape[1:]), record
            limits.check_shape(shape, label)
            last = start + sum((n - 1) * step for n, step in zip(shape, strides, strict=True))
            if all(shape) and last + dtype.itemsize > file.size:
                raise damaged(label, "it ends before its data do")
            layout = _Layout(file.file, file.file.stat().edition, start, shape, (*strides,), dtype)
            values = indexing.LazilyIndexedArray(_Values(layout))
            self.arrays[name] = xr.Variable(own, values, attrs)

    def get_variables(self) -> dict[str, xr.Variable]:
        return self.arrays

    def get_attrs(self) -> dict[str, Any]:
        return self.attrs

    def _bytes(self, count: int) -> bytes:
        if self.file.tell() + count > self.file.size or count > limits.MOST_IN_MEMORY:
            raise damaged(self.label, "its header is cut short")
        return bytes(self.file.read(count + -count % 4) or b"")[:count]

    def _number(self, width: int | None = None) -> int:
        return int.from_bytes(self._bytes(width or self.width))

    def _name(self) -> str:
        return self._bytes(self._number()).decode()

    def _items(self) -> range:
        self._number(4)  # what kind of list it is
        return range(self._number())

    def _type(self) -> np.dtype[Any]:
        return np.dtype(f">{_TYPES[self._number(4)]}")

    def _attributes(self) -> dict[str, Any]:
        attrs: dict[str, Any] = {}
        for _ in self._items():
            name, dtype = self._name(), self._type()
            stored = self._bytes(self._number() * dtype.itemsize)
            if dtype.kind == "S":
                text = stored.decode(errors="replace").replace("\0", "")
                attrs[name] = stored if name == "_FillValue" else text
            else:
                values = np.frombuffer(stored, dtype).astype(dtype.newbyteorder("="))
                attrs[name] = values[0] if len(values) == 1 else values
        return attrs

    def _entry(self, dims: list[tuple[str, int]], offset_width: int) -> tuple[Any, ...]:
        name = self._name()
        own = dict(dims[self._number()] for _ in range(self._number()))
        attrs, dtype = self._attributes(), self._type()
        self._number()  # its size, which overflows in large files
        return name, tuple(own), tuple(own.values()), attrs, dtype, self._number(offset_width)


@dataclass(frozen=True)
class _Layout:
    """Where a variable's values lie."""

    file: Remote
    edition: str
    start: int
    shape: tuple[int, ...]
    strides: tuple[int, ...]
    dtype: np.dtype[Any]

    def read(self, along: list[NDArray[Any]]) -> NDArray[Any]:
        """The values at these rising positions along each dimension."""
        values = np.empty([len(index) for index in along], self.dtype.newbyteorder("="))
        if not values.size:
            return values
        offsets = [index * stride for index, stride in zip(along, self.strides, strict=True)]
        in_row = offsets.pop() if len(offsets) > 1 else np.zeros(1, int)
        starts = np.ravel(sum(np.ix_(*offsets), self.start + in_row[0]))
        length = in_row[-1] - in_row[0] + self.dtype.itemsize
        wanted = (in_row - in_row[0]) // self.dtype.itemsize
        rows = values.reshape(len(starts), -1)

        def fetch(run: NDArray[Any]) -> None:
            first = int(starts[run[0]])
            content = RangeFile(self.file).between(first, int(starts[run[-1]] + length))
            for row in run:
                stored = np.frombuffer(content, self.dtype, wanted[-1] + 1, starts[row] - first)
                rows[row] = stored[wanted]

        apart = np.diff(starts) - length > _LONGEST_SKIP
        apart |= np.diff(starts // limits.MOST_IN_MEMORY) > 0
        with ThreadPoolExecutor(_AT_ONCE) as pool:
            list(pool.map(fetch, np.split(np.arange(len(starts)), np.flatnonzero(apart) + 1)))
        return values


@lru_cache(256)
def _whole(layout: _Layout) -> NDArray[Any]:
    """Every task reads the dates, and each date may take a request."""
    return layout.read([np.arange(size) for size in layout.shape])


class _Values(xr.backends.BackendArray):
    def __init__(self, layout: _Layout) -> None:
        self.layout, self.shape, self.dtype = layout, layout.shape, layout.dtype.newbyteorder("=")

    def __getitem__(self, key: Any) -> Any:
        basic = indexing.IndexingSupport.BASIC
        return indexing.explicit_indexing_adapter(key, self.shape, basic, self._read)

    def _read(self, key: tuple[Any, ...]) -> NDArray[Any]:
        if len(self.shape) <= 2 and math.prod(self.shape) * self.dtype.itemsize <= _SMALL:
            return np.array(_whole(self.layout)[key])
        along = [np.arange(size)[part] for size, part in zip(self.shape, key, strict=True)]
        values = self.layout.read(list(map(np.atleast_1d, along)))
        return values.reshape([len(index) for index in along if index.ndim])
