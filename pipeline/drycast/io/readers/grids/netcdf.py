"""NetCDF files and Zarr stores."""

import gc
import math
import traceback
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import replace
from importlib import import_module
from pathlib import Path, PurePosixPath
from typing import Any

import netCDF4
import numpy as np
import scipy
import xarray as xr
from numpy.typing import NDArray
from xarray.backends.netCDF4_ import NETCDF4_PYTHON_LOCK

from drycast.cube.conventions import Fold, clues, find_fold, preliminary_steps
from drycast.cube.space import dimension_names, standard_dims
from drycast.cube.time import decode_time, minutes_of
from drycast.errors import DrycastError
from drycast.io import remote, store
from drycast.io.readers import limits
from drycast.io.readers.grids.classic import ClassicStore
from drycast.io.readers.grids.groups import PLACING, gathered, is_unplaced
from drycast.io.readers.grids.layers import Layers, Read, Window
from drycast.io.readers.kinds import damaged, groups_in
from drycast.io.readers.reading import Reading, choose_variable
from drycast.io.readers.variables import Described
from drycast.io.remote import Location, RangeFile, Remote, reading_ranges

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
def open_netcdf(path: Location, reading: Reading, label: str) -> Iterator[tuple[Layers, Read]]:
    with _blaming(label), _groups(path, label) as groups:
        data = groups["/"]
        if len(groups) > 1 or is_unplaced(data):
            name = _choose_in_groups(groups, reading, label)
            data, reading = gathered(groups, name, label), replace(reading, variable=name.name)
        yield _describe(data, reading, label)


def _groups(path: Location, label: str) -> AbstractContextManager[dict[str, xr.Dataset]]:
    return _on_server(path, label) if isinstance(path, Remote) else _on_disk(path, label)


@contextmanager
def as_stored(path: Location, kind: str, label: str) -> Iterator[xr.Dataset]:
    """A NetCDF file or a Zarr store with nothing decoded, for layouts that are no record."""
    with _blaming(label):
        if kind == "zarr":
            yield _zarr(path, label)
        else:
            with _groups(path, label) as groups:
                yield groups["/"]


@contextmanager
def _on_disk(path: Path, label: str) -> Iterator[dict[str, xr.Dataset]]:
    # netCDF is not thread-safe, and xarray does not hold its lock while it reads metadata.
    with NETCDF4_PYTHON_LOCK, netCDF4.Dataset(path) as file:
        _check_shapes(file, label)
        if file.data_model.startswith("NETCDF3"):
            _require_whole(path, file, label)
        backend: Any = xr.backends.NetCDF4DataStore
        yield {group.path: _opened(backend(group, lock=False)) for group in groups_in(file)}


@contextmanager
def _on_server(path: Remote, label: str) -> Iterator[dict[str, xr.Dataset]]:
    with reading_ranges(path) as opened:
        opened.append(raw := RangeFile(path))
        classic = raw.read(3) == b"CDF"
        raw.seek(0)
        if classic:
            yield {"/": _opened(ClassicStore(raw, label))}
            return
        h5py, h5netcdf = import_module("h5py"), import_module("h5netcdf")
        options = {"phony_dims": "sort", "decode_vlen_strings": True}
        with (
            NETCDF4_PYTHON_LOCK,
            _uncollected(),
            _forgetting_frames(),
            h5py.File(raw, "r") as hdf,
            h5netcdf.File(hdf, "r", **options) as file,
        ):
            _check_shapes(file, label)
            backend = xr.backends.H5NetCDFStore
            yield {group.name: _opened(backend(group, lock=False)) for group in groups_in(file)}


@contextmanager
def _uncollected() -> Iterator[None]:
    """h5py holds its lock while fsspec's thread fetches. Collecting there would wait for it."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


@contextmanager
def _forgetting_frames() -> Iterator[None]:
    """A traceback would keep h5py's handles alive, and HDF5 crashes if it meets one at exit."""
    try:
        yield
    except Exception as error:
        traceback.clear_frames(error.__traceback__)
        raise


def _check_shapes(file: Any, label: str) -> None:
    for group in groups_in(file):
        for variable in group.variables.values():
            limits.check_shape(variable.shape, label)


def _opened(group: Any) -> xr.Dataset:
    # Left to choose, xarray would import every backend that is installed.
    return xr.open_dataset(group, engine=xr.backends.StoreBackendEntrypoint, **_RAW)


