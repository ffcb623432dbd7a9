"""Local files of any kind as a cube."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path

import numpy as np
import xarray as xr

from drycast.cube import as_cube
from drycast.cube.space import Box, chunked, clip, tile_chunks
from drycast.cube.time import Dates
from drycast.errors import warn
from drycast.io.readers.grids import dates_of_parts, pick_variable, read_grids
from drycast.io.readers.parts import find_parts
from drycast.io.readers.reading import Reading
from drycast.io.readers.tables import read_tables
from drycast.io.store import open_store, store_attrs


def read_files(
    files: Sequence[Path],
    reading: Reading,
    *,
    box: Box | None = None,
    dates: Sequence[date] | None = None,
    tiles: bool = False,
) -> xr.DataArray:
    """Files in any order as one lazy cube, cut to `box` before anything is read.

    `dates`, one per file, serve the files that give none inside. The cube's blocks are whole years
    of whole tiles, as a store is written; with `tiles` they are whole records, as kernels need.
    """
    if len(files) == 1 and store_attrs(files[0]):
        data = pick_variable(open_store(files[0]), reading.variable, files[0].name)
        if (data.attrs.get("quantity"), reading.quantity) == ("refet", "precip"):
            warn(f"{files[0].name} holds RefET, but is used as rain. Are two inputs swapped?")
        data.attrs |= {"source": files[0].name} | (
            {"units": reading.units} if reading.units else {}
        )
    else:
        parts, kind = find_parts(files, reading)
        if kind not in ("text", "xlsx"):
            one_each = len(parts) == len(files)
            return _named(read_grids(parts, reading, box, dates if one_each else None, tiles))
        data, reading = read_tables(parts, reading)
    data = clip(data, box, data.attrs["source"]) if box else data
    cube = as_cube(data, reading.quantity, native=reading.step)
    return chunked(_named(cube), {"time": -1} | tile_chunks(cube))


def _named(cube: xr.DataArray) -> xr.DataArray:
    quantity = cube.attrs["quantity"]
    return cube.rename(cube.name or ("value" if quantity == "other" else quantity))


def dates_by_file(files: Sequence[Path], reading: Reading) -> dict[Path, Dates]:
    """The first day of every step that each file holds. No map is read."""
    parts, kind = find_parts(files, reading)
    if kind in ("text", "xlsx"):
        cubes = {file: read_files([file], reading) for file in files}
        return {file: cube["time"].values.astype("datetime64[D]") for file, cube in cubes.items()}
    found: dict[Path, list[Dates]] = {}
    for part, dates in zip(parts, dates_of_parts(parts, reading), strict=True):
        found.setdefault(part.path, []).append(dates)
    return {file: np.sort(np.concatenate(found[file.absolute()])) for file in files}
