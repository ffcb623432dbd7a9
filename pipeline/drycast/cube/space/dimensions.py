"""From the many names that files give their dimensions to time, lat, lon and station."""

from collections.abc import Hashable

import numpy as np
import xarray as xr

from drycast.cube import unaligned
from drycast.cube.space.grid import TOLERANCE
from drycast.cube.space.projection import grid_mapping
from drycast.errors import DrycastError

_NAMES = {
    "time": ("time", "t", "valid_time", "date", "day", "dates"),
    "lat": ("lat", "latitude", "lats", "nav_lat", "xlat"),
    "lon": ("lon", "longitude", "long", "lons", "nav_lon", "xlong"),
    "y": ("y", "rlat", "northing", "projection_y_coordinate", "grid_latitude"),
    "x": ("x", "rlon", "easting", "projection_x_coordinate", "grid_longitude"),
    "station": ("station", "stations", "site", "location", "division", "district"),
}
_UNITS = {
    "lat": ("degrees_north", "degree_north", "degrees_n", "degree_n"),
    "lon": ("degrees_east", "degree_east", "degrees_e", "degree_e"),
}
_UNPROJECTED = {"y": "lat", "x": "lon"}


def _role(data: xr.DataArray, name: Hashable) -> str | None:
    coord = data.coords.variables.get(name)
    attrs = coord.attrs if coord is not None else {}
    units = str(attrs.get("units", "")).lower()
    for role, names in _NAMES.items():
        if str(name).lower() in names or units in _UNITS.get(role, ()):
            return role
    if name not in data.dims or coord is None:
        return None
    if coord.dtype.kind == "M" or " since " in units:
        return "time"
    said = str(attrs.get("standard_name"))
    return next((role for role, names in _NAMES.items() if said in names), None)


def _along(coord: xr.Variable) -> xr.Variable:
    """A two-dimensional latitude or longitude as one row of values, if all its rows agree."""
    for dim in coord.dims if coord.ndim == 2 else ():
        if np.ptp(coord.values, axis=coord.get_axis_num(dim)).max() < TOLERANCE:
            return coord.isel({dim: 0})
    return coord


def _located(data: xr.DataArray) -> dict[str, tuple[Hashable, xr.Variable]]:
    """The coordinates that give times, latitudes and longitudes without being dimensions."""
    found: dict[str, tuple[Hashable, xr.Variable]] = {}
    for name, coord in data.coords.variables.items():
        if name not in data.dims and (role := _role(data, name)) in ("time", "lat", "lon"):
            found.setdefault(str(role), (name, coord if role == "time" else _along(coord)))
    return found


def dimension_names(data: xr.DataArray) -> dict[Hashable, str]:
    """drycast's name for each dimension that has one. A projected grid keeps `y` and `x`."""
    dims = sorted(data.dims, key=lambda dim: -data.sizes[dim])  # longer ones claim a name first
    roles = {dim: _role(data, dim) for dim in dims}
    along = {role: c.dims[0] for role, (_, c) in _located(data).items() if c.ndim == 1}
    projected = {"x", "y"} <= set(roles.values()) and grid_mapping(data) is not None
    if "lat" in along and along["lat"] == along.get("lon"):
        roles[along["lat"]] = roles[along["lat"]] or "station"
    elif not projected:
        roles |= {along[role]: role for role in ("lat", "lon") if role in along}
    if "time" in along and "time" not in roles.values():
        roles[along["time"]] = roles[along["time"]] or "time"
    names: dict[Hashable, str] = {}
    for dim, role in roles.items():
        role = role if projected else _UNPROJECTED.get(role or "", role)
        if role and role not in names.values():
            names[dim] = role
    return names


def standard_dims(data: xr.DataArray, label: str = "The data") -> xr.DataArray:
    """`data` with drycast's dimension names, time first, places last and no idle dimensions."""
    names, located = dimension_names(data), _located(data)
    if "x" not in names.values():
        _require_degrees(data, names, located, label)
    renamed = {old: new for old, new in names.items() if old != new}
    for role, (name, coord) in located.items():
        dim = next((old for old, new in names.items() if new == role), None)
        if dim is None:
            renamed |= {name: role} if name != role else {}
        elif coord.dims == (dim,) and not (role == "time" and _is_dated(data, dim)):
            data = data.drop_vars([name]).assign_coords({dim: coord})
    idle = [dim for dim in data.dims if dim not in names and data.sizes[dim] == 1]
    data = data.squeeze(idle) if idle else data
    displaced = [new for new in renamed.values() if new in data.coords and new not in renamed]
    if clash := [new for new in renamed.values() if new in data.dims and new not in renamed]:
        raise DrycastError(f"{label} has two dimensions that both mean {clash[0]}. Select one.")
    if idle or renamed:
        data = data.drop_vars([*displaced, *idle], errors="ignore").rename(renamed)
    if "time" in data.coords and "time" not in data.dims and data["time"].ndim == 0:
        data = data.expand_dims("time")
    if "station" in data.dims:
        data = _named_stations(data, label)
    places = [dim for dim in ("station", "lat", "lon", "y", "x") if dim in data.dims]
    time = ["time"] if "time" in data.dims else []
    order = (*time, *(dim for dim in data.dims if dim not in (*time, *places)), *places)
    in_order = order == data.dims and all(x.ndim < 2 for x in data.coords.variables.values())
    return unaligned.copy(data) if in_order else data.transpose(*order)


def _is_dated(data: xr.DataArray, dim: Hashable) -> bool:
    coord = data.coords.variables.get(dim)
    return coord is not None and (coord.dtype.kind not in "fiu" or "units" in coord.attrs)


def _require_degrees(
    data: xr.DataArray,
    names: dict[Hashable, str],
    located: dict[str, tuple[Hashable, xr.Variable]],
    label: str,
) -> None:
    """Small numbers along x and y would pass for degrees."""
    curved = any(role != "time" and c.ndim > 1 for role, (_, c) in located.items())
    for dim in (dim for dim, role in names.items() if role in ("lat", "lon")):
        coord = data.coords.variables.get(dim)
        attrs = coord.attrs if coord is not None and names[dim] not in located else {}
        curved |= str(attrs.get("units")).lower() in ("m", "km", "metre", "meter", "meters")
        curved |= names[dim] not in located and str(dim).lower() in ("rlat", "rlon")
    if curved:
        raise DrycastError(
            f"{label} is not on a grid of latitude and longitude, and has no CRS to say what it "
            "is on. Add its CRS as a grid mapping, or regrid it to latitude and longitude."
        )


def _named_stations(data: xr.DataArray, label: str) -> xr.DataArray:
    if "station" not in data.coords:
        texts = (c for c in data.coords.variables.values() if c.dtype.kind in "OSUT")
        unique = (c for c in texts if c.dims == ("station",) and len(set(c.values)) == c.size)
        data = data.assign_coords(station=next(unique, np.arange(data.sizes["station"])))
    names = unaligned.values_of(data, "station")
    if len(names) and isinstance(names[0], bytes):
        names = np.array([name.decode(errors="replace").strip() for name in names])
        data = data.assign_coords(station=names)
    unique_names, counts = np.unique(names.astype(str), return_counts=True)
    if (counts > 1).any():
        raise DrycastError(
            f"{label} has the station {unique_names[counts.argmax()]} twice. Rename or remove one."
        )
    return data
