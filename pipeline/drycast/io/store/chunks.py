"""How a store's arrays are cut into chunks, and which chunks an update can keep."""

import math
import os
import shutil
from contextlib import suppress
from pathlib import Path
from typing import Any, Literal

import numpy as np
import xarray as xr

from drycast.cube.space import is_grid, place_dims, tile_chunks
from drycast.cube.time import PER_YEAR
from drycast.io.store.blocks import Mask
from drycast.io.store.reading import CheckedArray

Kind = Literal["cube", "result", "parameters"]

_CHUNK_BYTES = 4 * 2**20


def in_blocks(data: xr.Dataset, kind: Kind) -> xr.Dataset:
    """Lazy variables cut into regular blocks that share no chunk; the small ones loaded."""
    data = data.drop_encoding().copy()
    places = place_dims(data)
    for name, variable in data.variables.items():
        whole = name in data.data_vars and places and set(places) <= set(variable.dims)
        if not (whole and variable.dtype.kind in "fiub"):
            variable.load()
    lazy = [variable for variable in data.data_vars.values() if variable.chunks]
    if not lazy:
        return data
    largest = max(lazy, key=lambda variable: variable.size)
    units = chunk_sizes(data, largest, kind)
    cut = [*places, "time"] if all("time" in variable.dims for variable in lazy) else places
    blocks: dict[Any, int] = {
        dim: units[dim] * max(1, round(max(largest.chunksizes[dim]) / units[dim]))
        for dim in cut
        if len(largest.chunksizes[dim]) > 1
    }
    return data.assign({v.name: v.chunk({d: blocks.get(d, -1) for d in v.dims}) for v in lazy})


def chunk_sizes(data: xr.Dataset, variable: xr.DataArray, kind: Kind) -> dict[Any, int]:
    """A tile in space. A cube has a year in time, so that an append rewrites only the last."""
    sizes: dict[Any, int] = dict(variable.sizes)
    tiles = tile_chunks(variable)
    if kind != "cube" and variable.chunks:
        tiles = {dim: max(variable.chunksizes[dim]) for dim in tiles}
    sizes |= tiles
    if "time" in sizes and is_grid(data) and variable.attrs.get("step") in PER_YEAR:
        return sizes | {"time": PER_YEAR[variable.attrs["step"]]}
    for dim in variable.dims:
        if dim not in tiles and dim != "time":
            pieces = math.prod(sizes.values()) * variable.dtype.itemsize / _CHUNK_BYTES
            sizes[dim] = max(1, math.ceil(sizes[dim] / max(1, pieces)))
    return sizes


def kept_steps(data: xr.Dataset, old: Path, unchanged: Mask | None, moved: int) -> Mask:
    """The steps of blocks in which nothing changes, if the old store's chunks will serve."""
    cubes = list(data.data_vars.values())
    if unchanged is None or not all(_chunks_serve(data, cube, old, moved) for cube in cubes):
        return np.zeros(data.sizes.get("time", 0), bool)
    lengths = cubes[0].chunksizes["time"]
    return np.repeat(np.logical_and.reduceat(unchanged, np.cumsum((0, *lengths[:-1]))), lengths)


def _chunks_serve(data: xr.Dataset, cube: xr.DataArray, old: Path, moved: int) -> bool:
    if not (cube.chunks and is_grid(cube)):
        return False
    stored = CheckedArray(old, str(cube.name), "")
    shape = tuple(chunk_sizes(data, cube, "cube").values())
    return (stored.chunk_shape, stored.dtype) == (shape, cube.dtype) and moved % shape[0] == 0


def share_chunks(data: xr.Dataset, old: Path, new: Path, kept: Mask, moved: int) -> None:
    """Hard-link the chunks of kept steps, or copy them where the file system cannot."""
    for name in map(str, data.data_vars) if kept.any() else ():
        stored = CheckedArray(old, name, "")
        places = {}
        for chunk in stored.require_chunks(np.flatnonzero(kept) - moved):
            _, _, year, tile = chunk.split("/", 3)
            places[chunk] = f"{name}/c/{int(year) + moved // stored.chunk_shape[0]}/{tile}"
        for folder in {place.rpartition("/")[0] for place in places.values()}:
            (new / folder).mkdir(parents=True, exist_ok=True)
        for chunk, place in places.items():
            link_or_copy(f"{old}/{chunk}", f"{new}/{place}")  # Paths take longer than linking


def link_or_copy(old: str, new: str) -> None:
    try:
        os.link(old, new)
    except OSError:
        shutil.copyfile(old, new)
        with suppress(OSError):  # as a link would, it keeps the time that shows it to be the same
            os.utime(new, ns=(modified := Path(old).stat().st_mtime_ns, modified))
