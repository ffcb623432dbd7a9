"""Opening whatever a user names: files, folders, globs, stores and catalog sources."""

import os
from pathlib import Path
from typing import Any

import xarray as xr

from drycast import catalog
from drycast.cube import Quantity, as_cube, as_map
from drycast.cube.space import Box, chunked, tile_chunks
from drycast.errors import DrycastError
from drycast.io.opening.paths import Paths, exists, find_files, path_names
from drycast.io.opening.sources import open_source
from drycast.io.readers import TABLES, Reading, find_parts, limits, read_files
from drycast.io.readers.grids import read_layer
from drycast.io.readers.tables import read_station_map


def open_cube(
    paths: Paths,
    *,
    variable: str | None = None,
    units: str | None = None,
    source: str | None = None,
) -> xr.DataArray:
    """Open files, a folder, a glob, a store or a catalog source as a lazy cube.

    `variable` chooses among a file's variables or a table's columns. `units` are needed where the
    files state none, and replace those that they do. `source` names the catalog entry that your
    own files came from, which then supplies both, with the fill value and the step.
    """
    return read_cube(paths, variable=variable, units=units, source=source)


def read_cube(
    paths: Paths,
    *,
    variable: str | None = None,
    units: str | None = None,
    source: str | None = None,
    quantity: Quantity | None = None,
    box: Box | None = None,
) -> xr.DataArray:
    """`open_cube` for callers that know what the data are for, and which box they need."""
    names = path_names(paths)
    given: dict[str, Any] = {"variable": variable, "units": units}
    if len(names) == 1 and not exists(Path(names[0])) and names[0] in catalog.entries("sources"):
        cube = open_source(names[0], box=box, **given)
        cube = cube if quantity in (None, cube.attrs["quantity"]) else as_cube(cube, quantity)
        return chunked(cube, {"time": -1} | tile_chunks(cube))
    reading = Reading.of(catalog.source(source) if source else None, **given, quantity=quantity)
    return read_files(find_files(names), reading, box=box, tiles=True)


def open_map(path: str | os.PathLike[str], *, variable: str | None = None) -> xr.DataArray:
    """Open one value per cell or station, such as soil capacity, from a raster or a table.

    The map is read into memory, unless it is very large.
    """
    reading = Reading(variable=variable)
    (part, *others), kind = find_parts(find_files(path), reading)
    if others:
        raise DrycastError(f"{path} holds {len(others) + 1} files. Give a single map.")
    data = (read_station_map if kind in TABLES else read_layer)(part, reading)
    found = as_map(data, part.label)
    return found.load() if found.size <= limits.MOST_IN_MEMORY // 2 else found
