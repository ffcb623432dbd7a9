"""Sums and means over districts, of cells weighted by area and cropland, or of stations."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import dask.array as da
import numpy as np
import xarray as xr
from dask.delayed import delayed
from numpy.typing import NDArray
from scipy import sparse

from drycast.cube.align import on_places
from drycast.cube.door import as_map
from drycast.cube.space import Zones, cell_area, coverage, is_grid, membership, share_on_grid
from drycast.errors import DrycastError, first_few, warn

Values = NDArray[Any]

_AT_ONCE = 2**18  # values, which fit in a processor's cache


class Districts:
    """The `zones` that have land on the grid of the map `like`, or that hold some of its stations.

    With no zones, each station is a district. Results are lazy if values are.
    """

    def __init__(
        self, zones: Zones | None, like: xr.DataArray, cropland: xr.DataArray | None
    ) -> None:
        self._places = ("lat", "lon") if is_grid(like) else ("station",)
        if set(like.dims) != set(self._places):
            raise DrycastError("Districts need one grid or a table of stations, and nothing else.")
        like = like.transpose(*self._places)
        names, shares, reached = _on_grid(zones, like) if is_grid(like) else _around(zones, like)
        weight = (cell_area(like) if is_grid(like) else xr.DataArray(1.0)).broadcast_like(like)
        if cropland is not None:
            weight = weight * _cropped_share(cropland, like, np.unique(shares.indices))
        area = shares @ sparse.diags_array(weight.transpose(*like.dims).values.ravel())
        area.eliminate_zeros()
        covered, labels = np.diff(area.indptr) > 0, np.array(names, object)
        if not covered.any():
            meets = "overlaps the grid" if is_grid(like) else "holds a station"
            raise DrycastError(f"No district {meets}. Check the zones, and the box.")
        if not covered.all():
            warn(
                f"{(~covered).sum()} districts with no {'cells' if is_grid(like) else 'stations'} "
                f"or cropland are left out: {first_few(labels[~covered])}."
            )

        self.on_grid = xr.DataArray(reached[covered], {"district": labels[covered]}, "district")
        self._area, self._shape = area[covered].tocsc(), like.shape
        self._shared_area = delayed(self._area, pure=True, traverse=False)

    def total(self, *values: xr.DataArray, of: Callable[..., Any] = np.asarray) -> xr.DataArray:
        """The sum of a map's values, or of many maps', times each cell's land. NaN adds nothing.

        `of` makes one array of several `values`. It sees a few cells at a time, to save memory.
        """
        return self.totals(*values, of=lambda *cells: [_zeroed(of(*cells))], count=1)[0]

    def mean(self, values: xr.DataArray, where: xr.DataArray | bool = True) -> xr.DataArray:
        """Over the cells that have a value."""
        values = values if where is True else values.where(where)
        total, land = self.totals(values, of=lambda x: [_zeroed(x), ~np.isnan(x)], count=2)
        return total / land.where(land > 0)

    def totals(
        self, *values: xr.DataArray, of: Callable[..., Any], count: int
    ) -> list[xr.DataArray]:
        """Several totals in one pass: `of` gives `count` arrays, with no NaN."""
        return self.by_tile(*values, of=of, count=count).totals()

    def by_tile(self, *values: xr.DataArray, of: Callable[..., Any], count: int) -> "TileSums":
        """`totals` before the tiles are added up."""
        arrays = [x.transpose(*self._places, ...) for x in xr.broadcast(*values)]
        first, places = arrays[0], len(self._places)
        cells = np.arange(self._area.shape[1]).reshape(self._shape)
        if lazy := [x for x in arrays if x.chunks]:
            chunks = lazy[0].data.chunks
            blocks = [x.variable.chunk(dict(zip(x.dims, chunks, strict=True))).data for x in arrays]
            tiles = da.blockwise(
                _tile_sums,
                first.dims,
                *(da.from_array(cells, chunks[:places]), self._places),
                *(part for block in blocks for part in (block, first.dims)),
                area=self._shared_area,
                of=of,
                adjust_chunks=dict.fromkeys(first.dims, 1),
                meta=np.empty((0,) * first.ndim, object),
            )
        else:
            chunks = tuple((size,) for size in first.shape)
            tiles = _tile_sums(cells, *(x.values for x in arrays), area=self._area, of=of)
        others = dict(zip(first.dims[places:], chunks[places:], strict=True))
        coords = {dim: first[dim].variable for dim in others if dim in first.coords}
        return TileSums(
            tiles, count, others, coords | {"district": self.on_grid["district"].variable}
        )

    def same_as(self, other: "Districts") -> bool:
        return self._shared_area.key == other._shared_area.key and self.on_grid.equals(
            other.on_grid
        )


@dataclass
class TileSums:
    """Whoever reads the tiles anyway may compute these `tiles` too, and put the result here."""

    tiles: Any  # an object for each: the places' dimensions first, then the `others`
    count: int
    others: dict[Any, tuple[int, ...]]  # with their chunks
    coords: dict[Any, xr.Variable]

    def totals(self) -> list[xr.DataArray]:
        places = tuple(range(self.tiles.ndim - len(self.others)))
        sizes = self.count, self.coords["district"].size
        if isinstance(self.tiles, da.Array):
            sums = da.map_blocks(
                _dense_block,
                self.tiles.sum(places, keepdims=True, split_every=4),
                drop_axis=places,
                new_axis=(0, 1),
                chunks=(*((size,) for size in sizes), *self.others.values()),
                meta=np.empty((0,) * (2 + len(self.others))),
            )
        else:
            shape = *sizes, *map(sum, self.others.values())
            sums = _dense(self.tiles.sum(places, keepdims=True), shape)
        dims = "district", *self.others
        return [xr.DataArray(x, self.coords, dims).transpose(..., "district") for x in sums]


def _on_grid(zones: Zones | None, like: xr.DataArray) -> tuple[list[str], Any, Values]:
    """Names, each cell's share in each district, and how much of each the grid reaches."""
    if zones is None:
        raise DrycastError("A grid is summed up by district. Add --zones FILE (in Python, zones=).")
    shares = coverage(zones, like)
    return zones.names, shares, share_on_grid(zones, like, shares)


