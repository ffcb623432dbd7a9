"""Weights for the WRSI Outlook, whose issue date differs from cell to cell and lead to lead."""

import numpy as np
import xarray as xr

from drycast.cube import on_places
from drycast.cube.time import Numbers, date_text, dekad_number, first_day, last_day
from drycast.errors import DrycastError
from drycast.forecasts.months import years_text
from drycast.forecasts.weights import Regression, Tilt, Tilting, Weighting, equal_weights, tilted
from drycast.indices.wrsi import Cropping
from drycast.verify import non_negative
from drycast_kernels.wrsi import FIRST_FORECAST

Weights = Weighting | xr.DataArray
# For the kernels: a table (issue, season, scenario), a tilt's slope and outcome, and the rows.
ByIssue = tuple[xr.DataArray, xr.DataArray, xr.DataArray, Numbers]


def describe(weights: Weights | None) -> str:
    if isinstance(weights, xr.DataArray):
        return str(weights.attrs.get("weighting", "given"))
    return "equal" if weights is None else str(weights)


def usable_weights(outcomes: xr.DataArray, weights: xr.DataArray) -> tuple[xr.DataArray, ...]:
    """The weights, made equal wherever none of the years that they favour has an outcome."""
    ran = outcomes.notnull()
    stranded = ran.any("scenario") & ~(ran & (weights > 0)).any("scenario")
    return weights.where(~stranded, 1.0), stranded


def weights_now(
    weights: Weights | None, cropping: Cropping, scenarios: Numbers, year: int, dekads: int
) -> xr.DataArray:
    """Each scenario's weight in the forecast of `year`, `dekads` after its window opens."""
    years = np.append(scenarios, year)
    if isinstance(weights, Tilting):
        slope, outcome, row = _tilt(weights, cropping, years, np.array([dekads]))
        own = slope.sel(season=year, drop=True), outcome.sel(scenario=scenarios)
        found = tilted(*(x.isel(issue=row[0]) for x in own))
        return (found / found.sum("scenario")).transpose("scenario", ...)
    if isinstance(weights, xr.DataArray) and "season" in weights.dims:
        if year not in weights["season"]:
            raise DrycastError(f"The weights have no season {year}. Add that year.")
        weights = weights.sel(season=year)
    if isinstance(weights, xr.DataArray) and "scenario" in weights.coords:
        # The season under way is nobody's scenario, so it needs no weight.
        weights = weights.reindex(scenario=np.union1d(weights["scenario"], year))
    return _table(weights, cropping, years, dekads).sel(season=year, scenario=scenarios, drop=True)


def weights_by_lead(weights: Weights | None, cropping: Cropping, years: Numbers) -> ByIssue:
    """Weights for each dekad after the window opens in which a crop may be forecast."""
    dekads = np.arange(cropping.longest_season).clip(FIRST_FORECAST)
    if not isinstance(weights, Tilting):  # the rest use whole months: a month's dekads are alike
        dekads = (dekads - (dekads + cropping.window[0] - 1) % 3).clip(FIRST_FORECAST)
    return weights_by_issue(weights, cropping, years, dekads)


def weights_by_issue(
    weights: Weights | None, cropping: Cropping, years: Numbers, dekads: Numbers
) -> ByIssue:
    """Weights for forecasts issued each of `dekads` after the window opens."""
    if weights is None or isinstance(weights, Tilting):
        level = _level(1, years, np.zeros_like(dekads))
        tilt = level if weights is None else _tilt(weights, cropping, years, dekads)
        even = np.tile(1 - np.eye(len(years)), (tilt.slope.sizes["issue"], 1, 1))
        return xr.DataArray(even, dims=("issue", "season", "scenario")), *tilt
    if isinstance(weights, xr.DataArray):
        dekads = np.full_like(dekads, dekads.min())
    distinct, row = np.unique(dekads, return_inverse=True)
    on_record = _issued(cropping, years, distinct).notnull().values
    tables = [
        _table(weights, cropping, years[forecast], int(after)).reindex(
            season=years, scenario=years, fill_value=0
        )
        for after, forecast in zip(distinct, on_record, strict=True)
    ]
    return xr.concat(tables, "issue"), *_level(len(tables), years, row)


def _level(issues: int, years: Numbers, row: Numbers) -> Tilt:
    zeros = xr.DataArray(np.zeros((issues, len(years)), np.float32), dims=("issue", "season"))
    return Tilt(zeros, zeros.rename(season="scenario"), row)


def _issued(cropping: Cropping, years: Numbers, dekads: Numbers) -> xr.DataArray:
    """Dates over (issue, season). None lies past the weather, so no index need reach further."""
    numbers = dekad_number(years, cropping.window[0]) + dekads[:, None]
    days = first_day(numbers, "dekad").astype("datetime64[ns]")
    days[numbers > cropping.dekads[1] + 1] = np.datetime64("NaT", "ns")
    return xr.DataArray(days, {"season": years}, ("issue", "season"))


def _tilt(weighting: Tilting, cropping: Cropping, years: Numbers, dekads: Numbers) -> Tilt:
    if isinstance(weighting, Regression):  # its own rain may run on past a monitor's date
        weighting = weighting.until(date_text(last_day(cropping.dekads[1], "dekad")))
    slope, outcome, row = weighting.tilt(_issued(cropping, years, dekads))
    return Tilt(_placed(slope, cropping).fillna(0), _placed(outcome, cropping), row)


def _table(
    weights: Weights | None, cropping: Cropping, years: Numbers, dekads: int
) -> xr.DataArray:
    """Weights over (season, scenario) for forecasts issued `dekads` after each window opens."""
    weighting: object = equal_weights if weights is None else weights
    if isinstance(weighting, xr.DataArray):
        return _placed(_given(weighting, years), cropping)
    if isinstance(weighting, Weighting):
        return _placed(weighting(_issued(cropping, years, np.array([dekads]))[0]), cropping)
    raise DrycastError(
        f"weights cannot be {weights!r}. Use one of drycast.forecasts.weights, "
        "or a DataArray over (season, scenario)."
    )


def _placed(weights: xr.DataArray, cropping: Cropping) -> xr.DataArray:
    bare = weights.reset_coords(drop=True)
    return on_places(bare, cropping.precip, "The weights", method="nearest")


def _given(weights: xr.DataArray, years: Numbers) -> xr.DataArray:
    if "scenario" not in weights.coords:
        raise DrycastError("The weights need a scenario coordinate that holds the years.")
    if "season" not in weights.dims:
        weights = weights.drop_vars("season", errors="ignore").expand_dims(season=years)
    for dim in ("season", "scenario"):
        if len(absent := np.setdiff1d(years, weights[dim].values)):
            raise DrycastError(f"The weights have no {dim} {years_text(absent)}. Add those years.")
    return non_negative(weights).sel(season=years, scenario=years)
