"""From a projected grid to a regular one of latitude and longitude, lazily."""

from typing import Any

import dask.array as da
import numpy as np
import rioxarray  # noqa: F401  (here, and not first in one of Dask's threads)
import xarray as xr
from numpy.typing import NDArray
from pyproj import CRS, Transformer
from rasterio.io import MemoryFile
from rasterio.transform import Affine
from rasterio.vrt import WarpedVRT

from drycast.cube.space.grid import Degrees, edges, geotransform
from drycast.cube.space.projection import grid_mapping
from drycast.errors import DrycastError, warn

_TILE = 500  # new cells on the side of a task
_MOST_GROWTH = 50  # in the number of cells; only a grid around a pole needs more
_CRS_KEYS = {"crs_wkt", "spatial_ref", "grid_mapping_name"}


def grid_transform(data: xr.DataArray | xr.Dataset) -> Affine:
    """From column and row to degrees, in the order of the rows of `data`."""
    return Affine.from_gdal(*geotransform(data))


def reprojected(data: xr.DataArray, label: str) -> xr.DataArray:
    """Projected `data` on a grid of about the same cell size.

    Each new cell takes the value under its centre, so classes and fill values never blend.
    """
    if not {"x", "y"} <= data.coords.keys() or min(data.sizes["x"], data.sizes["y"]) < 2:
        raise DrycastError(f"{label} is projected, but lacks a grid of x and y. Add them.")
    crs = _crs(data, label)
    data = _as_raster(data.astype(np.float32, copy=False), crs)
    lat, lon, size = _new_grid(data, crs, label)
    warn(f"{label} was reprojected from {crs.name} to a {size:g}° grid, by nearest cell.")
    if data.chunks is None:
        values = _warp(data.values, crs, _transform(data), lat, lon, size)
    else:
        rows, columns = ([x[n : n + _TILE] for n in range(0, len(x), _TILE)] for x in (lat, lon))
        values = da.block([[_tile(data, crs, a, b, size) for b in columns] for a in rows])
    coords = {
        name: coord
        for name, coord in data.coords.variables.items()
        if not {"x", "y"} & set(coord.dims) and not _CRS_KEYS & coord.attrs.keys()
    }
    attrs = {key: value for key, value in data.attrs.items() if key != "grid_mapping"}
    dims = (*data.dims[:-2], "lat", "lon")
    return xr.DataArray(values, coords | {"lat": lat, "lon": lon}, dims, data.name, attrs)


def _crs(data: xr.DataArray, label: str) -> CRS:
    try:
        return CRS(data.rio.write_grid_mapping(grid_mapping(data)).rio.crs)
    except (RuntimeError, ValueError) as error:
        raise DrycastError(
            f"The CRS of {label} cannot be read ({error}). Save it with a standard one."
        ) from error


def _as_raster(data: xr.DataArray, crs: CRS) -> xr.DataArray:
    """`data` on even, ascending axes in the units of the CRS."""
    for dim in ("y", "x"):
        data = data.isel({dim: slice(None, None, 1 if data[dim][0] < data[dim][-1] else -1)})
        in_km = str(data[dim].attrs.get("units", "")).lower().startswith(("km", "kilomet"))
        factor = 1000 / crs.axis_info[0].unit_conversion_factor if in_km else 1
        axis = data[dim].values.astype(np.float64) * factor
        data, steps = data.assign_coords({dim: axis}), np.diff(axis)
        if np.ptp(steps) > steps.mean() / 100:  # a stretched grid takes its finest spacing
            even = np.linspace(axis[0], axis[-1], round(np.ptp(axis) / steps.min()) + 1)
            data = data.reindex({dim: even}, method="nearest")
    return data


def _transform(data: xr.DataArray) -> Affine:
    x, y = edges(data["x"].values), edges(data["y"].values)
    return Affine(np.diff(x).mean(), 0, x[0], 0, np.diff(y).mean(), y[0])


