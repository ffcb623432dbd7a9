"""What every reader of gridded files gives: a description, and a way to read a window."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

Window = tuple[slice, ...]
Read = Callable[[Window], NDArray[Any]]  # stored values, with time first
# The order in which bands (0), rows (1) and columns (2) are stored.
LAYOUTS = {"bil": (1, 0, 2), "bip": (1, 2, 0), "bsq": (0, 1, 2)}


@dataclass(frozen=True, kw_only=True)
class Layers:
    """One variable of one file: a layer for each time step."""

    name: str | None = None
    count: int = 1
    dates: Any = None  # NumPy's or cftime's, if the file gives any
    bounds: NDArray[np.int64] | None = None  # of each layer, in minutes from its date
    preliminary: NDArray[np.bool_] | None = None
    sizes: dict[str, int]  # of the dimensions after time
    coords: dict[str, xr.Variable]
    attrs: dict[str, Any] = field(default_factory=dict)
    fill: tuple[float, ...] = ()
    scale: float | None = None
    offset: float = 0.0
    chunk_cells: int = 1  # places that can only be decompressed together


def raster_grid(
    shape: tuple[int, int], first: tuple[float, float], step: tuple[float, float], wkt: str = ""
) -> dict[str, Any]:
    """The `sizes` and `coords` of a raster, from its first cell's centre. All are (y, x)."""
    projected = bool(wkt) and not wkt.startswith("GEOG")
    dims = ("y", "x") if projected else ("lat", "lon")
    coords = {
        dim: xr.Variable(dim, start + spacing * np.arange(size))
        for dim, size, start, spacing in zip(dims, shape, first, step, strict=True)
    }
    if projected:
        coords["spatial_ref"] = xr.Variable((), 0, {"crs_wkt": wkt})
    return {"sizes": dict(zip(dims, shape, strict=True)), "coords": coords}


def plain_array(
    path: Path, dtype: Any, shape: tuple[int, ...], skip: int = 0, layout: str = "bsq"
) -> Read:
    """Reads a file of bare numbers, whose `shape` is given as bands, rows and columns."""
    order = LAYOUTS[layout]

    def read(window: Window) -> NDArray[Any]:
        stored = np.memmap(path, dtype, "r", skip, tuple(shape[axis] for axis in order))
        return np.array(stored.transpose(np.argsort(order))[window], dtype.newbyteorder("="))

    return read
