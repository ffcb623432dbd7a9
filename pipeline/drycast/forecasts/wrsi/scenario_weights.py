"""Weights for the WRSI Outlook, whose issue date differs from cell to cell and lead to lead."""

import numpy as np
import xarray as xr

from drycast.cube import on_places
from drycast.cube.time import Numbers, dekad_number, first_day
from drycast.errors import DrycastError
from drycast.forecasts.months import years_text
from drycast.forecasts.weights import Weighting, equal_weights
from drycast.indices.wrsi import Cropping
from drycast.verify import non_negative
from drycast_kernels.wrsi import FIRST_FORECAST

Weights = Weighting | xr.DataArray


def describe(weights: Weights | None) -> str:
    if isinstance(weights, xr.DataArray):
        return str(weights.attrs.get("weighting", "given"))
    return "equal" if weights is None else str(weights)


def weights_at(
    weights: Weights | None, cropping: Cropping, years: Numbers, dekads: int
) -> xr.DataArray:
    """Weights over (season, scenario) for forecasts issued `dekads` after each window opens."""
    days = first_day(dekad_number(years, cropping.window[0]) + dekads, "dekad")
    issued = xr.DataArray(days.astype("datetime64[ns]"), {"season": years}, "season")
    weighting: object = equal_weights if weights is None else weights
    if isinstance(weighting, xr.DataArray):
        found = _given(weighting, years)
    elif isinstance(weighting, Weighting):
        found = weighting(issued)
    else:
        raise DrycastError(
            f"weights cannot be {weights!r}. Use one of drycast.forecasts.weights, "
            "or a DataArray over (season, scenario)."
        )
    return on_places(
        found.reset_coords(drop=True), cropping.precip, "The weights", method="nearest"
    )


def weights_by_issue(
    weights: Weights | None, cropping: Cropping, years: Numbers
) -> tuple[xr.DataArray, Numbers]:
    """Weights for each month of issue, and the month of each dekad after the window opens.

    Weightings use whole months, so the three dekads of a month share their weights.
    """
    dekads = np.arange(cropping.window_length + cropping.longest_lgp - 1).clip(FIRST_FORECAST)
    months = (dekads + cropping.window[0] - 1) // 3
    if weights is None or isinstance(weights, xr.DataArray):
        months = np.zeros_like(months)
    _, firsts, issue_of = np.unique(months, return_index=True, return_inverse=True)
    issues = []
    for first in dekads[firsts]:
        # A season is forecast only on record, so the index need not reach past the weather.
        issue = dekad_number(years, cropping.window[0]) + first
        found = weights_at(weights, cropping, years[issue <= cropping.dekads[1] + 1], int(first))
        issues.append(found.reindex(season=years, scenario=years, fill_value=0))
    return xr.concat(issues, "issue"), issue_of


def _given(weights: xr.DataArray, years: Numbers) -> xr.DataArray:
    if "scenario" not in weights.coords:
        raise DrycastError("The weights need a scenario coordinate that holds the years.")
    if "season" not in weights.dims:
        weights = weights.drop_vars("season", errors="ignore").expand_dims(season=years)
    for dim in ("season", "scenario"):
        if len(absent := np.setdiff1d(years, weights[dim].values)):
            raise DrycastError(f"The weights have no {dim} {years_text(absent)}. Add those years.")
    return non_negative(weights).sel(season=years, scenario=years)