def _new_grid(data: xr.DataArray, crs: CRS, label: str) -> tuple[Degrees, Degrees, float]:
    """Square cells that cover the source, as fine as its usual cell along the finer axis."""
    x, y = (np.linspace(e[0], e[-1], 101) for e in (edges(data[dim].values) for dim in "xy"))
    x, y = np.meshgrid(x, y)
    lon, lat = Transformer.from_crs(crs, 4326, always_xy=True).transform(x, y)
    known = np.isfinite(lon) & np.isfinite(lat)
    if known[50, 50]:
        lon, lat = np.where(known, lon, np.nan), np.where(known, lat, np.nan)
        if np.nanmax(np.abs(np.diff(lon, axis=1)), initial=0) > 180:  # it crosses 180°
            lon = lon % 360
        spacings = [
            np.nanmedian(np.hypot(np.diff(lon, axis=axis), np.diff(lat, axis=axis))) * 100 / count
            for axis, count in enumerate(data.shape[-2:])
        ]
        size = float(f"{min(spacings):.2g}")
        ends = [(np.nanmin(v) // size, -(-np.nanmax(v) // size)) for v in (lat, lon) if size > 0]
        cells = np.prod([last - first for first, last in ends])
        if ends and 0 < cells <= _MOST_GROWTH * data.sizes["x"] * data.sizes["y"]:
            lat, lon = ((np.arange(first, last) + 0.5) * size for first, last in ends)
            return lat[np.abs(lat) <= 90], lon[lon < lon[0] + 360 - size / 2], size
    raise DrycastError(
        f"{label} cannot be put on a grid of latitude and longitude. Check its CRS, "
        "or reproject it yourself."
    )


def _tile(data: xr.DataArray, crs: CRS, lat: Degrees, lon: Degrees, size: float) -> Any:
    """One new tile, which depends only on the chunks under it."""
    x, y = np.meshgrid(*(np.linspace(axis[0], axis[-1], 26) for axis in (lon, lat)))
    reached = Transformer.from_crs(4326, crs, always_xy=True).transform(x, y)
    for dim, points in zip("xy", reached, strict=True):
        index = np.searchsorted(data[dim].values, points)
        margin = 3 + np.ptp(index) // 20  # for the cells between those sampled
        start = int(np.clip(index.min() - margin, 0, data.sizes[dim] - 2))
        data = data.isel({dim: slice(start, int(index.max() + margin))})
    under = data.data.rechunk({data.ndim - 2: -1, data.ndim - 1: -1})
    where = {"crs": crs, "transform": _transform(data), "lat": lat, "lon": lon}
    chunks = (*under.chunks[:-2], (len(lat),), (len(lon),))
    return under.map_blocks(_warp, **where, size=size, chunks=chunks, meta=under._meta)


def _warp(
    block: NDArray[Any], crs: CRS, transform: Affine, lat: Degrees, lon: Degrees, size: float
) -> NDArray[Any]:
    """Warps the cells' numbers once, and looks every map's values up by them."""
    maps = block.reshape(*block.shape[:-2], -1)
    numbers = np.arange(maps.shape[-1], dtype=np.int32).reshape(block.shape[-2:])
    raster = xr.DataArray(numbers, dims=("y", "x")).rio.write_transform(transform)
    new = Affine(size, 0, lon[0] - size / 2, 0, size, lat[0] - size / 2)
    target = {"crs": "EPSG:4326", "transform": new, "height": len(lat), "width": len(lon)}
    with MemoryFile() as file:
        raster.rio.write_nodata(-1).rio.to_raster(file.name, driver="GTiff", recalc_transform=False)
        # `rio.reproject` has a fixed tolerance, by which one cell in twenty takes its neighbour.
        with file.open() as source, WarpedVRT(source, crs, tolerance=1e-9, **target) as warped:
            under = warped.read(1)
    return np.where(under >= 0, maps[..., under], np.float32(np.nan))
