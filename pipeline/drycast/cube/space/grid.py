"""Latitude and longitude: one order, no noise, boxes and areas."""

import math
from collections.abc import Mapping
from typing import Any, TypeVar

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from drycast.cube import unaligned
from drycast.cube.space.crs import wgs84
from drycast.errors import DrycastError, first_few

Box = tuple[float, float, float, float]  # west, south, east, north
Degrees = NDArray[np.float64]
Data = TypeVar("Data", xr.DataArray, xr.Dataset)

TOLERANCE = 3e-5  # degrees; float32 holds a longitude to half of this
_CELL_SIZE = "cell_size"  # on the latitude of a lone cell, which has no neighbour to show it
_LATTICE = 7200  # nearly every published grid lies on whole half-seconds of arc
_AXES = {
    "lat": {"units": "degrees_north", "standard_name": "latitude", "axis": "Y"},
    "lon": {"units": "degrees_east", "standard_name": "longitude", "axis": "X"},
}
# Cells on a side. Forty-five years of a tile take 20 to 110 MB.
_SIDE = {"day": 40, "pentad": 70, "dekad": 100, "month": 100}


def is_grid(data: xr.DataArray | xr.Dataset | xr.Variable) -> bool:
    return "lat" in data.dims and "lon" in data.dims


def place_dims(data: xr.DataArray | xr.Dataset) -> list[str]:
    """The dimensions that say where: `lat` and `lon`, `station`, or none for a single series."""
    return [dim for dim in ("lat", "lon", "station") if dim in data.dims]


def snap(degrees: Any) -> Degrees:
    """Coordinates without the noise of float32 storage."""
    exact = np.asarray(degrees, np.float64)
    nearest = np.round(exact * _LATTICE) / _LATTICE
    return nearest if (np.abs(nearest - exact) < TOLERANCE).all() else exact


def _unbroken(lon: Degrees) -> Degrees:
    """Longitudes within ±180, except that a grid across 180° runs on past it."""
    lon = np.where((lon >= 180) | (lon < -180), (lon + 180) % 360 - 180, lon)
    ordered = np.sort(lon)
    gaps = np.diff(ordered, prepend=ordered[-1] - 360)
    west = ordered[0] if gaps[0] > 0.66 * gaps.max() else ordered[gaps.argmax()]
    return snap(np.where(lon < west, lon + 360, lon))


def as_slice(index: NDArray[Any]) -> Any:
    """Positions as a slice where one will do: slices copy nothing, and stay cheap when lazy."""
    moves = np.diff(index)
    if (moves == 1).all():
        return slice(int(index[0]), int(index[-1]) + 1)
    if (moves == -1).all():
        return slice(int(index[0]), int(index[-1]) - 1 if index[-1] else None, -1)
    return index


def take(data: Data, dim: str, index: NDArray[Any]) -> Data:
    """Select by position along one dimension."""
    where = as_slice(index)
    whole = isinstance(where, slice) and where == slice(0, data.sizes[dim])
    return data if whole else data.isel({dim: where})


def standard_grid(data: xr.DataArray, label: str) -> xr.DataArray:
    """`data` south to north and west to east, with clean coordinates and a CRS."""
    axes = []
    for dim, limit in (("lat", 90), ("lon", 360)):
        if dim not in data.dims:
            continue
        coord = data.coords.variables.get(dim)
        if coord is None or coord.dtype.kind not in "fiu" or not coord.size:
            raise DrycastError(f"{label} has no {dim} coordinates. Add them, in degrees.")
        degrees = coord.values.astype(np.float64)
        if not (np.abs(degrees) <= limit + 1).all():
            raise DrycastError(
                f"{label} has {dim} up to {np.abs(degrees).max():g}, which cannot be degrees. "
                "If it is projected, save it with its CRS."
            )
        degrees = snap(degrees)
        # A global grid may give both 180°W and 180°E.
        unique, order = np.unique(_unbroken(degrees) if dim == "lon" else degrees, True)
        if len(unique) < len(degrees) and len(np.unique(degrees)) < len(degrees):
            raise DrycastError(f"{label} gives the same {dim} twice. Remove the duplicates.")
        size = {key: x for key, x in coord.attrs.items() if key == _CELL_SIZE}
        data = take(data, dim, order)
        axes.append(unaligned.axis(dim, unique, _AXES[dim] | size))
    return with_crs(unaligned.assign_coords(data, *axes) if axes else data)


