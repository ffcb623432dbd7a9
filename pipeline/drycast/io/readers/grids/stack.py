"""Many files as one array that reads only the files, and the window of each, that are asked for."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from numbers import Integral
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from drycast.cube import AMOUNTS, Cleaning, Pool, mask_fills, same_units, units_advice
from drycast.cube.space import TOLERANCE, as_slice
from drycast.cube.time import Dates, Days, Numbers
from drycast.errors import DrycastError
from drycast.io.readers.grids.formats import open_grid
from drycast.io.readers.grids.layers import Layers, Read
from drycast.io.readers.parts import Part
from drycast.io.readers.reading import Reading

_READ_AT_ONCE = 2**24  # values
_LONGEST_SKIP = 4  # layers


@dataclass(frozen=True)
class Stack:
    """A cube's values, for Dask to slice."""

    parts: list[Part]
    counts: list[int]  # layers in each part
    first: Layers  # which every part must match
    reading: Reading
    sources: Numbers  # for each step and each layer in it: the part and its layer; -1 in a gap
    places: list[Numbers]  # along each other dimension, positions in the first file
    time: Dates | None = None
    lat: NDArray[Any] | None = None  # broadcasts against the cube
    cleaning: Cleaning | None = None
    days: Days | None = None  # with a row for each step, if layers are combined
    pool: Pool | None = None
    edges: Sequence[Sequence[int]] = ()  # of Dask's blocks, along each dimension

    dtype = np.dtype(np.float32)

    @property
    def shape(self) -> tuple[int, ...]:
        return len(self.sources), *map(len, self.places)

    @property
    def ndim(self) -> int:
        return len(self.shape)

    def __getitem__(self, key: Any) -> NDArray[np.float32]:
        key = (*key, *[slice(None)] * (self.ndim - len(key)))
        kept: tuple[Any, ...] = tuple([k] if isinstance(k, Integral) else k for k in key)
        rows = np.arange(len(self.sources))[kept[0]]
        places = [index[k] for index, k in zip(self.places, kept[1:], strict=True)]
        block = np.empty((len(rows), *map(len, places)), np.float32)
        if block.size:
            self._fill(block, rows, places)
            block = self._cleaned(block, kept)
        return block[tuple(0 if isinstance(k, Integral) else slice(None) for k in key)]

    def _fill(self, block: NDArray[Any], rows: Numbers, places: list[Numbers]) -> None:
        if self.days is None:
            self._gather(block, self.sources[rows, 0], places)
            return
        batch = max(1, _READ_AT_ONCE // (self.sources.shape[1] * block[0].size))
        for start in range(0, len(rows), batch):  # so that few hours are held at once
            some = rows[start : start + batch]
            sources = self.sources[some].reshape(-1, 2)
            hours = np.empty((len(sources), *block.shape[1:]), np.float32)
            self._gather(hours, sources, places)
            block[start : start + batch] = self.days[some].combine(hours)

    def _gather(self, block: NDArray[Any], sources: Numbers, places: list[Numbers]) -> None:
        block[sources[:, 0] < 0] = np.nan
        for part in np.unique(sources[sources[:, 0] >= 0, 0]):
            steps = np.flatnonzero(sources[:, 0] == part)
            self._read(part, sources[steps, 1], places, block, steps)

    def _read(
        self, number: int, layers: Numbers, places: list[Numbers], block: Any, steps: Numbers
    ) -> None:
        part = self.parts[number]
        with open_grid(part, self.reading) as (found, read):
            if found.count != self.counts[number]:
                raise DrycastError(
                    f"{part.label} has {found.count} layers where {self.counts[number]} were "
                    "expected. Give files of one kind."
                )
            orders = match(found, self.first, self.reading, part.label, self.parts[0].label)
            places = [order[index] for order, index in zip(orders, places, strict=True)]
            cells = np.prod([np.ptp(index) + 1 for index in places])
            batch = max(1, int(_READ_AT_ONCE // cells))
            # Layers that lie far apart are read apart, not with all that lies between.
            breaks = np.flatnonzero(np.abs(np.diff(layers)) > _LONGEST_SKIP) + 1
            for first, last in pairwise([0, *breaks, len(layers)]):
                for start in range(first, last, batch):
                    run = slice(start, min(start + batch, last))
                    stored = _window(read, [layers[run], *places])
                    block[as_slice(steps[run])] = self._unpacked(stored, found)

    def _unpacked(self, stored: NDArray[Any], found: Layers) -> NDArray[Any]:
        """Stored numbers as values, with NaN for fills."""
        with np.errstate(over="ignore", invalid="ignore"):
            values: NDArray[Any] = stored.astype(np.float32, copy=False)
            for fill in {*found.fill, *self.reading.fill}:
                if not np.isnan(fill) and (missing := values == np.float32(fill)).any():
                    values = np.where(missing, np.nan, values)
            scale = found.scale or self.reading.scale
            if scale is None and not found.offset:
                return mask_fills(values) if self.days else values  # `_cleaned` comes next
            # Elsewhere a stored -999 can be a true value, such as -9.99 °C.
            if not found.offset and self.cleaning and self.cleaning.quantity in AMOUNTS:
                values = mask_fills(values)
            values = values * np.float64(scale or 1) + found.offset
            for fill in self.reading.fill:  # a user sees the values unpacked
                values[np.abs(values - fill) < abs(scale or 1) / 2] = np.nan
            return np.asarray(values)

    def _in_pool(self, key: tuple[Any, ...]) -> tuple[Any, ...]:
        """The pool and the block's place in it. Dask reads less than a block when it can."""
        spans = [
            k.indices(n) if isinstance(k, slice) else ()
            for k, n in zip(key, self.shape, strict=True)
        ]
        blocks = [[(*span, 1) for span in pairwise(edges)] for edges in self.edges]
        whole = all(span in own for span, own in zip(spans, blocks, strict=True))
        return (self.pool, tuple(spans)) if whole else ()

    def _cleaned(self, block: NDArray[Any], key: tuple[Any, ...]) -> NDArray[Any]:
        if self.cleaning is None or self.time is None:
            return mask_fills(block)
        time = self.time[key[0]]
        lat = np.broadcast_to(np.nan if self.lat is None else self.lat, self.shape[1:])
        for axis, index in enumerate(key[1:]):
            lat = lat[(slice(None),) * axis + (index,)]
        try:
            return self.cleaning.block(block, time, lat, *self._in_pool(key))
        except DrycastError:
            owners = self.sources[key[0], 0, 0]
            for owner in np.unique(owners[owners >= 0]):  # name the file, if one is to blame
                own = replace(self.cleaning, label=self.parts[owner].label)
                own.block(block[owners == owner], time[owners == owner], lat)
            raise


def _window(read: Read, wanted: list[Numbers]) -> NDArray[Any]:
    """The stored values at these positions along each dimension."""
    stored = read(tuple(slice(int(x.min()), int(x.max()) + 1) for x in wanted))
    for axis, index in enumerate(wanted):
        stored = stored[(slice(None),) * axis + (as_slice(index - index.min()),)]
    return stored


def match(found: Layers, first: Layers, reading: Reading, label: str, other: str) -> list[Numbers]:
    """Where each place of the first file lies in another, which must have its grid and units."""
    units = [str(layers.attrs.get("units") or "") for layers in (found, first)]
    if not reading.units and not same_units(*units):
        raise DrycastError(
            f"{label} has the units {units[0]!r}, but {other} has {units[1]!r}. Convert them to "
            f"the same units, or, if they are the same, give {units_advice('UNITS')}."
        )
    same = list(found.sizes.items()) == list(first.sizes.items()) and _crs(found) == _crs(first)
    orders = [_order(found, first, dim) for dim in first.sizes] if same else [None]
    if any(order is None for order in orders):
        raise DrycastError(
            f"{label} is not on the same grid as {other}: it has {_outline(found)}, against "
            f"{_outline(first)}. Ingest them separately, with --like to regrid one to the other."
        )
    return [order for order in orders if order is not None]


def _crs(layers: Layers) -> Any:
    projected = "x" in layers.sizes and "spatial_ref" in layers.coords
    return layers.coords["spatial_ref"].attrs.get("crs_wkt") if projected else None


def _order(found: Layers, first: Layers, dim: str) -> Numbers | None:
    plain = xr.Variable(dim, np.arange(first.sizes[dim]))
    own, wanted = (layers.coords.get(dim, plain).values for layers in (found, first))
    if np.array_equal(own, wanted):
        return plain.values
    numeric = own.dtype.kind in "fiu" and wanted.dtype.kind in "fiu"
    if dim == "lon" and numeric:
        own, wanted = ((x.astype(np.float64) + 2 * TOLERANCE) % 360 for x in (own, wanted))
    order = np.argsort(own)[np.argsort(np.argsort(wanted))]
    if numeric:
        return order if np.allclose(own[order], wanted, rtol=0, atol=TOLERANCE) else None
    return order if np.array_equal(own[order], wanted) else None


def _outline(layers: Layers) -> str:
    def along(dim: str, size: int) -> str:
        if dim not in layers.coords or not size:
            return f"{size} {dim}"
        ends = layers.coords[dim].values[[0, -1]]
        first, last = (f"{end:.7g}" if ends.dtype.kind == "f" else end for end in ends)
        return f"{size} {dim} from {first} to {last}"

    return ", ".join(along(dim, size) for dim, size in layers.sizes.items()) or "a single series"
