"""Files whose values stand for seasons or for a model's runs, in their publishers' own layouts."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import dask.array as da
import numpy as np
import xarray as xr
from dask.base import tokenize
from numpy.typing import NDArray

from drycast.cube import with_context, with_coords
from drycast.errors import DrycastError
from drycast.io.readers import grids, tables
from drycast.io.readers.kinds import TABLES
from drycast.io.readers.parts import Part
from drycast.io.readers.reading import Reading, choose_variable

_BLOCK = 2**23  # values that a task aims to read
_PACKING = ("_FillValue", "missing_value", "scale_factor", "add_offset", "_Unsigned")


def read_fields(part: Part, reading: Reading) -> list[xr.DataArray]:
    """A file's variable with its fills masked, or each field of a CPT file. Others have none."""
    with part.lazy(reading, keep=True) as (path, kind):
        if kind in ("netcdf", "zarr"):
            with grids.as_stored(path, kind, part.label) as file:
                fields = [_lazy(file, part, reading)]
        elif kind == "grib" and isinstance(path, Path):
            fields = _from_grib(path, reading, part.label)
        else:
            fields = _from_cpt(part, reading) if kind in TABLES else []
    told = {"source": part.label} | ({"units": reading.units} if reading.units else {})
    return [field.assign_attrs(told) for field in fields]


def outlines(part: Part) -> list[xr.DataArray]:
    """Every variable of a NetCDF or CPT file, only for what its coordinates show of its layout."""
    with part.lazy(Reading(), keep=True) as (path, kind):
        if kind in ("netcdf", "zarr"):
            with grids.as_stored(path, kind, part.label) as file:
                file = with_coords(file)
                return [_outline(file[name], file) for name in file if file[name].ndim]
        if kind == "grib" and isinstance(path, Path):
            return [x for own in grids.runs_in_grib(path, part.label).values() for x in own]
        if kind != "text" or not isinstance(path, Path):
            return []
        with path.open("rb") as text:
            tagged = b"cpt" in text.read(2000).replace(b"\0", b"")  # in UTF-16 too
    return _from_cpt(part, Reading()) if tagged else []


def _from_cpt(part: Part, reading: Reading) -> list[xr.DataArray]:
    sheets = tables.read_sheets(part, reading).values()
    fields = {name: x for sheet in sheets for name, x in tables.cpt_fields(sheet).items()}
    if fields and reading.variable:
        name = choose_variable(fields, reading.variable, part.label)
        fields = {name: fields[name]}
    return [
        x.where(~x.isin(reading.fill)).assign_attrs(x.attrs, field=name if len(fields) > 1 else "")
        for name, x in fields.items()
    ]


def _from_grib(path: Path, reading: Reading, label: str) -> list[xr.DataArray]:
    found = grids.runs_in_grib(path, label)
    rain = "tprate" if "tprate" in found and not reading.ask else None
    return found[choose_variable(found, reading.variable or rain, label)] if found else []


def _outline(variable: xr.DataArray, file: xr.Dataset) -> xr.DataArray:
    """A variable that has let go of its file, and has zeros for values."""
    stored = with_context(variable, file)
    coords = {name: _unpacked(x) for name, x in stored.coords.variables.items() if x.ndim <= 2}
    attrs = {key: x for key, x in stored.attrs.items() if key not in _PACKING}
    return xr.DataArray(np.broadcast_to(0, stored.shape), coords, stored.dims, stored.name, attrs)


def _lazy(file: xr.Dataset, part: Part, reading: Reading) -> xr.DataArray:
    file = with_coords(file)
    stored = _outline(
        grids.pick_variable(file, reading.variable, part.label, reading.purpose), file
    )
    values = _Values(part, reading, str(stored.name), stored.shape)
    # Maps stay whole, and so do the innermost of the dimensions before them.
    chunks = [
        min(size, max(1, _BLOCK // math.prod(stored.shape[axis + 1 :])))
        for axis, size in enumerate(stored.shape)
    ]
    name, meta = f"runs-{tokenize(repr(values), reading.key)}", np.empty((0,) * stored.ndim, "f4")
    return stored.copy(data=da.from_array(values, tuple(chunks), name, fancy=False, meta=meta))


def _unpacked(stored: xr.Variable) -> xr.Variable:
    raw = xr.Dataset({"values": xr.Variable(stored.dims, stored.values, stored.attrs)})
    if stored.dtype.kind not in "fiu":
        return raw.variables["values"]
    fills = [np.ravel(raw["values"].attrs.pop(x)) for x in _PACKING[:2] if x in stored.attrs]
    found = xr.decode_cf(raw, decode_times=False, decode_timedelta=False).variables["values"]
    missing = np.isin(raw["values"].values, np.concatenate([[], *fills]))
    return found.copy(data=np.where(missing, np.nan, found.values)) if missing.any() else found


@dataclass(frozen=True)
class _Values:
    """A variable for Dask to slice. Its file is open only while a block is read."""

    part: Part
    reading: Reading
    name: str
    shape: tuple[int, ...]

    dtype = np.dtype(np.float32)

    @property
    def ndim(self) -> int:
        return len(self.shape)

    def __getitem__(self, key: Any) -> NDArray[np.float32]:
        label = self.part.label
        with (
            self.part.lazy(self.reading, keep=True) as (path, kind),
            grids.as_stored(path, kind, label) as file,
        ):
            if file.variables[self.name].shape != self.shape:
                raise DrycastError(f"{label} was changed after it was opened. Open it again.")
            stored = file.variables[self.name][key].compute(scheduler="synchronous")
        with np.errstate(over="ignore"):
            values = _unpacked(stored).values.astype(np.float32)
        told = np.array(self.reading.fill, np.float32)
        return np.where(np.isin(values, told) | np.isin(stored.values, told), np.nan, values)
