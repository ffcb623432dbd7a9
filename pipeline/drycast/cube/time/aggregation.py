"""From a finer step to a coarser one."""

from itertools import pairwise
from typing import Any

import dask.array as da
import numpy as np
import xarray as xr
from numpy.typing import NDArray

from drycast.cube import unaligned
from drycast.cube.time.calendar import (
    STEPS,
    Dates,
    Numbers,
    Step,
    days_in_step,
    first_day,
    step_number,
)
from drycast.errors import DrycastError

_FEW_CELLS = 32  # for which a loop over the steps would take longer than their sums


def to_step(
    cube: xr.DataArray, step: Step, label: str = "The data", *, least: float = 0
) -> xr.DataArray:
    """Totals of amounts, or means of anything else, for each whole `step`.

    An unfinished first or last step is dropped, and a missing day makes its step missing. A total
    is zero unless one of its parts reaches `least`.
    """
    native: Step = cube.attrs["step"]
    if step == native:
        return unaligned.copy(cube, cube.data * (cube.data >= least)) if least else cube
    if STEPS.index(step) < STEPS.index(native):
        raise DrycastError(
            f"{label} has one value per {native}, but one per {step} is needed. "
            f"Use data by {step}{'' if step == 'day' else ' or finer'}."
        )
    time = cube["time"].values
    days = days_in_step(time, native)
    numbers, starts = np.unique(step_number(time, step), return_index=True)
    dates = first_day(numbers, step)
    whole = np.flatnonzero(np.add.reduceat(days, starts) == days_in_step(dates, step))
    if len(whole) == 0:
        raise DrycastError(f"{label} does not cover one whole {step}. Add more data.")
    kept = slice(starts[whole[0]], np.append(starts, len(time))[whole[-1] + 1])
    coarse = reduce_runs(
        cube.isel(time=kept),
        starts[whole] - kept.start,
        dates[whole],
        mean=cube.attrs.get("units") != "mm",
        days=days[kept],
        least=least,
    )
    return coarse.assign_attrs(step=step)


def reduce_runs(
    data: xr.DataArray,
    starts: Numbers,
    dates: Dates,
    *,
    mean: bool,
    days: Numbers | None = None,
    least: float = 0,
) -> xr.DataArray:
    """Sum, or average by `days`, the runs of steps that begin at `starts`. Time comes first."""
    edges = np.append(starts, data.sizes["time"])
    weights = (np.ones(edges[-1]) if days is None else days) if mean else None
    if not unaligned.is_lazy(data.variable):
        values = _reduce(data.values, edges, weights, least)
    else:
        # Move each chunk boundary to the start of a run, so that no run is split.
        cuts = np.unique(np.searchsorted(edges, np.cumsum((0, *data.data.chunks[0]))))
        aligned = data.data.rechunk({0: tuple(np.diff(edges[cuts]).tolist())})
        values = da.map_blocks(
            _reduce_chunk,
            aligned,
            edges=edges,
            cuts=cuts,
            weights=weights,
            least=least,
            chunks=(tuple(np.diff(cuts).tolist()), *aligned.chunks[1:]),
            meta=aligned._meta,
        )
    coords = {name: c for name, c in data.coords.items() if "time" not in c.dims}
    coords["time"] = xr.DataArray(dates.astype("datetime64[ns]"), dims="time")
    if "preliminary" in data.coords:  # a total is final only if all its parts are
        flags = np.logical_or.reduceat(data["preliminary"].values, starts)
        coords["preliminary"] = xr.DataArray(flags, dims="time", attrs=data["preliminary"].attrs)
    return xr.DataArray(values, coords, data.dims, data.name, data.attrs)


def _reduce_chunk(
    block: NDArray[Any],
    edges: Numbers,
    cuts: Numbers,
    weights: Any,
    least: float,
    block_id: Any = None,
) -> NDArray[Any]:
    own = edges[cuts[block_id[0]] : cuts[block_id[0] + 1] + 1]
    return _reduce(
        block, own - own[0], None if weights is None else weights[own[0] : own[-1]], least
    )


def _reduce(block: NDArray[Any], edges: Numbers, weights: Any, least: float) -> NDArray[Any]:
    if weights is None and block.size <= _FEW_CELLS * len(block):
        totals = np.add.reduceat(block, edges[:-1], dtype=np.float64).astype(block.dtype)
        return totals * (np.maximum.reduceat(block, edges[:-1]) >= least) if least else totals
    reduced = np.empty((len(edges) - 1, *block.shape[1:]), block.dtype)
    for run, (a, b) in enumerate(pairwise(edges)):
        if weights is None:
            reduced[run] = block[a:b].sum(axis=0, dtype=np.float64)
        else:
            reduced[run] = np.average(block[a:b], axis=0, weights=weights[a:b].astype(np.float64))
        if least:
            reduced[run] *= block[a:b].max(axis=0) >= least  # what is missing stays so
    return reduced
