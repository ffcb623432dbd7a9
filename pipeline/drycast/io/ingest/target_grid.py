"""The grid that an ingest is asked for: another cube's, or a coarser one."""

import math

import numpy as np
import xarray as xr

from drycast.cube.space import TOLERANCE, Box, cell_edges, cell_size, clip, is_grid, standard_grid
from drycast.errors import DrycastError
from drycast.io.opening import open_map, read_cube


def _outline(lat: object, lon: object) -> xr.DataArray:
    coords = {"lat": np.asarray(lat), "lon": np.asarray(lon)}
    empty = np.broadcast_to(np.float32(0), [len(values) for values in coords.values()])
    return standard_grid(xr.DataArray(empty, coords, list(coords)), "The grid")


def grid_of(like: str, box: Box | None) -> xr.DataArray:
    """The cells of a cube or of a single map."""
    try:
        data = read_cube(like, quantity="other")
    except DrycastError as error:
        try:
            data = open_map(like)
        except DrycastError:
            raise error from None
    if not is_grid(data):
        raise DrycastError(f"{like} is not a grid, so it has no cells to match. Give a grid.")
    grid = _outline(data["lat"], data["lon"])
    return clip(grid, box, like) if box else grid


def coarser_grid(native: xr.DataArray, resolution: float, box: Box | None) -> xr.DataArray:
    """Cells of `resolution`, with edges on its multiples, whose centres `native` covers."""
    size = cell_size(native) or 0
    if resolution < size - TOLERANCE:
        raise DrycastError(
            f"--resolution {resolution:g} is finer than the data's {size:g}°, and would add no "
            "detail. Choose a coarser one, or match another cube with --like."
        )
    centres = []
    for edges in cell_edges(native):
        first = math.ceil((edges[0] - TOLERANCE) / resolution - 0.5)
        last = math.floor((edges[-1] - TOLERANCE) / resolution - 0.5)
        if last < first:
            raise DrycastError(
                f"--resolution {resolution:g} is too coarse for the area. Choose a finer one."
            )
        centres.append((np.arange(first, last + 1) + 0.5) * resolution)
    grid = _outline(*centres)
    return clip(grid, box) if box else grid


def window_for(grid: xr.DataArray, native: xr.DataArray) -> Box | None:
    """A box with every native cell that touches `grid`."""
    margin = max(float(np.diff(edges).max()) for edges in cell_edges(native))
    (south, *_, north), (west, *_, east) = cell_edges(grid)
    if east - west + 2 * margin >= 360:
        west, east, margin_x = -180.0, 180.0, 0.0
    else:
        margin_x = margin
    box = west - margin_x, south - margin, east + margin_x, north + margin
    return float(box[0]), float(box[1]), float(box[2]), float(box[3])
