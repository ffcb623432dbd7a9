"""One cube from the steps of several, lazily."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import dask.array as da
import numpy as np
import xarray as xr

from drycast.cube.space import describe_places, same_places
from drycast.cube.time import Numbers, step_number, time_axis
from drycast.errors import DrycastError


class Layer(NamedTuple):
    cube: xr.DataArray
    numbers: Numbers  # the steps to take from it


def step_numbers(cube: xr.DataArray) -> Numbers:
    return step_number(cube["time"].values, cube.attrs["step"])


def splice(layers: Sequence[Layer]) -> xr.DataArray:
    """A cube from the first step taken to the last, with NaN in between. Later layers win.

    The layers share their step and their places. Marks of preliminary steps come along.
    """
    main = max(layers, key=lambda layer: len(layer.numbers)).cube
    taken = np.concatenate([layer.numbers for layer in layers])
    first, last = int(taken.min()), int(taken.max())
    owners = np.full(last - first + 1, -1)
    for index, layer in enumerate(layers):
        owners[layer.numbers - first] = index

    along, *across = main.chunk().data.chunks
    runs, marks = [], np.zeros(len(owners), bool)
    for a, b in pairwise(np.flatnonzero(np.diff(owners, prepend=-2, append=-2))):
        if owners[a] < 0:
            shape, chunks = (b - a, *main.shape[1:]), (max(along), *across)
            runs.append(da.full(shape, np.nan, dtype=np.float32, chunks=chunks))
            continue
        cube = layers[owners[a]].cube
        start = first + a - step_numbers(cube)[0]
        run = cube.isel(time=slice(start, start + b - a))
        runs.append(da.asarray(run.data).rechunk(dict(enumerate(across, 1))))
        marks[a:b] = run.coords.get("preliminary", False)

    newest = layers[-1].cube
    coords: dict[Any, Any] = {name: x for name, x in newest.coords.items() if "time" not in x.dims}
    coords["time"] = time_axis(first, last, newest.attrs["step"])
    joined = xr.DataArray(da.concatenate(runs), coords, newest.dims, newest.name, newest.attrs)
    return marked(joined, marks)


def marked(cube: xr.DataArray, preliminary: Any) -> xr.DataArray:
    marks = np.broadcast_to(preliminary, cube.sizes["time"]).astype(bool)
    said = {"long_name": "whether the step awaits final data"}
    return cube.assign_coords(preliminary=("time", marks, said))


def require_same_places(final: xr.DataArray, preliminary: xr.DataArray) -> None:
    if not same_places(final, preliminary):
        raise DrycastError(
            f"The final files have {describe_places(final)}, but the preliminary files have "
            f"{describe_places(preliminary)}. Give a box that both cover, on one grid."
        )
