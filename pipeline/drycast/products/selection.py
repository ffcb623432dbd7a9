"""The part of a result that a figure shows."""

from typing import Any

import numpy as np
import xarray as xr

from drycast.cube.space import Data, place_dims
from drycast.errors import DrycastError


def one_place(result: xr.Dataset) -> xr.Dataset:
    dims = place_dims(result)
    if many := [dim for dim in dims if result.sizes[dim] > 1]:
        example = ", ".join(f"{dim}=..." for dim in many)
        raise DrycastError(f"This plot shows one place. Choose it with .sel({example}).")
    return result.squeeze(dims).compute()


def one_of(result: Data, **chosen: Any) -> Data:
    """`result` at a month, a lead or the like, which may be left out if there is just one."""
    for name, value in chosen.items():
        held = np.atleast_1d(result[name].values).tolist()
        value = held[0] if value is None and len(held) == 1 else value
        if value not in held:
            raise DrycastError(f"The result has the {name}s {held}. Choose one with {name}=.")
        result = result.sel({name: value}) if name in result.dims else result
    return result
