"""Opening a store so that damage is an error. Zarr reads an absent chunk as NaN."""

import itertools
import json
import os
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from typing import Any

import dask.array as da
import numpy as np
import xarray as xr
import zarr
from numpy.typing import NDArray

from drycast.cube.space import georeferenced, place_dims
from drycast.errors import DrycastError
from drycast.io.disk import surviving
from drycast.io.remote import Location, Remote, RemoteStore, locate
from drycast.io.store.chunk_files import ChunkFiles

FORMAT = 1


class CheckedArray:
    """One array of a store, for Dask to slice."""

    def __init__(self, store: Location, name: str, store_id: str) -> None:
        self.store, self.name, self.store_id = store, name, store_id
        try:
            self.files = None if isinstance(store, Remote) else ChunkFiles.at(store / name)
            array = self.files or self.array
        except DrycastError:
            raise
        except (OSError, ValueError, KeyError, TypeError) as error:
            raise self._damaged(f"{name} cannot be opened") from error
        self.shape, self.ndim, self.chunk_shape = array.shape, len(array.shape), array.chunks
        stored = array.dtype  # its explicit byte order trips netCDF
        self.dtype = np.dtype(stored.name) if stored.kind in "fiub" else stored

    @cached_property
    def array(self) -> Any:
        return zarr.open_array(_for_zarr(self.store), path=self.name, mode="r", zarr_format=3)

    def __getitem__(self, key: Any) -> NDArray[Any]:
        try:
            values = self._read(key)
        except (OSError, ValueError, RuntimeError) as error:
            self._require_same_store()
            if isinstance(error, DrycastError):
                raise
            raise self._damaged(f"a chunk of {self.name} is corrupt") from error
        self._require_same_store()
        return values

    def _read(self, key: Any) -> NDArray[Any]:
        parts = self._by_dimension(key)
        if self.files and all(isinstance(x, slice) and x.step in (None, 1) for x in parts):
            with suppress(FileNotFoundError):
                return self.files[parts]
        self.require_chunks(key)
        values: NDArray[Any] = np.asarray(self.array[key]).view(self.dtype)
        return values

    def _by_dimension(self, key: Any) -> tuple[Any, ...]:
        parts = key if isinstance(key, tuple) else (key,)
        return *parts, *[slice(None)] * (self.ndim - len(parts))

    def require_chunks(self, key: Any = ()) -> list[str]:
        """The files behind a selection, as paths within the store. All of them must exist."""
        parts = self._by_dimension(key)
        along = [
            np.unique(np.arange(length)[part] // size)
            for part, length, size in zip(parts, self.shape, self.chunk_shape, strict=True)
        ]
        chunks = ["/".join([self.name, "c", *map(str, x)]) for x in itertools.product(*along)]
        if isinstance(self.store, Remote):  # found out as they are fetched
            return chunks
        for chunk in chunks:
            if not os.access(f"{self.store}/{chunk}", os.F_OK):
                raise self._damaged(f"the chunk {chunk} is missing")
        return chunks

    def _require_same_store(self) -> None:
        """A result must not mix tiles from before and after an update of its input."""
        try:
            same = f'"{self.store_id}"'.encode() in (self.store / "zarr.json").read_bytes()
        except DrycastError:
            raise
        except OSError:
            same = False
        if not same and isinstance(self.store, Remote):
            raise self.store.changed()
        if not same:
            raise DrycastError(
                f"{self.store} was changed or removed after it was opened, or a worker cannot "
                "reach it. Open it again or rerun, on a disk that every worker shares."
            )

    def _damaged(self, cause: str) -> DrycastError:
        return DrycastError(
            f"{self.store} is damaged: {cause}. Restore it, or delete it and make it again. "
            "If drycast ingest made it, run that again with --refresh."
        )


def _for_zarr(store: Location) -> Any:
    return RemoteStore(store, whole=True) if isinstance(store, Remote) else store


def _surviving(store: Location) -> Location:
    return store if isinstance(store, Remote) else surviving(store)


def store_attrs(path: Location) -> dict[str, Any] | None:
    """The attributes of a drycast store, or None if `path` is something else."""
    if isinstance(path, Remote) and not (
        path.is_dir() and path.zarr_root and path.zarr_root.name == "zarr.json"
    ):
        return None
    try:
        attrs = json.loads((_surviving(path) / "zarr.json").read_bytes())["attributes"]
    except DrycastError:
        raise
    except (OSError, ValueError, KeyError, TypeError):
        return None
    if not isinstance(attrs, dict) or not isinstance(attrs.get("drycast_format"), int):
        return None
    if attrs["drycast_format"] > FORMAT:
        raise DrycastError(
            f"{path} has store format {attrs['drycast_format']}, written by drycast "
            f"{attrs.get('drycast_version')}; this version reads up to format {FORMAT}. "
            "Upgrade drycast."
        )
    # What a user saves with xarray inherits the attributes, but not the layout that they promise.
    copied = attrs.get("complete") and not (_surviving(path) / str(attrs.get("seal"))).is_file()
    return None if copied else attrs


def open_store(path: str | os.PathLike[str]) -> xr.Dataset:
    """A cube, result or parameter store that drycast wrote, as a lazy Dataset in tiles.

    Unlike `xarray.open_zarr`, this makes a missing chunk an error, not NaN. `path` may be an
    s3://, gs:// or https:// address.
    """
    return read_store(locate(path).absolute())


def read_store(path: Location, loaded: Callable[[xr.Variable], bool] | None = None) -> xr.Dataset:
    attrs = store_attrs(path)
    if attrs is None or not attrs.get("complete"):
        cause = "is not a whole drycast store" if path.exists() else "does not exist"
        raise DrycastError(
            f"{path} {cause}. Check the path, or rerun the command that makes it. "
            "Open other Zarr stores with drycast.open_cube or xarray.open_zarr."
        )
    path = _surviving(path)
    try:
        store = _for_zarr(path)
        options = store.options() if isinstance(store, RemoteStore) else {}
        data: xr.Dataset = xr.open_zarr(store, chunks=None, decode_coords="all", **options)
        for name, small in data.variables.items():
            if name in data.coords or not is_numeric_array(small):
                CheckedArray(path, str(name), attrs["id"]).require_chunks()
                small.load()
    except DrycastError:
        raise
    except Exception as error:
        raise DrycastError(f"{path} is damaged ({error}). Delete it and make it again.") from error
    places = place_dims(data)
    for name in data.coords:
        if data[name].dtype.kind == "T":  # NumPy's new strings trip pandas and Matplotlib
            labels = np.array(data[name].values.tolist(), str)
            data = data.assign_coords({name: (data[name].dims, labels, data[name].attrs)})
    arrays = {}
    for name, variable in data.data_vars.variables.items():
        if is_numeric_array(variable):
            array = CheckedArray(path, str(name), attrs["id"])
            if loaded and loaded(variable):
                arrays[name] = variable.copy(deep=False, data=array[()])
                continue
            sizes = zip(variable.dims, array.chunk_shape, strict=True)
            chunks = tuple(size if dim in places else -1 for dim, size in sizes)
            lazy = da.from_array(
                array, chunks, name=f"{name}-{attrs['id']}", meta=np.empty(0, array.dtype)
            )
            arrays[name] = variable.copy(deep=False, data=lazy)
    return georeferenced(data.assign(arrays).drop_encoding())


def is_numeric_array(variable: xr.Variable | xr.DataArray) -> bool:
    return variable.ndim > 0 and variable.dtype.kind in "fiub"
