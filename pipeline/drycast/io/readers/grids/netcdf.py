"""NetCDF files and Zarr stores."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
import xarray as xr
from numpy.typing import NDArray
from scipy.io import netcdf_file
from xarray.backends.netCDF4_ import NETCDF4_PYTHON_LOCK

from drycast.cube.space import dimension_names, standard_dims
from drycast.cube.time import decode_time
from drycast.errors import DrycastError
from drycast.io.readers import limits
from drycast.io.readers.grids.layers import Layers, Read, Window
from drycast.io.readers.kinds import damaged
from drycast.io.readers.reading import Reading, choose_variable
from drycast.io.store import open_store, store_attrs

# Values stay as stored, and nothing is read until its size has been checked.
_RAW: dict[str, Any] = {
    "mask_and_scale": False,
    "decode_times": False,
    "decode_timedelta": False,
    "create_default_indexes": False,
    "cache": False,
}
_BROKEN = (OSError, RuntimeError, ValueError, KeyError, IndexError, TypeError, AttributeError)


@contextmanager
def _blaming(label: str) -> Iterator[None]:
    try:
        yield
    except DrycastError:
        raise
    except _BROKEN as error:
        raise damaged(label, getattr(error, "strerror", None) or error) from error


@contextmanager
def open_netcdf(path: Path, reading: Reading, label: str) -> Iterator[tuple[Layers, Read]]:
    # netCDF is not thread-safe, and xarray does not hold its lock while it reads metadata.
    with NETCDF4_PYTHON_LOCK, _blaming(label), netCDF4.Dataset(path) as file:
        for variable in file.variables.values():
            limits.check_shape(variable.shape, label)
        if file.data_model.startswith("NETCDF3"):
            _require_whole(path, file, label)
        store = xr.backends.NetCDF4DataStore(file, lock=False)  # type: ignore[no-untyped-call]
        yield _describe(xr.open_dataset(store, **_RAW), reading, label)


def _require_whole(path: Path, file: Any, label: str) -> None:
    """The netCDF library reads the missing end of a classic file as zeros; SciPy notices."""
    size = sum(math.prod(v.shape) * v.dtype.itemsize for v in file.variables.values())
    if path.stat().st_size < size:
        raise damaged(label, f"it has {path.stat().st_size:,} bytes for {size:,} of data")
    if file.data_model != "NETCDF3_64BIT_DATA":
        with path.open("rb") as raw:
            try:
                netcdf_file(raw, mmap=True).close()
                return
            except ValueError:
                pass  # raised below, once SciPy has let go of its memory map
        raise damaged(label, "it ends before its data do")


@contextmanager
def open_zarr(path: Path, reading: Reading, label: str) -> Iterator[tuple[Layers, Read]]:
    with _blaming(label):
        if store_attrs(path):
            data = open_store(path)
        else:
            data = xr.open_dataset(path, engine="zarr", consolidated=False, **_RAW)
        for variable in data.variables.values():
            limits.check_shape(variable.shape, label)
        yield _describe(data, reading, label)


def pick_variable(data: xr.Dataset, wanted: str | None, label: str) -> xr.DataArray:
    """The variable asked for, or the only one that is more than a coordinate or its bounds."""
    bounds = {v.attrs.get(key) for v in data.variables.values() for key in _LINKS}
    numeric = {
        str(name): variable
        for name, variable in data.data_vars.variables.items()
        if variable.dtype.kind in "fiub" and name not in bounds
        if not str(name).lower().endswith(("_bnds", "_bounds"))
    }
    most = min(2, max((variable.ndim for variable in numeric.values()), default=0))
    names = [name for name, variable in numeric.items() if wanted or variable.ndim >= most]
    found = data[choose_variable(names, wanted, label)]
    return found.assign_attrs({key: data.attrs[key] for key in data.attrs.keys() & {"note"}})


_LINKS = ("bounds", "grid_mapping")
_PLACES = ("lat", "latitude", "lon", "longitude")


def _describe(data: xr.Dataset, reading: Reading, label: str) -> tuple[Layers, Read]:
    data = data.set_coords(
        name
        for name, variable in data.data_vars.variables.items()
        if str(name).lower() in _PLACES or {"crs_wkt", "grid_mapping_name"} & variable.attrs.keys()
    )
    stored = pick_variable(data, reading.variable, label)
    limits.check_shape(stored.encoding.get("chunksizes") or (), label, 4 * limits.MOST_IN_MEMORY)
    coords = {name: _decoded(c) for name, c in stored.coords.variables.items() if c.ndim <= 2}
    outline = xr.DataArray(np.broadcast_to(0, stored.shape), coords, stored.dims)
    standard = standard_dims(outline, label)
    sizes = {str(dim): size for dim, size in standard.sizes.items() if dim != "time"}
    dims = ("time", *sizes)
    renamed = dimension_names(outline)
    names = [renamed.get(dim, dim) for dim in stored.dims]

    def read(window: Window) -> NDArray[Any]:
        key = dict(zip(dims, window, strict=True))
        block = stored.variable[tuple(key.get(str(name), 0) for name in names)]
        values = block.compute(scheduler="synchronous").values
        kept = [name for name in names if name in key]
        values = values.transpose([kept.index(dim) for dim in dims if dim in kept])
        return np.asarray(values if "time" in kept else values[None])

    attrs = stored.attrs
    if str(attrs.get("_Unsigned")).lower() == "true":
        stored = xr.decode_cf(stored.to_dataset(name="values"), decode_times=False)["values"]
        attrs = stored.attrs
    fills = [np.ravel(attrs[key]) for key in ("_FillValue", "missing_value") if key in attrs]
    chunks = dict(zip(names, stored.encoding.get("chunksizes") or (), strict=False))
    layers = Layers(
        chunk_cells=math.prod(size for name, size in chunks.items() if name != "time"),
        name=str(stored.name),
        count=standard.sizes.get("time", 1),
        dates=None if reading.dates_in_name else _dates(standard, data, label),
        sizes=sizes,
        coords={str(k): c for k, c in standard.coords.variables.items() if "time" not in c.dims},
        attrs=attrs,
        fill=tuple(float(value) for values in fills for value in values),
        scale=float(np.ravel(attrs["scale_factor"])[0]) if "scale_factor" in attrs else None,
        offset=float(np.ravel(attrs.get("add_offset", 0))[0]),
    )
    return layers, read


def _decoded(coord: xr.Variable) -> xr.Variable:
    attrs = dict(coord.attrs)
    values = coord.values
    if {"scale_factor", "add_offset"} & attrs.keys():
        values = values * attrs.pop("scale_factor", 1) + attrs.pop("add_offset", 0)
    attrs.pop("_FillValue", None)
    return xr.Variable(coord.dims, values, attrs)


def _dates(standard: xr.DataArray, data: xr.Dataset, label: str) -> Any:
    if "time" not in standard.coords or "time" not in standard.dims:
        return None
    time = standard["time"]
    if (name := time.attrs.get("bounds")) in data.variables and time.dtype.kind in "fiu":
        bounds = data.variables[name].values.reshape(time.size, -1)
        # Models stamp January's total at its very end, which is in February.
        if (time.values == bounds[:, -1]).all() and " since " in time.attrs.get("units", ""):
            time = xr.DataArray(bounds.mean(axis=1), attrs=time.attrs)
    return decode_time(time, label)
