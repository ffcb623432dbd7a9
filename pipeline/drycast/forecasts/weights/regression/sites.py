"""Where the regression is fitted: at stations, or for a grid in boxes of one degree.

The boxes hold so little that one task can see them all, which is how the smoothing crosses tiles.
"""

from typing import Any, NamedTuple

import dask.array as da
import numpy as np
import xarray as xr
from dask.base import optimize
from dask.task_spec import Alias, Task
from numpy.typing import NDArray

from drycast.cube.space import TOLERANCE, is_grid, place_dims
from drycast.cube.time import Numbers
from drycast.forecasts.weights.regression.areas import Points


class Sites(NamedTuple):
    rain: Any  # (row, column, time), in memory or in one Dask chunk; stations make one column
    points: Points | None  # row by row; None unless every place has coordinates
    row: xr.DataArray  # where each place lies among the sites, in fractions of a row
    column: xr.DataArray


def sites_of(rain: xr.DataArray) -> Sites:
    """The sites of a record with `time` first. Nothing is read yet."""
    values = rain.transpose("time", *place_dims(rain)).data
    if rain.chunks:  # or Dask would keep every tile from this pass for the cells' weights
        values = _with_own_tasks(values)
    if not is_grid(rain):
        places = rain.isel(time=0, drop=True)
        row = xr.DataArray(np.arange(places.size).reshape(places.shape), dims=places.dims)
        values = values.rechunk(-1) if rain.chunks else values
        records = values.reshape(len(rain), -1, 1).transpose(1, 2, 0)
        return Sites(records, _points(places), row, xr.DataArray(0))
    rows, columns = _boxes(rain["lat"]), _boxes(rain["lon"])
    lat, lon = np.meshgrid(rows.centres, columns.centres, indexing="ij")
    means = _box_means(values, rows.of_cell, columns.of_cell)
    return Sites(means, Points(lat.ravel(), lon.ravel()), rows.position, columns.position)


def _with_own_tasks(values: Any) -> Any:
    """The same array, sharing only data with it. Dask's `clone` breaks an array that was sliced."""
    whole = values.map_blocks(np.asarray, meta=values)  # so that even data in memory end in a task
    graph = dict(optimize(whole)[0].dask)
    own = {
        key: (f"sites-{key[0]}", *key[1:]) if isinstance(key, tuple) else f"sites-{key}"
        for key, node in graph.items()
        if isinstance(node, Task) or (isinstance(node, Alias) and node.target != key)
    }
    for key, name in own.items():
        task = graph.pop(key)
        graph[name] = task.substitute({x: own[x] for x in task.dependencies & own.keys()}, name)
    return da.Array(graph, f"sites-{whole.name}", values.chunks, meta=values)


def _points(places: xr.DataArray) -> Points | None:
    if not {"lat", "lon"} <= places.coords.keys():
        return None
    lat, lon = (x.values.ravel() for x in xr.broadcast(places["lat"], places["lon"]))
    return Points(lat, lon) if np.isfinite(lat + lon).all() else None


class _Boxes(NamedTuple):
    """Along one axis."""

    of_cell: Numbers
    centres: NDArray[np.float64]
    position: xr.DataArray


def _boxes(axis: xr.DataArray) -> _Boxes:
    box = np.unique(np.floor(axis.values + TOLERANCE), return_inverse=True)[1]
    centres = np.bincount(box, axis.values) / np.bincount(box)
    position = np.interp(axis.values, centres, np.arange(len(centres)))
    return _Boxes(box, centres, xr.DataArray(position, dims=axis.dims))


def _box_means(values: Any, rows: Numbers, columns: Numbers) -> Any:
    """The mean of the known cells in each box, as (row, column, time)."""
    if not isinstance(values, da.Array):
        return _means(
            _sums(values, [rows], [columns]), rows=np.unique(rows), columns=np.unique(columns)
        )
    # A box that is cut by a tile's edge comes in pieces, so no task needs two tiles.
    tiles = [np.split(x, np.cumsum(values.chunks[n])[:-1]) for n, x in ((1, rows), (2, columns))]
    pieces = [[np.unique(tile) for tile in along] for along in tiles]
    sums = da.map_blocks(
        _sums,
        values,
        rows=tiles[0],
        columns=tiles[1],
        new_axis=3,
        chunks=(values.chunks[0], *(tuple(map(len, along)) for along in pieces), 2),
        meta=np.empty((0, 0, 0, 0)),
    )
    return da.map_blocks(
        _means,
        sums.rechunk(-1),
        rows=np.concatenate(pieces[0]),
        columns=np.concatenate(pieces[1]),
        drop_axis=3,
        chunks=(int(rows[-1]) + 1, int(columns[-1]) + 1, len(values)),
        meta=np.empty((0, 0, 0), np.float32),
    )


def _sums(
    tile: NDArray[Any], rows: list[Numbers], columns: list[Numbers], block_id: Any = (0, 0, 0)
) -> NDArray[np.float64]:
    """The total and the count of the known values in each box: (time, row, column, 2)."""
    boxes = rows[block_id[1]], columns[block_id[2]]

    def in_boxes(maps: NDArray[Any]) -> NDArray[np.float64]:
        known = ~np.isnan(maps)
        return np.stack([_added(x, *boxes) for x in (np.where(known, maps, 0), known)], axis=-1)

    # A few maps at a time, since rain in memory is one tile however large.
    batch = max(1, 2**20 // tile[0].size)
    return np.concatenate([in_boxes(tile[at : at + batch]) for at in range(0, len(tile), batch)])


def _means(sums: NDArray[np.float64], rows: Numbers, columns: Numbers) -> NDArray[np.float32]:
    total, count = _added(sums, rows, columns).transpose(3, 1, 2, 0)
    return np.asarray(total / np.where(count > 0, count, np.nan), np.float32)


def _added(values: NDArray[Any], rows: Numbers, columns: Numbers) -> NDArray[np.float64]:
    for axis, boxes in ((2, columns), (1, rows)):
        starts = np.unique(boxes, return_index=True)[1]
        values = np.add.reduceat(values, starts, axis=axis, dtype=np.float64)
    return values
