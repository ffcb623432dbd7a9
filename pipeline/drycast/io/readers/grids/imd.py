"""The India Meteorological Department's .grd: plain numbers with no header."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import numpy as np

from drycast.errors import DrycastError
from drycast.io.readers.grids.layers import Layers, Read, plain_array, raster_grid
from drycast.io.readers.reading import Reading


class _ImdGrid(NamedTuple):
    name: str
    shape: tuple[int, int]
    first: tuple[float, float]
    step: float


_IMD_GRIDS = (
    _ImdGrid("rain", (129, 135), (6.5, 66.5), 0.25),
    _ImdGrid("rain", (33, 35), (6.5, 66.5), 1),
    _ImdGrid("temperature", (31, 31), (7.5, 67.5), 1),
    _ImdGrid("temperature", (61, 61), (7.5, 67.5), 0.5),
)
_IMD_YEARS = (365, 366)


@contextmanager
def open_imd(path: Path, reading: Reading, label: str) -> Iterator[tuple[Layers, Read]]:
    """A year, or a single day, of daily maps. With no header, only the size tells the grid."""
    size = path.stat().st_size
    fits = [
        (grid, days, skip)
        for grid in _IMD_GRIDS
        for days in (*_IMD_YEARS, 1)
        for skip in (0, 4)  # some rain files begin with a spare number
        if size == skip + 4 * days * math.prod(grid.shape)
    ]
    if not fits:
        known = ", ".join(f"{grid.shape[1]} x {grid.shape[0]}" for grid in _IMD_GRIDS)
        raise DrycastError(
            f"{label} is truncated or damaged, or is no .grd that drycast knows: it is not R's, "
            f"and {size:,} bytes are not a year of an IMD grid ({known}). Download it again, or "
            "convert it to NetCDF."
        )
    grid, days, skip = fits[0]
    rain = grid.name == "rain"
    layers = Layers(
        name=grid.name,
        count=days,
        attrs={"units": "mm" if rain else "degC", "step": "day"},
        fill=(-999.0, -99.9) if rain else (99.9,),
        **raster_grid(grid.shape, grid.first, (grid.step, grid.step)),
    )
    yield layers, plain_array(path, np.dtype("<f4"), (days, *grid.shape), skip)
