"""The value of an indicator below which a trigger fires."""

from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from drycast.forecasts.harvest import FEWEST_YEARS

Values = NDArray[Any]


def thresholds(values: xr.DataArray, one_in: float, *, left_out: bool = False) -> xr.DataArray:
    """The value that a new season falls below once in `one_in`, by Weibull's plotting position.

    With `left_out`, each season has the one that the others give.
    """
    values = values.transpose(..., "season")
    own, ranked = values.values, np.sort(values.values)
    count = (~np.isnan(own)).sum(axis=-1, keepdims=True)
    others = count - (~np.isnan(own) if left_out else 0)
    position = ((others + 1) / one_in - 1).clip(0, (others - 1).clip(0))

    def nth(at: Values) -> Values:
        at = at + (np.take_along_axis(ranked, at, -1) >= own) if left_out else at
        return np.take_along_axis(ranked, at.clip(max=ranked.shape[-1] - 1), -1)

    low, high = nth(np.floor(position).astype(int)), nth(np.ceil(position).astype(int))
    found = np.where(count >= max(FEWEST_YEARS, one_in), low + position % 1 * (high - low), np.nan)
    like = values if left_out else values.isel(season=0, drop=True)
    return like.copy(data=found.reshape(like.shape))