def _choose_in_groups(groups: dict[str, xr.Dataset], reading: Reading, label: str) -> PurePosixPath:
    """A variable needs its group in front of its name only if another group has that name."""
    wanted = reading.variable and reading.variable.strip("/")
    found = {
        PurePosixPath(group, name): data[name].ndim
        for group, data in groups.items()
        for name in _numeric(data)
        if name.lower() not in PLACING
    }
    if not wanted:
        most = min(2, max(found.values(), default=0))
        found = {path: ndim for path, ndim in found.items() if ndim >= most}
        found = {path: n for path, n in found.items() if len(path.parts) == 2} or found
    leaves = Counter(path.name for path in found)
    in_full = "/" in (wanted or "")
    names = {str(x)[1:] if in_full or leaves[x.name] > 1 else x.name: x for x in found}
    if wanted not in names and leaves[wanted or ""] > 1:
        names, wanted = {name: x for name, x in names.items() if x.name == wanted}, None
    return names[choose_variable(names, wanted, label)]


def _require_whole(path: Path, file: Any, label: str) -> None:
    """The netCDF library reads the missing end of a classic file as zeros; SciPy notices."""
    size = sum(math.prod(v.shape) * v.dtype.itemsize for v in file.variables.values())
    if path.stat().st_size < size:
        raise damaged(label, f"it has {path.stat().st_size:,} bytes for {size:,} of data")
    if file.data_model != "NETCDF3_64BIT_DATA":
        with path.open("rb") as raw:
            try:
                scipy.io.netcdf_file(raw, mmap=True).close()
                return
            except ValueError:
                pass  # raised below, once SciPy has let go of its memory map
        raise damaged(label, "it ends before its data do")


@contextmanager
def open_zarr(path: Location, reading: Reading, label: str) -> Iterator[tuple[Layers, Read]]:
    with _blaming(label):
        yield _describe(_zarr(path, label), reading, label)
        if isinstance(path, Remote) and path.zarr_root:
            path.zarr_root.require_unchanged()


def _zarr(path: Location, label: str) -> xr.Dataset:
    if store.store_attrs(path):
        data = store.read_store(path)
    elif isinstance(path, Remote):
        served: Any = remote.RemoteStore(path)
        data = xr.open_dataset(served, engine="zarr", **served.options(), **_RAW)
    else:
        data = xr.open_dataset(path, engine="zarr", consolidated=False, **_RAW)
    for variable in data.variables.values():
        limits.check_shape(variable.shape, label)
    return data


def _numeric(data: xr.Dataset) -> dict[str, xr.Variable]:
    bounds = {v.attrs.get(key) for v in data.variables.values() for key in _LINKS}
    return {
        str(name): variable
        for name, variable in data.data_vars.variables.items()
        if variable.dtype.kind in "fiub" and name not in bounds
        if not str(name).lower().endswith(("_bnds", "_bounds"))
    }


def pick_variable(
    data: xr.Dataset, wanted: str | None, label: str, purpose: Sequence[str] = ()
) -> xr.DataArray:
    """The variable asked for, or the only one besides coordinates, or that fits `purpose`."""
    numeric = _numeric(data)
    most = min(2, max((variable.ndim for variable in numeric.values()), default=0))
    names = [name for name, variable in numeric.items() if wanted or variable.ndim >= most]
    described = {name: Described.of(numeric[name].attrs) for name in names}
    found = data[choose_variable(names, wanted, label, purpose, described)]
    return found.assign_attrs({key: data.attrs[key] for key in data.attrs.keys() & {"note"}})


_LINKS = ("bounds", "grid_mapping")
_PLACES = ("lat", "latitude", "lon", "longitude")