def with_crs(data: Data) -> Data:
    """A grid with the coordinate from which rioxarray and GDAL learn where it lies."""
    if not is_grid(data):
        return data
    crs = wgs84()
    if 1 in (data.sizes["lat"], data.sizes["lon"]):  # its coordinates cannot show the cell size
        crs.attrs["GeoTransform"] = " ".join(map(str, geotransform(data)))
    return unaligned.assign_coords(data, unaligned.plain(spatial_ref=crs))


def georeferenced(result: xr.Dataset) -> xr.Dataset:
    """`result` with its CRS, and with what `rio.clip` is to put outside a shape."""
    result = with_crs(result)
    mark_outside(result)
    return result


def mark_outside(result: xr.Dataset) -> None:
    """Outside a shape, whole numbers would get 0, which in a status means that all is well."""
    for values in filter(is_grid, unaligned.data_vars(result).values()):
        if values.dtype.kind == "f":
            values.encoding["_FillValue"] = np.nan
        else:
            values.attrs["nodata"] = -1 if values.dtype.kind == "i" else 0


def geotransform(data: xr.DataArray | xr.Dataset) -> tuple[float, ...]:
    """GDAL's six numbers that lead from column and row to degrees."""
    lat, lon = cell_edges(data)
    height, width = ((x[1:] - x[:-1]).sum() / (len(x) - 1) for x in (lat, lon))
    return tuple(map(float, (lon[0], width, 0, lat[0], 0, height)))


def edges(centres: Degrees, lone: float = 0.0) -> Degrees:
    """Cell boundaries, halfway between centres. A single cell is `lone` wide."""
    if len(centres) == 1:
        return np.array([centres[0] - lone / 2, centres[0] + lone / 2])
    middle = (centres[1:] + centres[:-1]) / 2
    return np.concatenate([[2 * centres[0] - middle[0]], middle, [2 * centres[-1] - middle[-1]]])


def cell_edges(data: xr.DataArray | xr.Dataset) -> tuple[Degrees, Degrees]:
    """Boundaries in latitude and longitude. A single row or column has square cells."""
    lat, lon = unaligned.values_of(data, "lat"), unaligned.values_of(data, "lon")
    stated = unaligned.variable(data, "lat").attrs.get(_CELL_SIZE, 100 * TOLERANCE)
    lone = next((float(x[1] - x[0]) for x in (lat, lon) if len(x) > 1), stated)
    return edges(lat, lone), edges(lon, lone)


def describe_extent(data: xr.DataArray) -> str:
    lat, lon = data["lat"].values, data["lon"].values
    return f"longitude {lon.min():g} to {lon.max():g}, latitude {lat.min():g} to {lat.max():g}"


