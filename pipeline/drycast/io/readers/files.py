"""Files of any kind as a cube."""

import warnings
from collections.abc import Sequence
from datetime import date

import numpy as np
import xarray as xr

from drycast.cube import SEASON_MONTHS, as_cube, cube_attrs, vouched_for
from drycast.cube.space import Box, chunked, clip, tile_chunks
from drycast.cube.time import Dates
from drycast.errors import DrycastWarning, warn
from drycast.io import store
from drycast.io.readers import grids, tables
from drycast.io.readers.kinds import TABLES
from drycast.io.readers.parts import find_parts
from drycast.io.readers.reading import Reading
from drycast.io.remote import Location


def read_files(
    files: Sequence[Location],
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
    if len(files) == 1 and not files[0].is_file() and store.store_attrs(files[0]):
        cube = _with_station_list(_read_store(files[0], reading, box), reading, box)
    else:
        parts, kind = find_parts(files, reading)
        if kind not in TABLES:
            one_each = len(parts) == len(files)
            cube = grids.read_grids(parts, reading, box, dates if one_each else None, tiles)
            return _named(vouched_for(_with_station_list(cube, reading, box)))
        data, reading = tables.read_tables(parts, reading)
        cube = _through_the_door(data, reading, box)
    return chunked(_named(cube), {"time": -1} | tile_chunks(cube))


def _read_store(path: Location, reading: Reading, box: Box | None) -> xr.DataArray:
    stored = store.read_store(path)
    data = grids.pick_variable(stored, reading.variable, path.name).assign_attrs(source=path.name)
    if store.is_unfinished(path):
        warn(f"{path.name} is unfinished: its ingest stopped early. Run it again to get the rest.")
    quantity, step = data.attrs.get("quantity"), data.attrs.get("step")
    if (quantity, reading.quantity) == ("refet", "precip"):
        warn(f"{path.name} holds RefET, but is used as rain. Are two inputs swapped?")
    as_stored = reading.quantity in (None, quantity) and reading.step in (None, step)
    if stored.attrs["kind"] == "cube" and as_stored and not (reading.units or reading.fill):
        data.attrs = cube_attrs(
            data, data.attrs["units"], data.attrs["quantity"], data.attrs["step"]
        )
        return clip(data, box, path.name) if box else data  # what uses it will check it
    data.attrs |= {"units": reading.units} if reading.units else {}
    if reading.fill:
        data = data.where(~data.isin(np.array(reading.fill, data.dtype)))
    return _through_the_door(data, reading, box)


def _with_station_list(cube: xr.DataArray, reading: Reading, box: Box | None) -> xr.DataArray:
    if not reading.station_list or "station" not in cube.dims:
        return cube
    return _in_box(tables.located(cube, reading, []), box)


def _in_box(data: xr.DataArray, box: Box | None) -> xr.DataArray:
    placed = "lon" in data.coords and data["lon"].notnull().any()  # a table may give lat alone
    return clip(data, box, data.attrs["source"]) if box and placed else data


def _through_the_door(data: xr.DataArray, reading: Reading, box: Box | None) -> xr.DataArray:
    cube = as_cube(_in_box(data, box), reading.quantity, native=reading.step)
    cube.encoding |= {key: x for key, x in data.encoding.items() if key == SEASON_MONTHS}
    return vouched_for(cube)


def _named(cube: xr.DataArray) -> xr.DataArray:
    quantity = cube.attrs["quantity"]
    return cube.rename(cube.name or ("value" if quantity == "other" else quantity))


def dates_by_file(files: Sequence[Location], reading: Reading) -> dict[Location, Dates]:
    """The first day of every step that each file holds, or holds some hours of."""
    parts, kind = find_parts(files, reading)
    if kind in TABLES:
        with warnings.catch_warnings(action="ignore", category=DrycastWarning):  # said when read
            cubes = {file: read_files([file], reading) for file in files}
        return {file: cube["time"].values.astype("datetime64[D]") for file, cube in cubes.items()}
    found: dict[Location, list[Dates]] = {}
    for part, dates in zip(parts, grids.dates_of_parts(parts, reading), strict=True):
        found.setdefault(part.path, []).append(dates)
    return {file: np.sort(np.concatenate(found[file.absolute()])) for file in files}


def share_days(files: Sequence[Location], reading: Reading) -> bool:
    """Whether these hold hours or running totals, so that a day may lie across two of them."""
    parts, kind = find_parts(files[:3], reading)
    return kind not in TABLES and grids.parts_share_days(parts, reading)
