"""Noticing starts of season that come in two clusters, of which the first may be false."""

import numpy as np
import xarray as xr

from drycast.cube import apply_kernel
from drycast_kernels.wrsi import MOST_NO_STARTS, start_clusters


def clustered_starts(result: xr.Dataset) -> xr.Dataset:
    """The usual `early` and `late` start of a `hindcast` or an `outlook`, where there are two.

    Both are in dekads after the window opens. Land that often has no start is not judged.
    """
    starts = (
        result["past_start"].rename(scenario="season")
        if "past_start" in result
        else result["start"]
    )
    after = (starts - np.float32(result.attrs["window"][0])) % 36
    found = apply_kernel(start_clusters, after.astype(np.float32))
    judged = result["no_start_share"] <= MOST_NO_STARTS
    return found.where(judged).assign(judged=judged)