def clip(data: xr.DataArray, box: Box, label: str = "the data") -> xr.DataArray:
    """The cells, or located stations, whose centres lie in a box. It may cross 0° or 180°."""
    if "lat" not in data.coords or "lon" not in data.coords:
        return data
    west, south, east, north = box
    width = east - west if east >= west else east - west + 360
    lat, lon = data["lat"].values, data["lon"].values
    rows = (lat >= south - TOLERANCE) & (lat <= north + TOLERANCE)
    columns = (lon - west + TOLERANCE) % 360 <= width + 2 * TOLERANCE
    if not (rows.any() and columns.any() if is_grid(data) else (rows & columns).any()):
        raise DrycastError(
            f"The box {west:g} {south:g} {east:g} {north:g} selects nothing of {label}, which "
            f"covers {describe_extent(data)}. Give the box as west, south, east, north."
        )
    if not is_grid(data):
        inside = rows & columns
        return data.isel(station=inside) if "station" in data["lat"].dims else data
    size = float(np.diff(cell_edges(data)[0])[rows][0])
    data = take(take(data, "lat", np.flatnonzero(rows)), "lon", np.flatnonzero(columns))
    if rows.sum() == columns.sum() == 1:
        data = data.assign_coords(lat=data["lat"].assign_attrs({_CELL_SIZE: size}).variable)
    return standard_grid(data, label)


def cell_area(data: xr.DataArray | xr.Dataset) -> xr.DataArray:
    """The area of each row's cells, relative to a cell on the equator."""
    return xr.DataArray(np.cos(np.deg2rad(data["lat"].values)), dims="lat")


def area_mean(data: Data) -> Data:
    """The mean over places, skipping NaN. Cells weigh by area and stations equally."""
    dims = place_dims(data)
    if "lat" in dims:
        return data.weighted(cell_area(data)).mean(dims)
    return data.mean(dims) if dims else data


def at_point(data: Data, lon: float, lat: float) -> Data:
    """The cell that holds a point."""
    rows, columns = cell_edges(data)
    east = (lon - columns[0]) % 360 + columns[0]
    if not (rows[0] <= lat <= rows[-1] and east <= columns[-1]):
        raise DrycastError(
            f"The point {lon:g} {lat:g} is outside the grid (longitude {columns[0]:g} to "
            f"{columns[-1]:g}, latitude {rows[0]:g} to {rows[-1]:g}). Give longitude first."
        )
    return data.sel(lat=lat, lon=east, method="nearest")


def is_regular(field: xr.DataArray) -> bool:
    return all(np.allclose(np.diff(x), x[1] - x[0], rtol=1e-3) for x in cell_edges(field))


def tile_chunks(data: xr.DataArray | xr.Dataset) -> dict[str, int]:
    """Chunk sizes over places. They depend on the grid and the step, not on the record's length."""
    dims = place_dims(data)
    side = _SIDE.get(data.attrs.get("step", ""), 100)
    most = side if len(dims) == 2 else side**2
    return {dim: math.ceil(data.sizes[dim] / math.ceil(data.sizes[dim] / most)) for dim in dims}


def chunked(cube: xr.DataArray, sizes: Mapping[str, int]) -> xr.DataArray:
    """Unlike `DataArray.chunk`, this leaves the coordinates in memory."""
    return cube.copy(deep=False, data=cube.variable.chunk(dict(sizes)).data)


def same_places(a: xr.DataArray, b: xr.DataArray) -> bool:
    if a.dims != b.dims or a.shape[1:] != b.shape[1:]:
        return False
    return all(
        np.allclose(a[dim], b[dim], atol=TOLERANCE, rtol=0)
        if dim in ("lat", "lon")
        else np.array_equal(a[dim], b[dim])
        for dim in a.dims[1:]
    )


def cell_size(cube: xr.DataArray) -> float | None:
    """Degrees of latitude, or None where there is no grid to measure."""
    if not is_grid(cube) or cube.sizes["lat"] == cube.sizes["lon"] == 1:
        return None
    return round(float(np.diff(cell_edges(cube)[0]).mean()), 5)


def describe_places(cube: xr.DataArray) -> str:
    if is_grid(cube):
        size = f" of {cell_size(cube):g}°" if cell_size(cube) else ""
        return f"{cube.sizes['lat']} x {cube.sizes['lon']} cells{size} ({describe_extent(cube)})"
    if place_dims(cube) == ["station"]:
        return f"{cube.sizes['station']} station(s) ({first_few(cube['station'].values)})"
    return "a single series"
