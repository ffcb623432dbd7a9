"""From a projected grid to a regular one of latitude and longitude, lazily."""

from typing import TYPE_CHECKING, Any, NamedTuple

import dask.array as da
import numpy as np
import xarray as xr
from numpy.typing import NDArray

from drycast.cube.space.grid import Degrees, edges
from drycast.errors import DrycastError, warn

if TYPE_CHECKING:
    from pyproj import CRS

_TILE = 500  # new cells on the side of a task
_MOST_GROWTH = 50  # in the number of cells; only a grid around a pole needs more


def grid_mapping(data: xr.DataArray) -> dict[str, Any] | None:
    """The attributes of the coordinate that holds the CRS, unless that is plain degrees."""
    for coord in data.coords.variables.values():
        wkt = str(coord.attrs.get("crs_wkt") or coord.attrs.get("spatial_ref") or "")
        name = coord.attrs.get("grid_mapping_name")
        if name not in (None, "latitude_longitude") or wkt.startswith(("PROJ", "BOUND")):
            return dict(coord.attrs)
    return None


def is_projected(data: xr.DataArray) -> bool:
    """Whether `data`, with standard dimensions, lies on a projected or rotated grid."""
    return "x" in data.dims and "y" in data.dims and grid_mapping(data) is not None


class _Source(NamedTuple):
    """A projected grid, with its cell centres ascending."""

    crs: "CRS"
    y: NDArray[np.float64]
    x: NDArray[np.float64]

    def transform(self, x: Any, y: Any, direction: str) -> Any:
        from pyproj import Transformer

        to_degrees = Transformer.from_crs(self.crs, "EPSG:4326", always_xy=True)
        x, y = np.meshgrid(x, y)
        return to_degrees.transform(x, y, direction=direction)

    def cells_under(self, lat: Degrees, lon: Degrees) -> tuple[Any, Any, Any]:
        """The row and column under each new cell's centre, and whether there is one."""
        x, y = self.transform(lon, lat, "INVERSE")
        rows, columns = np.searchsorted(edges(self.y), y) - 1, np.searchsorted(edges(self.x), x) - 1
        inside = (rows >= 0) & (rows < len(self.y)) & (columns >= 0) & (columns < len(self.x))
        return rows, columns, inside


def in_degrees(data: xr.DataArray, label: str) -> xr.DataArray:
    """Projected `data` on a grid of about the same cell size; anything else as it is.

    Each new cell takes the value under its centre, so classes and fill values never blend.
    """
    if not is_projected(data):
        return data
    if not {"x", "y"} <= data.coords.keys() or min(data.sizes["x"], data.sizes["y"]) < 2:
        raise DrycastError(f"{label} is projected, but lacks a grid of x and y. Add them.")
    for dim in ("y", "x"):
        data = data.isel({dim: slice(None, None, 1 if data[dim][0] < data[dim][-1] else -1)})
    crs = _crs(data, label)
    source = _Source(crs, *(_in_crs_units(data[dim], crs) for dim in ("y", "x")))
    lat, lon, size = _new_grid(source, label)
    warn(f"{label} was reprojected from {crs.name} to a {size:g}° grid, by nearest cell.")
    values = data.data.astype(np.float32, copy=False)
    if data.chunks is None:
        values = _sample(values, source, lat, lon)
    else:
        rows, columns = ([x[n : n + _TILE] for n in range(0, len(x), _TILE)] for x in (lat, lon))
        values = da.block([[_tile(values, source, a, b) for b in columns] for a in rows])
    coords = {
        name: coord
        for name, coord in data.coords.variables.items()
        if not {"x", "y"} & set(coord.dims)
        and not {"crs_wkt", "spatial_ref", "grid_mapping_name"} & coord.attrs.keys()
    }
    attrs = {key: value for key, value in data.attrs.items() if key != "grid_mapping"}
    dims = (*data.dims[:-2], "lat", "lon")
    return xr.DataArray(values, coords | {"lat": lat, "lon": lon}, dims, data.name, attrs)


def _crs(data: xr.DataArray, label: str) -> "CRS":
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    try:
        return CRS.from_cf(grid_mapping(data) or {})
    except (CRSError, KeyError, ValueError) as error:
        raise DrycastError(
            f"The CRS of {label} cannot be read ({error}). Save it with a standard one."
        ) from error


def _in_crs_units(axis: xr.DataArray, crs: "CRS") -> NDArray[np.float64]:
    in_km = str(axis.attrs.get("units", "")).lower().startswith(("km", "kilomet"))
    factor = 1000 / crs.axis_info[0].unit_conversion_factor if in_km else 1
    return axis.values.astype(np.float64) * factor


def _new_grid(source: _Source, label: str) -> tuple[Degrees, Degrees, float]:
    """Square cells that cover the source, as fine as its usual cell along the finer axis."""
    x, y = (np.linspace(e[0], e[-1], 101) for e in map(edges, (source.x, source.y)))
    lon, lat = source.transform(x, y, "FORWARD")
    known = np.isfinite(lon) & np.isfinite(lat)
    if known[50, 50]:
        lon, lat = np.where(known, lon, np.nan), np.where(known, lat, np.nan)
        if np.nanmax(np.abs(np.diff(lon, axis=1)), initial=0) > 180:  # it crosses 180°
            lon = lon % 360
        spacings = [
            np.nanmedian(np.hypot(np.diff(lon, axis=axis), np.diff(lat, axis=axis))) * 100 / count
            for axis, count in enumerate((len(source.y), len(source.x)))
        ]
        size = float(f"{min(spacings):.2g}")
        ends = [(np.nanmin(v) // size, -(-np.nanmax(v) // size)) for v in (lat, lon) if size > 0]
        cells = np.prod([last - first for first, last in ends])
        if ends and 0 < cells <= _MOST_GROWTH * len(source.x) * len(source.y):
            lat, lon = ((np.arange(first, last) + 0.5) * size for first, last in ends)
            return lat[np.abs(lat) <= 90], lon[lon < lon[0] + 360 - size / 2], size
    raise DrycastError(
        f"{label} cannot be put on a grid of latitude and longitude. Check its CRS, "
        "or reproject it yourself."
    )


def _tile(values: Any, source: _Source, lat: Degrees, lon: Degrees) -> Any:
    """One new tile, which depends only on the chunks under it."""
    coarse = (np.linspace(axis[0], axis[-1], 26) for axis in (lat, lon))
    rows, columns, _ = source.cells_under(*coarse)
    window = []
    for index, axis in ((rows, source.y), (columns, source.x)):
        margin = 2 + np.ptp(index) // 20  # for the cells between those sampled
        start = int(np.clip(index.min() - margin, 0, len(axis) - 2))
        window.append(slice(start, max(start + 2, int(index.max() + margin + 1))))
    under = values[..., window[0], window[1]].rechunk({values.ndim - 2: -1, values.ndim - 1: -1})
    return under.map_blocks(
        _sample,
        source=_Source(source.crs, source.y[window[0]], source.x[window[1]]),
        lat=lat,
        lon=lon,
        chunks=(*under.chunks[:-2], (len(lat),), (len(lon),)),
        meta=under._meta,
    )


def _sample(block: NDArray[Any], source: _Source, lat: Degrees, lon: Degrees) -> NDArray[Any]:
    rows, columns, inside = source.cells_under(lat, lon)
    sampled = np.full((*block.shape[:-2], len(lat), len(lon)), np.nan, np.float32)
    sampled[..., inside] = block[..., rows[inside], columns[inside]]
    return sampled
