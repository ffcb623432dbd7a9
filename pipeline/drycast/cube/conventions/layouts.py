"""Times that ECMWF's files spread over two dimensions, and the marks that lie around a variable."""

from collections.abc import Hashable
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from drycast.cube.conventions.ecmwf import lead_bounds
from drycast.cube.space import as_slice, dimension_names
from drycast.cube.time import Numbers, decode_time, minutes_of

_ERA5T = 5  # the `expver` of the latest months, which may yet be revised


def clues(data: xr.DataArray, fold: "Fold | None") -> dict[str, Any]:
    """What a variable's coordinates and encoding show of where it came from."""
    found: dict[str, Any] = {"redated": True} if fold and fold.redated else {}
    if "expver" in data.coords:
        found["expver"] = True
    if "add_offset" in data.attrs | data.encoding:
        found["packed"] = True
    if source := data.encoding.get("source"):
        found["file"] = PurePath(source).name
    for name in ("time", "valid_time"):
        if (time := data.coords.variables.get(name)) is not None:
            found |= {"time_shift": True} if "time_shift" in time.attrs else {}
            found |= {"bounded": True} if "bounds" in time.attrs | time.encoding else {}
    return found


def preliminary_steps(data: xr.DataArray) -> NDArray[np.bool_] | None:
    """Which times of `data`, with standard dimensions, are marked as awaiting final data."""
    for name in ("preliminary", "expver"):
        marks = data.coords.variables.get(name)
        if marks is not None and set(marks.dims) <= {"time"}:
            early = (
                _loaded(marks).astype(bool) if name == "preliminary" else _is_early(_loaded(marks))
            )
            return np.broadcast_to(early, data.sizes.get("time", 1))
    return None


def _loaded(coord: xr.Variable) -> NDArray[Any]:
    """xarray makes coordinates lazy along with values, but these are needed at once."""
    return np.asarray(coord.compute(scheduler="synchronous").values)


def _is_early(versions: NDArray[Any]) -> NDArray[np.bool_]:
    return np.isin(np.char.lstrip(versions.astype(str), "0"), [f"{_ERA5T}", f"{_ERA5T}.0"])


@dataclass(frozen=True)
class Fold:
    """The layers of a variable, as positions in its flattened `dims`."""

    dims: tuple[Hashable, ...]
    kept: Numbers
    dates: Any
    bounds: Numbers | None = None
    preliminary: NDArray[np.bool_] | None = None
    redated: bool = False  # its dimension of time holds other dates

    def coords(self, data: xr.DataArray) -> dict[Hashable, Any]:
        """The coordinates of `data` once it is folded."""
        spent = {"time", "valid_time", "step", "expver"}
        coords: dict[Hashable, Any] = {
            name: coord
            for name, coord in data.coords.variables.items()
            if name not in spent and not set(coord.dims) & set(self.dims)
        }
        marks = {} if self.preliminary is None else {"preliminary": ("time", self.preliminary)}
        return coords | {"time": self.dates, **marks}


def find_fold(data: xr.DataArray, label: str) -> Fold | None:
    """How to put `data` on one axis of time, if it has an `expver` or a forecast's `step`."""
    if "expver" in data.dims:
        return _versions(data, label)
    if {"time", "step", "valid_time"} <= data.coords.keys():
        return _forecasts(data, label)
    return None


def _versions(data: xr.DataArray, label: str) -> Fold | None:
    """Each time is in one version, ERA5 or ERA5T, and is blank in the other."""
    time = next((dim for dim, role in dimension_names(data).items() if role == "time"), None)
    if time is None:
        return None
    dims, early = (time, "expver"), _is_early(data["expver"].values)
    filled = _filled(data, dims)
    chosen = (filled * np.where(early, 1, 2)).argmax(axis=1)
    kept = np.arange(len(chosen)) * len(early) + chosen
    marks = early[chosen] if data.chunks is None else None
    return Fold(dims, kept, decode_time(data[time], label), preliminary=marks)


def _forecasts(data: xr.DataArray, label: str) -> Fold | None:
    """cfgrib lays fields out by forecast and step, with blanks for those that the file lacks."""
    valid = data["valid_time"]
    dates, issued = (
        decode_time(
            xr.DataArray(_loaded(x.broadcast_like(valid).variable).ravel(), attrs=x.attrs), label
        )
        for x in (valid, data["time"])
    )
    kept = np.flatnonzero(_filled(data, valid.dims)) if valid.ndim == 2 else np.arange(len(dates))
    if not len(kept) or len(np.unique(dates[kept])) < len(kept):
        return None  # forecasts that overlap are no record
    ends, starts = minutes_of(dates[kept]), minutes_of(issued[kept])
    bounds = lead_bounds(str(data.name), data.attrs, starts, ends - starts)
    return Fold(valid.dims, kept, dates[kept], bounds, redated=bool((ends != starts).any()))


def _filled(data: xr.DataArray, dims: tuple[Hashable, ...]) -> NDArray[np.bool_]:
    """Which layers hold values, going by one place that has some. Those of a lazy array may."""
    if data.chunks is not None:
        return np.ones([data.sizes[dim] for dim in dims], bool)
    fills = [data.attrs[key] for key in ("_FillValue", "missing_value") if key in data.attrs]

    def held(part: xr.Variable) -> xr.Variable:
        return part.copy(data=np.isfinite(part.values) & ~np.isin(part.values, fills))

    somewhere = held(data.variable.isel({dims[0]: 0})).any(dims[1:])
    cell = np.unravel_index(somewhere.values.argmax(), somewhere.shape)
    column = data.variable.isel(dict(zip(somewhere.dims, cell, strict=True)))
    return np.asarray(held(column).transpose(*dims).values)


def on_one_axis(data: xr.DataArray, fold: Fold) -> xr.DataArray:
    others = [dim for dim in data.dims if dim not in fold.dims]
    if "expver" in fold.dims and data.chunks is not None:  # which version is blank is not yet known
        final, *later = np.argsort(_is_early(data["expver"].values), kind="stable")
        merged: Any = data.variable.isel(expver=final)
        for version in later:
            merged = merged.fillna(data.variable.isel(expver=version))
        values = merged.transpose(fold.dims[0], *others).data
    else:
        values = data.variable.transpose(*fold.dims, *others).data
        values = values.reshape(-1, *values.shape[len(fold.dims) :])[as_slice(fold.kept)]
    return xr.DataArray(values, fold.coords(data), ("time", *others), data.name, data.attrs)
