"""Districts, and how much of each grid cell lies in them."""

from typing import Any, NamedTuple

import numpy as np
import shapely
import xarray as xr
from exactextract import exact_extract
from exactextract.raster import NumPyRasterSource
from scipy import sparse
from shapely.affinity import translate

from drycast.cube.space.grid import cell_edges, is_regular
from drycast.errors import DrycastError, warn


class Zones(NamedTuple):
    names: list[str]
    geometries: list[Any]


def share_on_grid(zones: Zones, like: xr.DataArray, shares: Any) -> Any:
    """How much of each district the grid reaches, from its `coverage`."""
    lat, lon = cell_edges(like)
    with np.errstate(invalid="ignore"):
        share = (
            shares.sum(axis=1)
            * (lat[1] - lat[0])
            * (lon[1] - lon[0])
            / shapely.area(zones.geometries)
        )
    return np.round(share, 5).clip(0, 1)  # the shares of cells are float32


def coverage(zones: Zones, like: xr.DataArray) -> Any:
    """The share of each cell in each district, as a sparse (district, cell) matrix."""
    lat, lon = cell_edges(like)
    if not is_regular(like):
        raise DrycastError("Districts need an evenly spaced grid. Regrid with `drycast ingest`.")
    shape = len(lat) - 1, len(lon) - 1
    north_first = np.arange(shape[0] * shape[1], dtype=np.int64).reshape(shape)[::-1].copy()
    numbers = NumPyRasterSource(north_first, lon[0], lat[0], lon[-1], lat[-1])
    frame = shapely.box(lon[0], lat[0], lon[-1], lat[-1])
    matrix = sparse.lil_array((len(zones.names), north_first.size))
    for row, geometry in enumerate(zones.geometries):
        for turn in (-360, 0, 360):
            if frame.intersects(moved := translate(geometry, turn)):
                feature = {"type": "Feature", "geometry": moved.__geo_interface__, "properties": {}}
                found = exact_extract(numbers, [feature], ["values", "coverage"])[0]["properties"]
                matrix[row, np.asarray(found["values"], np.int64)] = found["coverage"]
    return matrix.tocsr()


def zone_masks(zones: Zones, like: xr.DataArray) -> dict[str, xr.DataArray]:
    """For each zone, a mask of the places of `like` whose centres lie in it."""
    if not {"lat", "lon"} <= like.coords.keys():
        raise DrycastError(
            "The rain has no latitudes and longitudes to place in shapes. Give the zones as a CSV "
            "table with the columns station and zone."
        )
    lat, lon = xr.broadcast(like["lat"], like["lon"])
    masks: dict[str, xr.DataArray] = {}
    for zone, shape in zip(*zones, strict=True):
        west = shapely.bounds(shape)[0]
        inside = shapely.intersects_xy(shape, (lon.values - west) % 360 + west, lat.values)
        if np.any(inside):
            masks[zone] = lat.copy(data=inside) | masks.get(zone, False)
    if not masks:
        raise DrycastError("No zone holds a station or a cell's centre. Check the area.")
    if left := len(set(zones.names)) - len(masks):
        warn(f"{left} zones hold no station or cell's centre and are left out.")
    return masks
