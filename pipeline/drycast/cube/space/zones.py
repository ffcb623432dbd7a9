"""Districts, and how much of each grid cell lies in them."""

from typing import Any, NamedTuple

import numpy as np
import shapely
import xarray as xr
from numpy.typing import NDArray
from scipy import sparse

from drycast.cube.space.grid import cell_edges, is_regular
from drycast.errors import DrycastError, first_few, warn

Points = NDArray[np.float64]  # (point, x and y), in cells from the grid's south-west corner
_ROUNDING = 1e-9


class Zones(NamedTuple):
    names: list[str]
    geometries: list[Any]


def joined(zones: Zones) -> Zones:
    """With the shapes of one name as one district, as when provinces name a file of districts."""
    parts: dict[str, list[Any]] = {}
    for name, shape in zip(*zones, strict=True):
        parts.setdefault(name, []).append(shape)
    if several := [name for name, shapes in parts.items() if len(shapes) > 1]:
        warn(
            f"Shapes that share a name count as one district: {first_few(several)}. If they are "
            "not, name them by another field with --zone-name (in Python, name=)."
        )
    whole = [x[0] if len(x) == 1 else shapely.union_all(x) for x in parts.values()]
    return Zones(list(parts), whole)


def membership(zones: Zones, like: xr.DataArray) -> Any:
    """1 for each station in each district, as a sparse (district, station) matrix."""
    if not {"lat", "lon"} <= like.coords.keys():
        raise DrycastError(
            "The stations have no lat and lon, so they cannot be placed in districts. Give them "
            "with --station-list (in Python, station_list=), or leave the zones out."
        )
    inside = np.array([_holds(x, like["lon"].values, like["lat"].values) for x in zones.geometries])
    if inside.any() and len(outside := like["station"].values[~inside.any(axis=0)]):
        warn(f"{len(outside)} stations lie in no district: {first_few(outside)}.")
    return sparse.csr_array(inside.astype(float))


def _holds(shape: Any, lon: NDArray[Any], lat: NDArray[Any]) -> Any:
    west = shapely.bounds(shape)[0]
    return shapely.intersects_xy(shape, (lon - west) % 360 + west, lat)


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
    size = np.array([len(lon) - 1, len(lat) - 1])
    cell = np.array([lon[-1] - lon[0], lat[-1] - lat[0]]) / size
    rows, cells, shares = [np.empty(0, int)], [np.empty(0, int)], [np.empty(0, np.float32)]
    for row, geometry in enumerate(zones.geometries):
        west, south, east, north = shapely.bounds(geometry)
        for turn in (-360, 0, 360):
            if (
                west + turn < lon[-1]
                and east + turn > lon[0]
                and south < lat[-1]
                and north > lat[0]
            ):
                sides = (_sides(geometry) - (lon[0] - turn, lat[0])) / cell
                found, share = _enclosed(sides[0], sides[1], size)
                rows.append(np.full(len(found), row))
                cells.append(found)
                shares.append(share)
    entries = np.concatenate(shares).astype(float), (np.concatenate(rows), np.concatenate(cells))
    return sparse.csr_array(entries, shape=(len(zones.names), size.prod()))


def _sides(geometry: Any) -> NDArray[np.float64]:
    """The starts and the ends of a shape's sides, each with the inside to its left."""
    polygons = shapely.orient_polygons(shapely.get_parts(shapely.get_parts(geometry)))
    points, ring = shapely.get_coordinates(shapely.get_rings(polygons), return_index=True)
    return np.stack([points[:-1], points[1:]]).compress(ring[:-1] == ring[1:], axis=1)


def _enclosed(start: Points, end: Points, size: Any) -> tuple[Any, Any]:
    """The numbers of the cells that sides enclose, and the exact share of each.

    By Green's theorem, a side that runs south adds all that lies east of it in its row, and one
    that runs north takes it away. So the work grows with a border's length, and no cell is clipped.
    """
    for axis in (0, 1):
        start, end = _cut(start, end, axis, size[axis])
    start, end = start.clip(0, size), end.clip(0, size)  # what is off the grid follows its edge
    if not len(start):
        return np.empty(0, int), np.empty(0, np.float32)
    middle, southward = (start + end) / 2, start[:, 1] - end[:, 1]
    within = np.minimum(middle.astype(int), size - 1)
    to_the_west = middle[:, 0] - within[:, 0]
    corner = within.min(axis=0)
    column, row = (within - corner).T

    change = np.zeros((row.max() + 1, column.max() + 2))
    np.add.at(change, (row, column), southward * (1 - to_the_west))
    np.add.at(change, (row, column + 1), southward * to_the_west)
    share = change.cumsum(axis=1)[:, :-1]
    row, column = np.nonzero(share > _ROUNDING)
    return (row + corner[1]) * size[0] + column + corner[0], share[row, column].astype(np.float32)


def _cut(start: Points, end: Points, axis: int, cells: int) -> tuple[Points, Points]:
    """Cut sides where they cross the edges of the `cells` along one axis."""
    a, b = start[:, axis], end[:, axis]
    first = np.maximum(np.floor(np.minimum(a, b)) + 1, 0).astype(int)
    last = np.minimum(np.ceil(np.maximum(a, b)) - 1, cells).astype(int)
    count = np.maximum(last - first + 1, 0)
    side = np.repeat(np.arange(len(a)), count)
    nth = np.arange(len(side)) - (count.cumsum() - count)[side]
    edge = np.where(a[side] < b[side], first[side] + nth, last[side] - nth)
    along = (edge - a[side]) / (b - a)[side]
    crossings = start[side] + along[:, None] * (end - start)[side]
    return np.insert(start, side + 1, crossings, axis=0), np.insert(end, side, crossings, axis=0)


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
        inside = _holds(shape, lon.values, lat.values)
        if np.any(inside):
            masks[zone] = lat.copy(data=inside) | masks.get(zone, False)
    if not masks:
        raise DrycastError("No zone holds a station or a cell's centre. Check the area.")
    if left := len(set(zones.names)) - len(masks):
        warn(f"{left} zones hold no station or cell's centre and are left out.")
    return masks
