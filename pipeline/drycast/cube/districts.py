"""Means of a grid's values over districts, weighted by area and by cropland."""

from collections.abc import Callable
from typing import Any

import dask.array as da
import numpy as np
import xarray as xr
from dask.delayed import delayed
from numpy.typing import NDArray
from scipy import sparse

from drycast.cube.align import on_places
from drycast.cube.door import as_map
from drycast.cube.space import Zones, cell_area, coverage, is_grid, share_on_grid
from drycast.errors import DrycastError, warn

Values = NDArray[Any]

_AT_ONCE = 2**18  # values, which fit in a processor's cache


class Districts:
    """The `zones` that have land on the grid of the map `like`. Results are lazy if values are."""

    def __init__(self, zones: Zones, like: xr.DataArray, cropland: xr.DataArray | None) -> None:
        if not is_grid(like) or like.ndim != 2:
            raise DrycastError("Districts need one grid, without stations or other dimensions.")
        like = like.transpose("lat", "lon").reset_coords(drop=True)
        weight, shares = cell_area(like).broadcast_like(like), coverage(zones, like)
        if cropland is not None:
            weight = weight * _cropped_share(cropland, like, np.unique(shares.indices))
        area = shares @ sparse.diags_array(weight.transpose(*like.dims).values.ravel())
        area.eliminate_zeros()
        covered = np.diff(area.indptr) > 0
        if not covered.any():
            raise DrycastError("No district overlaps the grid. Check the zones, and the box.")
        if not covered.all():
            warn(f"{(~covered).sum()} districts with no cells or cropland are left out.")

        names = {"district": np.array(zones.names, object)[covered]}
        self.on_grid = xr.DataArray(share_on_grid(zones, like, shares)[covered], names, "district")
        self._area, self._shape = area[covered].tocsc(), like.shape
        self._shared_area = delayed(self._area, pure=True, traverse=False)

    def total(self, *values: xr.DataArray, of: Callable[..., Any] = np.asarray) -> xr.DataArray:
        """The sum of a map's values, or of many maps', times each cell's land. NaN adds nothing.

        `of` makes one array of several `values`. It sees a few cells at a time, to save memory.
        """
        arrays = [x.transpose("lat", "lon", ...) for x in xr.broadcast(*values)]
        first, cells = arrays[0], np.arange(self._area.shape[1]).reshape(self._shape)
        others, shape = first.dims[2:], (self._area.shape[0], *first.shape[2:])
        if lazy := [x for x in arrays if x.chunks]:
            chunks = (*lazy[0].data.chunks[:2], *shape[1:])
            blocks = [
                part
                for x in arrays
                for part in (x.chunk(dict(zip(x.dims, chunks, strict=True))).data, x.dims)
            ]
            tiles = da.blockwise(
                _tile_sums,
                first.dims[:2],
                *(da.from_array(cells, chunks[:2]), first.dims[:2], *blocks),
                area=self._shared_area,
                of=of,
                concatenate=True,
                adjust_chunks={"lat": 1, "lon": 1},
                meta=np.empty((0, 0), object),
            )
            joined = tiles.sum(keepdims=True, split_every=4).to_delayed(optimize_graph=False)
            sums = da.from_delayed(delayed(_dense, pure=True)(joined.item(), shape), shape, float)
        else:
            sums = _dense(
                _tile_sums(cells, *(x.values for x in arrays), area=self._area, of=of), shape
            )
        coords = {dim: first[dim].variable for dim in others if dim in first.coords}
        found = xr.DataArray(sums, {**self.on_grid.coords, **coords}, ("district", *others))
        return found.transpose(..., "district")

    def mean(self, values: xr.DataArray, where: xr.DataArray | bool = True) -> xr.DataArray:
        """Over the cells that have a value."""
        known = values.notnull() & where
        land = self.total(known)
        return self.total(values.where(known)) / land.where(land > 0)


class _Sums(dict[int, Any]):
    """By the district's number. A tile has those of the few districts that reach it."""

    def __add__(self, other: "_Sums") -> "_Sums":
        return _Sums({n: self.get(n, 0) + other.get(n, 0) for n in self.keys() | other.keys()})


def _tile_sums(cells: Values, *arrays: Values, area: Any, of: Callable[..., Values]) -> Values:
    own = area[:, cells.ravel()]
    reached = np.unique(own.indices)
    own, width = own[reached], cells.shape[1]
    sums, rows = np.zeros((len(reached), arrays[0][0, 0].size)), 1 + _AT_ONCE // arrays[0][0].size
    for row in range(0, len(cells) if len(reached) else 0, rows):
        values = of(*(x[row : row + rows] for x in arrays)).reshape(-1, sums.shape[1])
        sums += own[:, row * width : (row + rows) * width] @ np.where(np.isnan(values), 0, values)
    return np.array([[_Sums(zip(reached.tolist(), sums, strict=True))]], object)


def _dense(tile: Values, shape: tuple[int, ...]) -> Values:
    sums = np.zeros(shape)
    for district, values in tile.item().items():
        sums[district] = values.reshape(shape[1:])
    return sums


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
