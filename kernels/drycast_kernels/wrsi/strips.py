"""Kernels that read every season of a cell run on a tile one strip at a time.

In a tile, a cell's dekads lie a whole map apart. Unless the size of the map happens to suit the
processor's cache, they evict one another, and reading them costs more than the water balance.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from drycast_kernels.compile import Kernel

_CELLS = 400  # in a strip: with fewer, threads wait for Python's lock between strips
_LINE = 16  # float32 values in a line of the cache


class _InStrips(Kernel):
    def __call__(self, *given: Any) -> Any:
        arrays = [np.asarray(x, spec.dtype) for x, spec in zip(given, self.inputs, strict=True)]
        places = [x.shape[: x.ndim - len(s.dims)] for x, s in zip(arrays, self.inputs, strict=True)]
        tile = np.broadcast_shapes(*places)
        if math.prod(tile) < 2 * _CELLS:
            return super().__call__(*arrays)
        rows, results = max(1, _CELLS // math.prod(tile[1:])), list[Any]()
        for first in range(0, tile[0], rows):
            strip = slice(first, first + rows)
            parts = [
                _close_together(x[strip], spec.dims) if len(own) == len(tile) and own[0] > 1 else x
                for x, own, spec in zip(arrays, places, self.inputs, strict=True)
            ]
            found = super().__call__(*parts)
            results = results or [np.empty((tile[0], *x.shape[1:]), x.dtype) for x in found]
            for result, part in zip(results, found, strict=True):
                result[strip] = part
        return tuple(results)


def _close_together(strip: Any, dims: tuple[str, ...]) -> Any:
    """A record whose steps are an odd number of lines apart, and so spread over the whole cache."""
    if dims != ("time",) or abs(strip.strides[-1]) <= strip.itemsize:
        return strip
    *shape, steps = strip.shape
    cells = math.prod(shape)
    room = np.empty((steps, (-(-cells // _LINE) | 1) * _LINE), strip.dtype)
    copy = np.moveaxis(room[:, :cells].reshape(steps, *shape), 0, -1)
    copy[...] = strip
    return copy


def kernel_in_strips(signature: str) -> Callable[[Callable[..., None]], Kernel]:
    """As `kernel`, for one with several outputs."""
    return lambda function: _InStrips(function, signature)
