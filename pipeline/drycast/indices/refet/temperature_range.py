"""Tmax minus Tmin, and what it shows about the two, alike for any chunks."""

from dataclasses import dataclass
from typing import Any, Self

import dask.array as da
import numpy as np
import xarray as xr
from dask.base import tokenize

from drycast.cube import Pool
from drycast.cube.time import date_text, year_of
from drycast.errors import DrycastError, warn
from drycast.indices.refet.sun import Block

_FEW = 10  # so many values prove nothing about the whole
_NAMED = 3


@dataclass(frozen=True)
class _Signs:
    """How often Tmax is below, at and above Tmin, and the first positions at which it is below."""

    below: int
    equal: int
    above: int
    first: list[list[int]]

    def __add__(self, other: Self) -> Self:
        counts = self.below + other.below, self.equal + other.equal, self.above + other.above
        return type(self)(*counts, sorted(self.first + other.first)[:_NAMED])


def daily_range(tmin: xr.DataArray, tmax: xr.DataArray) -> xr.DataArray:
    """Tmax minus Tmin, and NaN where that is negative. The two are judged as they are read."""
    spread = (tmax.variable - tmin.variable).transpose(*tmin.dims).data
    axes = {str(dim): tmin[dim].values for dim in tmin.dims}
    if not isinstance(spread, da.Array):
        return tmin.copy(deep=False, data=_checked(spread, axes=axes, pool=Pool("", 1)))
    name = f"daily-range-{tokenize(spread, axes)}"
    pool = Pool(name, spread.npartitions)
    checked = da.map_blocks(_checked, spread, axes=axes, pool=pool, name=name, meta=spread._meta)
    return tmin.copy(deep=False, data=checked)


def _checked(spread: Block, *, axes: dict[str, Block], pool: Pool, block_info: Any = None) -> Block:
    corner = [start for start, _ in block_info[0]["array-location"]] if block_info else 0
    inverted = spread < 0
    positions = np.flatnonzero(inverted)
    first = np.column_stack(np.unravel_index(positions[:_NAMED], spread.shape)) + corner
    equal, above = int(np.count_nonzero(spread == 0)), int(np.count_nonzero(spread > 0))
    if whole := pool.add(str(corner), _Signs(len(positions), equal, above, first.tolist())):
        _judge(whole, axes)
    return np.where(inverted, np.nan, spread) if len(positions) else spread


def _judge(signs: _Signs, axes: dict[str, Block]) -> None:
    if signs.below > max(signs.above, _FEW):
        raise DrycastError("Tmax is mostly below Tmin. Check that the two are not swapped.")
    if not signs.above and signs.equal > _FEW:
        raise DrycastError("Tmax equals Tmin throughout. Check that they are different variables.")
    if signs.below:
        cases = "; ".join(_when_and_where(position, axes) for position in signs.first)
        count = "once" if signs.below == 1 else f"{signs.below:,} times"
        first, last = year_of(axes["time"][[0, -1]])
        warn(
            f"Tmax is below Tmin {count}: {cases}{'; ...' * (signs.below > _NAMED)}. Reference ET "
            "is missing there, which costs any season that needs it. Correct the temperatures, or "
            f"give the crop commands --fill-refet {first}-{last} (in Python, fill_refet=)."
        )


def _when_and_where(position: list[int], axes: dict[str, Block]) -> str:
    at = {dim: values[n] for (dim, values), n in zip(axes.items(), position, strict=True)}
    said = f"on {date_text(at['time'])}"
    if "lat" in at:
        return f"{said} at latitude {at['lat']:g}, longitude {at['lon']:g}"
    return f"{said} at {at['station']}" if "station" in at else said