def _describe(data: xr.Dataset, reading: Reading, label: str) -> tuple[Layers, Read]:
    data = data.set_coords(
        name
        for name, variable in data.data_vars.variables.items()
        if str(name).lower() in _PLACES or {"crs_wkt", "grid_mapping_name"} & variable.attrs.keys()
    )
    stored = pick_variable(data, reading.variable, label, reading.purpose)
    limits.check_shape(stored.encoding.get("chunksizes") or (), label, 4 * limits.MOST_IN_MEMORY)
    fold = find_fold(stored, label)
    folded = fold.dims if fold else ()
    own = {dim: size for dim, size in stored.sizes.items() if dim not in folded}
    shape = {"time": len(fold.kept), **own} if fold else own
    given = xr.Coordinates(fold.coords(stored)) if fold else stored.coords
    coords = {name: _decoded(c) for name, c in given.variables.items() if c.ndim <= 2}
    outline = xr.DataArray(np.broadcast_to(0, tuple(shape.values())), coords, tuple(shape))
    standard = standard_dims(outline, label)
    sizes = {str(dim): size for dim, size in standard.sizes.items() if dim != "time"}
    dims = ("time", *sizes)
    renamed = dimension_names(outline)
    names = {dim: str(renamed.get(dim, dim)) for dim in own}

    def read(window: Window) -> NDArray[Any]:
        key = dict(zip(dims, window, strict=True))
        block = stored.variable.isel({dim: key.get(name, 0) for dim, name in names.items()})
        order = [dim for wanted in dims for dim, name in names.items() if name == wanted]
        if fold:
            return _unfolded(block, fold, window[0], order)
        values = block.compute(scheduler="synchronous").transpose(*order).values
        return np.asarray(values if "time" in names.values() else values[None])

    around = clues(stored, fold) | {
        "history": data.attrs.get("history", ""),
        "origin": " ".join(str(data.attrs.get(key, "")) for key in ("source", "title", "citation")),
    }
    dates, bounds = (None, None) if reading.dates_in_name else _times(standard, data, label)
    attrs = stored.attrs
    if str(attrs.get("_Unsigned")).lower() == "true":
        stored = xr.decode_cf(stored.to_dataset(name="values"), decode_times=False)["values"]
        attrs = stored.attrs
    fills = [np.ravel(attrs[key]) for key in ("_FillValue", "missing_value") if key in attrs]
    chunks = dict(zip(stored.dims, stored.encoding.get("chunksizes") or (), strict=False))
    layers = Layers(
        chunk_cells=math.prod(size for dim, size in chunks.items() if names.get(dim) in sizes),
        name=str(stored.name),
        count=standard.sizes.get("time", 1),
        dates=dates,
        bounds=fold.bounds if fold else bounds,
        preliminary=preliminary_steps(standard),
        sizes=sizes,
        coords={
            str(k): c
            for k, c in standard.coords.variables.items()
            if "time" not in c.dims and k != "expver"
        },
        attrs=attrs | around,
        fill=tuple(float(value) for values in fills for value in values),
        scale=float(np.ravel(attrs["scale_factor"])[0]) if "scale_factor" in attrs else None,
        offset=float(np.ravel(attrs.get("add_offset", 0))[0]),
    )
    return layers, read


def _unfolded(block: xr.Variable, fold: Fold, layers: slice, order: list[Any]) -> NDArray[Any]:
    if not fold.dims:
        return np.asarray(block.compute().transpose(*order).values[None])
    where = np.unravel_index(fold.kept[layers], [block.sizes[dim] for dim in fold.dims])
    spans = {dim: slice(x.min(), x.max() + 1) for dim, x in zip(fold.dims, where, strict=True)}
    values = block.isel(spans).compute().transpose(*fold.dims, *order).values
    return np.asarray(values[tuple(index - index.min() for index in where)])


def _decoded(coord: xr.Variable) -> xr.Variable:
    attrs = dict(coord.attrs)
    values = coord.values
    if {"scale_factor", "add_offset"} & attrs.keys():
        values = values * attrs.pop("scale_factor", 1) + attrs.pop("add_offset", 0)
    attrs.pop("_FillValue", None)
    return xr.Variable(coord.dims, values, attrs)


def _times(standard: xr.DataArray, data: xr.Dataset, label: str) -> tuple[Any, Any]:
    """The dates, and their bounds if those are there and in order."""
    if "time" not in standard.coords or "time" not in standard.dims:
        return None, None
    time = standard["time"]
    name = time.attrs.get("bounds", "time_bnds")
    if name not in data.variables or " since " not in time.attrs.get("units", "") or not time.size:
        return decode_time(time, label), None
    edges = data.variables[name].values
    if (
        edges.shape != (time.size, 2)
        or not ((edges[:, 0] < edges[:, 1]) & (edges[:, 1] < 1e19)).all()
    ):
        return decode_time(time, label), None
    # Models stamp January's total at its very end, which is in February.
    if (time.values == edges[:, 1]).all():
        time = xr.DataArray(edges.mean(axis=1), attrs=time.attrs)
    dates = decode_time(time, label)
    within = (edges[:, 0] <= time.values) & (time.values <= edges[:, 1])
    if not within.all() or time.attrs["units"].lower().startswith("month"):
        return dates, None
    pair = decode_time(xr.DataArray(edges[0, 0] + np.array([0.0, 1440]), attrs=time.attrs), label)
    minutes = np.diff(minutes_of(pair))[0] / 1440  # in one unit of the file's times
    return dates, np.round((edges - time.values[:, None].astype(float)) * minutes).astype(np.int64)
