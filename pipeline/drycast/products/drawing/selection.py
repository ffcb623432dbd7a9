"""The part of a result that a figure shows."""

from typing import Any

import numpy as np
import xarray as xr

from drycast.cube.space import Data, place_dims
from drycast.cube.time import (
    Numbers,
    Step,
    as_day,
    describe_period,
    first_day,
    infer_step,
    step_number,
)
from drycast.errors import DrycastError

MOST_PLOTTED = 8  # stations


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


def step_of(values: xr.DataArray) -> Step:
    step: Step | None = values.attrs.get("step")
    return step or infer_step(values["time"].values.astype("datetime64[D]"), "month", "The index")


def step_holding(values: xr.DataArray, date: Any) -> Any:
    """The time stamp of the step that holds `date`. A month means its last day; None, the end."""
    if date is None:
        return values["time"].values[-1]
    step = step_of(values)
    stamp = first_day(step_number(np.datetime64(as_day(date)), step), step).astype("datetime64[ns]")
    if stamp not in values["time"].values:
        raise DrycastError(
            f"There is no whole {step} for {date}: the {step}s begin {describe_period(values)}. "
            "Choose a date in that period."
        )
    return stamp[()]


def worst_stations(standing: xr.DataArray, most: int) -> tuple[Numbers, str]:
    """The positions of the stations to show, and words for those left out, if there are any.

    If there are over `most`, the lowest `standing` comes first, and none comes last.
    """
    if (count := standing.size) <= most:
        return np.arange(count), ""
    order = np.argsort(standing.values.ravel(), kind="stable")[:most]
    return order, f"the worst {most} of {count:,} stations, {count - most:,} left out"


def is_preliminary(values: xr.DataArray, time: Any) -> bool:
    """Whether any of the rain that is summed at `time` may yet be revised."""
    if "preliminary" not in values.coords:
        return False
    steps = int(values.coords.get("scale", 1))
    return bool(values["preliminary"].sel(time=slice(None, time)).values[-steps:].any())
