"""Reference evapotranspiration by Hargreaves."""

import numpy as np
import xarray as xr

from drycast.cube import provenance
from drycast.indices.refet.inputs import (
    MM_PER_MJ,
    as_refet,
    by_block,
    temperature_pair,
)
from drycast.indices.refet.sun import Block, extraterrestrial_radiation, over_steps
from drycast.indices.refet.temperature_range import daily_range


def hargreaves(
    tmin: xr.DataArray, tmax: xr.DataArray, *, latitude: float | xr.DataArray | None = None
) -> xr.DataArray:
    """Grass reference ET by Hargreaves (FAO-56, equation 52), in mm per step of the inputs.

    `tmin` and `tmax` are daily extremes, or their means over each step. `latitude`, in degrees
    north, is needed only where the data have no `lat`. A step with Tmax below Tmin is missing.
    """
    low, high = temperature_pair(tmin, tmax)
    refet = by_block(_hargreaves, low, high, daily_range(low, high), latitude=latitude)
    return as_refet(refet, low, "hargreaves", provenance(tmin=low, tmax=high))


def _hargreaves(
    tmin: Block, tmax: Block, spread: Block, first: Block, days: Block, latitude: Block
) -> Block:
    energy = MM_PER_MJ * over_steps(extraterrestrial_radiation, first, days, latitude)
    warmth = np.maximum((tmin + tmax) / 2 + 17.8, 0)
    return np.asarray(0.0023 * energy * warmth * np.sqrt(spread))