def _around(zones: Zones | None, like: xr.DataArray) -> tuple[list[str], Any, Values]:
    if zones is None:
        names = [str(name) for name in like["station"].values]
        return names, sparse.eye_array(len(names), format="csr"), np.ones(len(names))
    return zones.names, membership(zones, like), np.ones(len(zones.names))


def _zeroed(values: Values) -> Values:
    return np.where(np.isnan(values), 0, values)


class _Sums(dict[int, Any]):
    """By the district's number. A tile has those of the few districts that reach it."""

    def __add__(self, other: "_Sums") -> "_Sums":
        return _Sums({n: self.get(n, 0) + other.get(n, 0) for n in self.keys() | other.keys()})


def _tile_sums(cells: Values, *arrays: Values, area: Any, of: Callable[..., Any]) -> Values:
    own = area[:, cells.ravel()]
    reached = np.unique(own.indices)
    own, width = own[reached], cells[0].size
    sums: Any = 0
    rows = 1 + _AT_ONCE // max(arrays[0][0].size, 1)
    for row in range(0, len(cells) if len(reached) else 0, rows):
        land = own[:, row * width : (row + rows) * width]
        parts = of(*(_places_first(x[row : row + rows]) for x in arrays))
        sums += np.stack([land @ x.reshape(land.shape[1], -1) for x in parts], axis=1)
    found = _Sums(zip(reached.tolist(), sums if len(reached) else [], strict=True))
    return np.full((1,) * arrays[0].ndim, found, object)


def _places_first(values: Values) -> Values:
    """In memory too, which is done once here and not for each total. A broadcast stays one."""
    return values if 0 in values.strides else np.ascontiguousarray(values)


def _dense(tile: Values, shape: tuple[int, ...]) -> Values:
    sums = np.zeros(shape)
    for district, values in tile.item().items():
        sums[:, district] = values.reshape(shape[0], *shape[2:])
    return sums


def _dense_block(tile: Values, block_info: Any = None) -> Values:
    return _dense(tile, block_info[None]["chunk-shape"])


def _cropped_share(cropland: xr.DataArray, like: xr.DataArray, wanted: Values) -> xr.DataArray:
    # Masks often declare "not cropland" as missing, and a mean of valid pixels would then be 1.
    label = "The cropland map"
    share = on_places(as_map(cropland, label).fillna(0), like, label).broadcast_like(like).compute()
    if (share < 0).any() or not (share > 0).any():
        raise DrycastError(
            f"{label} is negative, or has no cropland here. "
            "Give the share or percent of each cell that is cropped."
        )
    if np.isnan(share.transpose(*like.dims).values.ravel()[wanted]).any():
        warn(f"{label} does not reach all of the districts. The rest counts as not cropped.")
    return share.fillna(0)
