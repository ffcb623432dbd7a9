"""Bringing several inputs onto the same places and dates."""

import re
from typing import Any

import numpy as np
import xarray as xr

from drycast.cube.door import PROVENANCE, as_cube, as_map
from drycast.cube.space import Method, cell_edges, is_grid, place_dims, regrid
from drycast.cube.stations import match_stations
from drycast.cube.time import Step, describe_period
from drycast.cube.units import Quantity, parse_depth
from drycast.cube.values import judged_again
from drycast.errors import DrycastError, first_few, warn

_WHERE = ["lat", "lon", "elevation"]  # a result takes these from its first input
_CONSTANT = re.compile(r"\s*(\d+\.?\d*)\s*([a-zA-Z].*)")


def on_places(
    data: xr.DataArray, like: xr.DataArray, label: str, *, method: Method = "mean"
) -> xr.DataArray:
    """`data` for the cells or stations of `like`. A single series serves every place."""
    if data.sizes.get("station") == 1 and not _has_station(like, data["station"].values[0]):
        data = data.squeeze("station", drop=True) if "station" not in like.dims else data
    if not place_dims(data):
        return data.drop_vars([*_WHERE, "station"], errors="ignore")
    if is_grid(data) and is_grid(like):
        return regrid(data, like, method=method, label=label)
    if is_grid(data) and {"lat", "lon"} <= like.coords.keys():
        return _at_stations(data, like, label)
    if "station" in data.dims and "station" in like.coords:
        return _by_name(data, like, label).drop_vars(_WHERE, errors="ignore")
    dims = place_dims(data)
    if dims == place_dims(like) and all(data[dim].equals(like[dim]) for dim in dims):
        return data
    raise DrycastError(
        f"{label} is given by {' and '.join(dims)}, but the other input by "
        f"{' and '.join(place_dims(like)) or 'no place'}. Give both for the same places."
    )


def _has_station(like: xr.DataArray, name: Any) -> bool:
    return "station" in like.coords and match_stations([name], like["station"].values.flat) != [
        None
    ]


def _by_name(data: xr.DataArray, like: xr.DataArray, label: str) -> xr.DataArray:
    wanted, known = like["station"].values.ravel(), data["station"].values
    found = match_stations(wanted, known)
    if absent := [name for name, at in zip(wanted, found, strict=True) if at is None]:
        raise DrycastError(
            f"{label} has nothing for the stations {first_few(absent)}. It has "
            f"{first_few(known)}. Give it the same station names as the other input."
        )
    positions = np.array(found, int)
    pairs = zip(known[positions], wanted, strict=True)
    if respelled := [f"{own} for {name}" for own, name in pairs if str(own) != str(name)]:
        warn(f"{label} spells some stations differently. Taken: {first_few(respelled)}.")
    chosen = data.isel(station=positions.reshape(like["station"].shape))
    return chosen.assign_coords(station=like["station"].variable)


def _at_stations(grid: xr.DataArray, like: xr.DataArray, label: str) -> xr.DataArray:
    rows, columns = cell_edges(grid)
    lat, lon = like["lat"].variable, (like["lon"].variable - columns[0]) % 360 + columns[0]
    if not ((lat >= rows[0]) & (lat <= rows[-1]) & (lon <= columns[-1])).all():
        raise DrycastError(f"{label} does not cover every station. Use a larger grid.")
    found = grid.sel(lat=xr.DataArray(lat), lon=xr.DataArray(lon), method="nearest")
    return found.drop_vars(["lat", "lon", "spatial_ref"])


def is_constant(text: str) -> bool:
    """Whether `text` is an amount such as "5 mm/day", which can stand in for a whole cube."""
    match = _CONSTANT.fullmatch(text)
    return bool(match and parse_depth(match[2]))


def companion(
    data: xr.DataArray | str,
    like: xr.DataArray,
    quantity: Quantity,
    label: str,
    *,
    role: str | None = None,
) -> xr.DataArray:
    """A second input as a cube with the step and the places of the cube `like`."""
    if isinstance(data, str) and (match := _CONSTANT.fullmatch(data)):
        if not float(match[1]):
            raise DrycastError(f"{label} cannot be {data}. Give an amount such as '5 mm/day'.")
        attrs = {"units": match[2], "step": like.attrs["step"], "source": f"{data}, assumed"}
        series = np.full(like.sizes["time"], float(match[1]))
        data = xr.DataArray(series, {"time": like["time"].values}, "time", attrs=attrs)
    if not isinstance(data, xr.DataArray):
        raise DrycastError(
            f"{label} must be a DataArray, or a constant with units such as '5 mm/day', "
            f"not {data!r}. Open files with drycast.open_cube."
        )
    step: Step = like.attrs["step"]
    cube = as_cube(data, quantity, step=step, role=role)
    return judged_again(on_places(cube, like, label), cube, label)


def common_period(**cubes: xr.DataArray) -> list[xr.DataArray]:
    """Cubes of one step, cut to the dates that they share."""
    first = max(cube["time"].values[0] for cube in cubes.values())
    last = min(cube["time"].values[-1] for cube in cubes.values())
    if first > last:
        spans = "; ".join(f"{name} covers {describe_period(c)}" for name, c in cubes.items())
        raise DrycastError(f"The years do not overlap: {spans}. Use data for the same period.")
    return [
        judged_again(cube.sel(time=slice(first, last)), cube, f"The {name}")
        for name, cube in cubes.items()
    ]


def parameter(
    value: float | xr.DataArray, like: xr.DataArray, label: str, *, method: Method = "mean"
) -> xr.DataArray:
    """A number, or a map on any grid, as a DataArray that broadcasts over the places of `like`."""
    if isinstance(value, xr.DataArray):
        return on_places(as_map(value, label), like, label, method=method)
    if isinstance(value, bool) or not isinstance(value, int | float | np.number):
        raise DrycastError(
            f"{label} must be a number or a map, not {value!r}. Open a file with drycast.open_map."
        )
    return xr.DataArray(np.float32(value))


def provenance(**inputs: Any) -> dict[str, Any]:
    """Attributes for a result: where each input came from, and the notes that they carry."""
    source, note = PROVENANCE
    arrays = {name: x for name, x in inputs.items() if isinstance(x, xr.DataArray)}
    attrs = {f"input_{name}": x.attrs[source] for name, x in arrays.items() if source in x.attrs}
    notes = dict.fromkeys(x.attrs[note] for x in arrays.values() if x.attrs.get(note))
    return attrs | ({note: " ".join(notes)} if notes else {})
