"""From one latitude-longitude grid to another, lazily."""

from typing import Any, Literal

import dask.array as da
import numpy as np
import xarray as xr
from numpy.typing import NDArray
from scipy import sparse

from drycast.cube.space.grid import (
    TOLERANCE,
    Degrees,
    cell_edges,
    describe_extent,
    take,
    tile_chunks,
)
from drycast.errors import DrycastError, warn

Method = Literal["mean", "nearest"]

_SAID = {"mean": "area-weighted mean", "nearest": "nearest cell"}


def regrid(
    data: xr.DataArray, like: xr.DataArray, *, method: Method = "mean", label: str = "The data"
) -> xr.DataArray:
    """`data` on the grid of `like`, NaN where it has nothing.

    Cells of the same lattice are copied. Otherwise each new cell is the area-weighted mean of the
    valid cells under it, or the value under its centre, and a warning says so.
    """
    coords = {"lat": like["lat"], "lon": like["lon"]}
    if all(np.array_equal(data[dim].values, like[dim].values) for dim in coords):
        return data
    old, new = cell_edges(data), cell_edges(like)
    axes = list(zip(coords, old, new, strict=True))
    weights = [_overlaps(a, b, dim) for dim, a, b in axes]
    if any(w.nnz == 0 for w in weights):
        raise DrycastError(
            f"The grids do not overlap: {label} covers {describe_extent(data)}, but the grid to "
            f"match covers {describe_extent(like)}. Use data for the same area."
        )
    if not all(_same_lattice(a, b) for _, a, b in axes):
        sizes = [f"{abs(x[1][1] - x[1][0]):.4g}°" for x in (old, new)]
        shifted = ", shifted" if sizes[0] == sizes[1] else ""
        warn(f"{label} was regridded from {sizes[0]} to {sizes[1]}{shifted}, by {_SAID[method]}.")
        if method == "mean":
            return _area_means(data, like, weights)
    for dim, boundaries, _ in axes:
        index, inside = _cells_under(like[dim].values, boundaries, dim)
        data = take(data, dim, index).assign_coords({dim: like[dim].variable})
        if not inside.all():
            data = data.where(xr.DataArray(inside, dims=dim))
    return data


def _same_lattice(old: Degrees, new: Degrees) -> bool:
    width = old[1] - old[0]
    offsets = (new - old[0]) / width
    regular = np.allclose(np.diff(old), width, atol=TOLERANCE, rtol=0)
    on_lines = np.abs(offsets - np.round(offsets)).max() * width < TOLERANCE
    return bool(regular and on_lines and (np.diff(np.round(offsets)) == 1).all())


def _cells_under(centres: Degrees, boundaries: Degrees, dim: str) -> tuple[Any, Any]:
    if dim == "lon":
        centres = (centres - boundaries[0]) % 360 + boundaries[0]
    index = np.searchsorted(boundaries, centres + 1e-9) - 1
    inside = (index >= 0) & (index < len(boundaries) - 1)
    return index.clip(0, len(boundaries) - 2), inside


def _overlaps(old: Degrees, new: Degrees, dim: str) -> Any:
    """How much of each old cell (columns) lies in each new one (rows), along one axis."""
    matrix = sparse.csr_array((len(new) - 1, len(old) - 1))
    for turn in (-360, 0, 360) if dim == "lon" else (0,):
        cuts = np.union1d(old + turn, new)
        middles = (cuts[1:] + cuts[:-1]) / 2
        rows, columns = np.searchsorted(new, middles) - 1, np.searchsorted(old + turn, middles) - 1
        shared = (rows >= 0) & (rows < len(new) - 1) & (columns >= 0) & (columns < len(old) - 1)
        shared &= np.diff(cuts) > TOLERANCE
        sizes = np.diff(np.sin(np.deg2rad(cuts.clip(-90, 90))) if dim == "lat" else cuts)
        matrix += sparse.csr_array((sizes[shared], (rows[shared], columns[shared])), matrix.shape)
    return matrix


def _area_means(data: xr.DataArray, like: xr.DataArray, weights: list[Any]) -> xr.DataArray:
    data = data.transpose(..., "lat", "lon")
    if data.chunks is None:
        values = _mean_of_valid(data.values, *weights)
    else:
        # Each new tile gathers the old cells under it; neighbouring tiles may share some.
        values, pieces = data.data, []
        for axis, dim, matrix in zip((-2, -1), ("lat", "lon"), weights, strict=True):
            size = _tile_size(data, like, dim, matrix)
            tiles = [matrix[start : start + size] for start in range(0, matrix.shape[0], size)]
            under = [np.unique(tile.indices) if tile.nnz else np.zeros(1, int) for tile in tiles]
            values = da.take(values, np.concatenate(under), axis=axis)
            values = values.rechunk({values.ndim + axis: tuple(map(len, under))})
            pieces.append([tile[:, cells] for tile, cells in zip(tiles, under, strict=True)])
        shapes = [tuple(piece.shape[0] for piece in along) for along in pieces]
        values = da.map_blocks(
            _tile_means,
            values,
            rows=pieces[0],
            columns=pieces[1],
            chunks=(*values.chunks[:-2], *shapes),
            meta=np.empty((0,) * values.ndim, np.float32),
        )
    coords = {name: c for name, c in data.coords.items() if not {"lat", "lon"} & set(c.dims)}
    coords |= {"lat": like["lat"], "lon": like["lon"]}
    return xr.DataArray(values, coords, data.dims, data.name, data.attrs)


def _tile_size(data: xr.DataArray, like: xr.DataArray, dim: str, matrix: Any) -> int:
    """New cells per tile: the tile of `like`, unless that would gather many old chunks."""
    wanted = max(like.chunksizes[dim]) if like.chunks else tile_chunks(like)[dim]
    old_per_new = len(np.unique(matrix.indices)) / matrix.shape[0]
    return int(max(1, min(wanted, 2 * max(data.chunksizes[dim]) / old_per_new)))


def _tile_means(block: NDArray[Any], rows: Any, columns: Any, block_id: Any = None) -> NDArray[Any]:
    return _mean_of_valid(block, rows[block_id[-2]], columns[block_id[-1]])


def _mean_of_valid(block: NDArray[Any], rows: Any, columns: Any) -> NDArray[Any]:
    maps = block.reshape(-1, *block.shape[-2:])
    means = np.empty((len(maps), rows.shape[0], columns.shape[0]), np.float32)
    batch = max(1, 2**20 // maps[0].size)  # maps at a time, to bound the float64 copies

    def weigh(values: NDArray[Any]) -> Any:
        by_row = rows @ values.transpose(1, 0, 2).reshape(values.shape[1], -1)
        by_both = columns @ by_row.reshape(-1, values.shape[2]).T
        return by_both.reshape(columns.shape[0], rows.shape[0], -1).T

    for start in range(0, len(maps), batch):
        some = maps[start : start + batch]
        valid = ~np.isnan(some)
        with np.errstate(invalid="ignore"):
            means[start : start + batch] = weigh(np.where(valid, some, 0)) / weigh(valid)
    return means.reshape(*block.shape[:-2], *means.shape[1:])
