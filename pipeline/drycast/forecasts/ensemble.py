"""A forecast is a set of weights on past years: from those and the years' outcomes to numbers.

Outcomes and weights share the dimension `scenario`, and broadcast over any others. A scenario
whose outcome is missing is dropped, and the other weights grow to fill its place.
"""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from drycast.cube import apply_kernel
from drycast.errors import DrycastError
from drycast_kernels.ensemble import ensemble_chances, ensemble_mean, ensemble_quantiles


def mean(outcomes: xr.DataArray, weights: xr.DataArray) -> xr.DataArray:
    return apply_kernel(ensemble_mean, outcomes, weights)["mean"]


def quantiles(
    outcomes: xr.DataArray, weights: xr.DataArray, levels: Sequence[float]
) -> xr.DataArray:
    """The inverse of the weighted distribution at `levels`: always one scenario's own outcome."""
    return apply_kernel(ensemble_quantiles, outcomes, weights, quantile_axis(levels))["value"]


def quantile_axis(levels: Sequence[float]) -> xr.DataArray:
    values = np.asarray(levels, np.float64).ravel()
    if not len(values) or not ((values >= 0) & (values <= 1)).all():
        raise DrycastError(f"Quantiles must lie from 0 to 1, such as 0.1, not {levels}.")
    return xr.DataArray(values, {"quantile": values}, "quantile")


def chance_below(
    outcomes: xr.DataArray, weights: xr.DataArray, threshold: float | xr.DataArray
) -> xr.DataArray:
    """The weight of the outcomes strictly below `threshold`, from 0 to 1."""
    return apply_kernel(ensemble_chances, outcomes, weights, threshold)["below"]


def chance_above(
    outcomes: xr.DataArray, weights: xr.DataArray, threshold: float | xr.DataArray
) -> xr.DataArray:
    """The weight of the outcomes strictly above `threshold`, from 0 to 1."""
    return apply_kernel(ensemble_chances, outcomes, weights, threshold)["above"]
