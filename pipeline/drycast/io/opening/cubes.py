"""Opening whatever a user names: files, folders, globs, stores and catalog sources."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import xarray as xr

from drycast import catalog
from drycast.cube import as_cube, as_map, is_runs, is_seasons, unvouched
from drycast.cube.space import Box, chunked, tile_chunks
from drycast.errors import DrycastError
from drycast.io import download, opening
from drycast.io.opening.paths import Paths, exists, find_files, path_names
from drycast.io.opening.seasonal_rain import any_layout, read_seasons, seasons_as_cube
from drycast.io.readers import TABLES, Reading, find_parts, grids, limits, read_files, tables


def open_cube(
    paths: Paths,
    *,
    variable: str | None = None,
    units: str | None = None,
    source: str | None = None,
    fill: float | Sequence[float] | None = None,
    station_column: str | None = None,
    station_list: str | os.PathLike[str] | None = None,
) -> xr.DataArray:
    """Open files, a folder, a glob, a store or a catalog source as a lazy cube.

    Args:
        paths: On disk, or at s3://, gs:// or https:// addresses.
        variable: One of a file's variables, or of a table's columns.
        units: Needed where the files state none. They replace those that the files do state.
        source: The catalog entry that your own files came from. It supplies the variable, the
            units, the fill value and the step.
        fill: A number, or several, that the files hold for missing data without saying so.
        station_column: The column of a table that names each row's station.
        station_list: A table of stations with their `lat`, `lon` and `elevation`.
    """
    cube = read_cube(
        paths,
        variable=variable,
        units=units,
        source=source,
        fill=fill,
        station_column=station_column,
        station_list=station_list and os.fspath(station_list),
    )
    return unvouched(cube)


def read_cube(
    paths: Paths,
    *,
    source: str | None = None,
    box: Box | None = None,
    tiles: bool = True,
    **given: Any,
) -> xr.DataArray:
    """`open_cube` for callers that know which box they need. `given` are fields of `Reading`."""
    names = path_names(paths)
    if len(names) == 1 and not exists(Path(names[0])) and names[0] in catalog.entries("sources"):
        quantity = given.pop("quantity", None)
        cube = opening.open_source(names[0], box=box, tiles=tiles, **given)
        cube = cube if quantity in (None, cube.attrs["quantity"]) else as_cube(cube, quantity)
        return chunked(cube, {"time": -1} | tile_chunks(cube)) if tiles else cube
    reading = Reading.of(catalog.source(source) if source else None, **given)
    files = find_files(names)
    try:
        return read_files(files, reading, box=box, tiles=tiles)
    except DrycastError as error:
        if any_layout(files, is_runs):  # or a record that names a start, so the cause is kept
            raise type(error)(
                f"{files[0].name} seems to hold the runs of a seasonal model. Give it to "
                f"--models, or in Python open it with drycast.open_model. As a record: {error}"
            ) from None
        if reading.quantity not in (None, "precip") or not any_layout(files, is_seasons):
            raise
    return seasons_as_cube(read_seasons(paths, box=box, **given))


def with_station_list(cube: xr.DataArray, path: str) -> xr.DataArray:
    """A cube of stations, or one series, with the coordinates that it lacks taken from a list."""
    aliases = [Path(cube.attrs["source"]).stem, str(cube.name)]
    return tables.located(cube, Reading(station_list=path), aliases)


def open_map(
    path: str | os.PathLike[str],
    *,
    variable: str | None = None,
    fill: float | Sequence[float] | None = None,
    station_column: str | None = None,
) -> xr.DataArray:
    """Open one value per cell or station, such as soil capacity, from a raster or a table.

    `path` may be a catalog name, and `variable` a station list's `lat` or `elevation`. A file is
    read into memory, unless it is very large. `fill` is as for `open_cube`.
    """
    return read_map(path, variable=variable, fill=fill, station_column=station_column)


def read_map(path: str | os.PathLike[str], **given: Any) -> xr.DataArray:
    """`open_map` for callers that know what it is for. `given` are fields of `Reading`."""
    source = opening.named_source(path, "map")
    reading = Reading.of(source and source.model_copy(update={"format": None}), **given)
    (part, *others), kind = find_parts(
        find_files(download.static_file(source) if source else path), reading
    )
    if others:
        raise DrycastError(f"{path} holds {len(others) + 1} files. Give a single map.")
    data = (tables.read_station_map if kind in TABLES else grids.read_layer)(part, reading)
    found = as_map(data, part.label)
    if source:  # it spans a continent or more, so only the tiles in use are ever read
        return found.assign_attrs({"units": source.units} if source.units else {}, source=str(path))
    return found.load() if found.size <= limits.MOST_IN_MEMORY // 2 else found
