"""The one way to run a kernel on cubes."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from drycast.cube.space import tile_chunks
from drycast_kernels.compile import Kernel

_LARGEST_TASK = 512 * 2**20  # bytes of one input


def apply_kernel(
    kernel: Kernel, *arguments: Any, dims: Mapping[str, str] | None = None
) -> xr.Dataset:
    """Run `kernel` on every cell, lazily if any argument is lazy, one task per tile.

    The kernel's signature names the core dimensions (`dims` renames them), and its output
    parameters name the variables returned. An argument is a DataArray, or else a number or NumPy
    array that all cells share. Results have their core dimensions first.
    """
    renamed = dims or {}
    cores_in, cores_out = (
        [[renamed.get(dim, dim) for dim in spec.dims] for spec in side]
        for side in (kernel.inputs, kernel.outputs)
    )
    arrays = [
        argument if isinstance(argument, xr.DataArray) else xr.DataArray(argument, dims=core)
        for argument, core in zip(arguments, cores_in, strict=True)
    ]
    results = xr.apply_ufunc(
        kernel,
        *_in_tiles(arrays, cores_in),
        input_core_dims=cores_in,
        output_core_dims=cores_out,
        dask="parallelized",
        output_dtypes=[np.dtype(spec.dtype) for spec in kernel.outputs],
        keep_attrs="drop",
    )
    results = results if isinstance(results, tuple) else (results,)
    found = xr.Dataset(
        {
            spec.name: result.transpose(*core, ...)
            for spec, core, result in zip(kernel.outputs, cores_out, results, strict=True)
        }
    )
    for array in reversed(arrays):  # apply_ufunc drops the attributes of coordinates too
        for name in found.coords.keys() & array.coords.keys():
            found[name].attrs.update(array[name].attrs)
    return found


def _in_tiles(arrays: list[xr.DataArray], cores: list[list[str]]) -> list[xr.DataArray]:
    """Lazy arrays with whole core dimensions, all cut into the tiles of the largest."""
    lazy = [pair for pair in zip(arrays, cores, strict=True) if pair[0].chunks is not None]
    if not lazy:
        return arrays
    largest, core = max(lazy, key=lambda pair: pair[0].size)
    tiles: dict[Any, Any] = {d: c for d, c in largest.chunksizes.items() if d not in core}
    record = math.prod(largest.sizes[dim] for dim in core) * largest.dtype.itemsize
    if record * math.prod(max(sizes) for sizes in tiles.values()) > _LARGEST_TASK:
        tiles |= {dim: size for dim, size in tile_chunks(largest).items() if dim not in core}
    return [
        array.chunk({dim: -1 if dim in own else tiles.get(dim, -1) for dim in array.dims})
        if array.ndim
        else array
        for array, own in zip(arrays, cores, strict=True)
    ]
