"""What the methods share: temperatures, latitudes, and the form of the result."""

from collections.abc import Callable
from typing import Any

import numpy as np
import xarray as xr

from drycast.cube import as_cube, common_period, companion, parameter
from drycast.cube.time import days_in_step
from drycast.errors import DrycastError, first_few, warn
from drycast.indices.refet.sun import Block

MM_PER_MJ = 0.408  # the depth of water that 1 MJ m-2 evaporates
_SAME_LATITUDE = 0.02  # degrees


def temperature_pair(tmin: xr.DataArray, tmax: xr.DataArray) -> list[xr.DataArray]:
    """Tmin and Tmax as cubes on the same places and dates."""
    low = as_cube(tmin, "temperature", role="tmin")
    return common_period(Tmin=low, Tmax=companion(tmax, low, "temperature", "Tmax", role="tmax"))


def by_block(
    formula: Callable[..., Block],
    cube: xr.DataArray,
    *others: xr.DataArray,
    latitude: float | xr.DataArray | None,
    **options: Any,
) -> xr.DataArray:
    """`formula(cube, *others, first day of the year, days, latitude)`, lazily if any is lazy."""
    time = cube["time"]
    first = xr.Variable("time", time.dt.dayofyear.values)
    days = xr.Variable("time", days_in_step(time.values, cube.attrs["step"]))
    north = _latitude(latitude, cube).variable.to_base_variable()
    variables = [cube.variable, *(other.variable for other in others), first, days, north]
    if any(variable.chunks for variable in variables):
        variables = [v.chunk({d: cube.chunksizes.get(d, -1) for d in v.dims}) for v in variables]
    found = xr.apply_ufunc(
        formula, *variables, kwargs=options, dask="parallelized", output_dtypes=[np.float32]
    )
    return xr.DataArray(found.astype(np.float32), cube.coords)


def _latitude(given: float | xr.DataArray | None, cube: xr.DataArray) -> xr.DataArray:
    if given is None and "lat" not in cube.coords:
        raise DrycastError(
            "The temperatures do not say where they were measured. Give the latitude in degrees "
            "north, or a station list: --latitude on the command line, or in Python latitude= or "
            "open_cube(station_list=)."
        )
    if given is not None and "lat" in cube.dims:
        raise DrycastError("A grid has its own latitudes. Leave out the latitude.")
    if given is None:
        return _in_range(cube["lat"])
    north = _in_range(parameter(given, cube, "The latitude").compute())
    if "lat" not in cube.coords:
        return north
    own, told = cube["lat"].variable.compute(), north.variable
    if (np.abs(own - told) > _SAME_LATITUDE).any():
        used = "The latitudes given" if told.ndim else "Their own"
        warn(
            f"The temperatures have their own latitudes ({_listed(own)}), which differ from the "
            f"latitude given ({_listed(told)}). {used} are used."
        )
    return north if told.ndim else _in_range(xr.DataArray(own).fillna(float(told)))


def _listed(degrees: xr.Variable) -> str:
    return first_few(f"{x:g}" for x in degrees.values.ravel())


def _in_range(north: xr.DataArray) -> xr.DataArray:
    if not (np.abs(north) <= 90).all():
        raise DrycastError(
            "Every latitude must lie from -90 to 90 degrees. Check for a missing value, or for "
            "longitude in its place."
        )
    return north.astype(np.float64)


def as_refet(
    values: xr.DataArray, like: xr.DataArray, method: str, attrs: dict[str, Any]
) -> xr.DataArray:
    """`values`, in mm per step of the cube `like`, as a cube of reference ET."""
    inputs = dict.fromkeys(text for name, text in attrs.items() if name.startswith("input_"))
    name = method.title()
    refet = values.rename("refet").transpose("time", ...)
    refet.attrs = attrs | {
        "long_name": "reference evapotranspiration",
        "units": "mm",
        "step": like.attrs["step"],
        "quantity": "refet",
        "method": method,
        "source": f"{name} from {', '.join(inputs)}" if inputs else f"{name} reference ET",
    }
    return refet
