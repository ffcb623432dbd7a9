"""CF NetCDF."""

import errno
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
import xarray as xr
from xarray.backends.netCDF4_ import NETCDF4_PYTHON_LOCK

from drycast import __version__
from drycast.cube.space import is_grid, with_crs
from drycast.products.output.netcdf_chunks import chunk_shape, write_chunks

_STORE_ONLY = ("id", "complete", "fingerprint", "kind", "drycast_format", "made_from")


def write_netcdf(data: xr.Dataset, path: Path) -> None:
    data = with_crs(data).drop_encoding().copy()
    # CF wants coordinate variables numeric, so names go into label variables.
    for dim in [dim for dim in data.dims if dim in data.coords and data[dim].dtype.kind in "OUT"]:
        labels = xr.Variable(dim, data[dim].values.astype(str), {"long_name": str(dim)})
        data = data.drop_vars([dim]).assign_coords({f"{dim}_name": labels})
    encoding: dict[Any, dict[str, Any]] = {}
    for name, variable in data.variables.items():
        own = encoding.setdefault(name, {"_FillValue": None} if name in data.coords else {})
        variable.attrs = {key: _attribute(value) for key, value in variable.attrs.items()}
        if "flag_values" in variable.attrs:
            variable.attrs["flag_values"] = np.array(variable.attrs["flag_values"], variable.dtype)
        if variable.dtype.kind == "M":
            own |= {"units": "days since 1970-01-01", "calendar": "standard", "dtype": "float64"}
            variable.attrs |= {"standard_name": "time", "units_metadata": "leap_seconds: none"}
        elif variable.dtype == np.int64:
            own["dtype"] = "int32"
        if name in data.data_vars and variable.ndim and variable.dtype.kind in "fiub":
            own |= {"zlib": True, "complevel": 1, "shuffle": True}
            if variable.chunks and variable.size:
                own["chunksizes"] = chunk_shape(variable.data)
            if is_grid(data[name]):
                variable.attrs["grid_mapping"] = "spatial_ref"
        variable.attrs.setdefault("long_name", str(name).replace("_", " "))
    attrs = {key: _attribute(value) for key, value in data.attrs.items() if key not in _STORE_ONLY}
    made = {"Conventions": "CF-1.11", "history": f"Made by drycast {__version__}"}
    data.attrs = {"title": path.stem} | attrs | made
    if "spatial_ref" in data.coords:
        data = data.reset_coords("spatial_ref")
    try:
        write_chunks(path, _declare(data, path, encoding))
    except RuntimeError as error:  # how the library reports a failed write
        raise OSError(errno.ENOSPC, f"Writing {path.name} failed ({error})") from error


def _declare(data: xr.Dataset, path: Path, encoding: dict[Any, dict[str, Any]]) -> dict[str, Any]:
    """Write all but the values of the variables in chunks. Those are returned, encoded."""
    later = {name for name, own in encoding.items() if "chunksizes" in own}
    for name, variable in data.variables.items():
        if variable.chunks and name not in later:
            variable.load(scheduler="threads")
    writer = _Writer(later)
    with NETCDF4_PYTHON_LOCK, netCDF4.Dataset(path, "w") as file:
        store = xr.backends.NetCDF4DataStore(file, mode="w", lock=False)  # type: ignore[no-untyped-call]
        data.dump_to_store(store, writer=writer, encoding=encoding)
    return writer.left


class _Writer:
    """xarray gives this each variable's encoded values, and their place in the file."""

    def __init__(self, later: set[str]) -> None:
        self.later = later
        self.left: dict[str, Any] = {}

    def add(self, values: Any, place: Any) -> None:
        if place.variable_name in self.later:
            self.left[place.variable_name] = values
        else:
            place[...] = values


def _attribute(value: Any) -> Any:
    if isinstance(value, list | tuple) and all(isinstance(x, int | float) for x in value):
        return np.array(value)
    plain = isinstance(value, str | int | float | np.number | np.ndarray)
    return value if plain and not isinstance(value, bool) else str(value)
