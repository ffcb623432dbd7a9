"""Means of a grid's values over districts, weighted by area and by cropland."""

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
        self._shared_area = delayed(self._area, traverse=False)

    def total(self, values: xr.DataArray) -> xr.DataArray:
        """The sum of a map's values, or of many maps', times each cell's land. NaN adds nothing."""
        values = values.transpose("lat", "lon", ...)
        others, cells = values.dims[2:], np.arange(self._area.shape[1]).reshape(self._shape)
        if values.chunks is None:
            sums = _total(values.values, cells, self._area)[0, 0]
        else:
            data = values.chunk(dict.fromkeys(others, -1)).data
            tiles = da.blockwise(
                _total,
                ("lat", "lon", "district", *others),
                *(data, values.dims, da.from_array(cells, data.chunks[:2]), ("lat", "lon")),
                area=self._shared_area,
                new_axes={"district": self._area.shape[0]},
                adjust_chunks={"lat": 1, "lon": 1},
                meta=np.empty((0,) * (values.ndim + 1)),
            )
            sums = tiles.sum(axis=(0, 1), split_every=4)
        coords = {dim: values[dim].variable for dim in others if dim in values.coords}
        found = xr.DataArray(sums, {**self.on_grid.coords, **coords}, ("district", *others))
        return found.transpose(..., "district")

    def mean(self, values: xr.DataArray, where: xr.DataArray | bool = True) -> xr.DataArray:
        """Over the cells that have a value."""
        known = values.notnull() & where
        land = self.total(known)
        return self.total(values.where(known)) / land.where(land > 0)


def _total(values: Values, cells: Values, area: Any) -> Values:
    flat = values.reshape(cells.size, -1)
    sums = area[:, cells.ravel()] @ np.where(np.isnan(flat), 0, flat)
    return np.asarray(sums).reshape(1, 1, -1, *values.shape[2:])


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
