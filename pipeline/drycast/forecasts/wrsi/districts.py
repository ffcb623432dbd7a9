"""The season under way, by district."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray
from scipy import sparse

from drycast.cube import as_map, on_places
from drycast.cube.space import Zones, cell_area, coverage, is_grid, share_on_grid
from drycast.errors import DrycastError, warn
from drycast.forecasts import ensemble
from drycast.forecasts.wrsi.outlook import FAILURE_BELOW, failed_to_start, usable_weights
from drycast_kernels.wrsi import DRY_BELOW, Status

Values = NDArray[Any]


class _Districts:
    """Means over districts. Values are laid out as (cell, ...), for the cells in any district."""

    def __init__(self, zones: Zones, like: xr.DataArray, cropland: xr.DataArray | None) -> None:
        self.like = like
        weight = cell_area(like).broadcast_like(like)
        shares = coverage(zones, like)
        self.on_grid = share_on_grid(zones, like, shares)
        if cropland is not None:
            weight = weight * _cropped_share(cropland, like, np.unique(shares.indices))
        area = shares @ sparse.diags_array(weight.transpose(*like.dims).values.ravel())
        area.eliminate_zeros()
        self.covered = np.diff(area.indptr) > 0
        self.inside = np.unique(area.indices)
        self.area = area[:, self.inside]

    def cells(self, values: xr.DataArray) -> Values:
        full = values.broadcast_like(self.like).transpose(..., "lat", "lon").values
        return full.reshape(*full.shape[:-2], -1)[..., self.inside].T

    def mean(self, values: Values, where: Values | bool = True) -> Values:
        """Over the cells that have a value."""
        known = ~np.isnan(values) & where
        with np.errstate(invalid="ignore"):
            return np.asarray(self.area @ np.where(known, values, 0) / (self.area @ (1.0 * known)))


def _cropped_share(cropland: xr.DataArray, like: xr.DataArray, wanted: Values) -> xr.DataArray:
    # Masks often declare "not cropland" as missing, and a mean of valid pixels would then be 1.
    label = "The cropland map"
    share = on_places(as_map(cropland, label).fillna(0), like, label).broadcast_like(like).compute()
    if (share < 0).any() or not (share > 0).any():
        raise DrycastError(
            f"{label} is negative, or has no cropland here. "
            "Give the share or percent of each cell that is cropped."
        )
    if np.isnan(share.transpose(*like.dims).values.ravel()[wanted]).any():
        warn(f"{label} does not reach all of the districts. The rest counts as not cropped.")
    return share.fillna(0)


def district_table(
    result: xr.Dataset, zones: Zones, *, cropland: xr.DataArray | None = None
) -> pd.DataFrame:
    """Summarise the result of `outlook` by district, worst first. This computes it.

    A cell weighs by the area that it shares with the district, times `cropland` if given. WRSI
    columns describe the land whose season has started; `percent_` columns say how much has not,
    or has no data. Ranges and probabilities come from the district's mean WRSI in each whole
    scenario year, so they keep the dependence between cells.

    Land that usually starts but has failed to counts as WRSI 0 in the probabilities and in the
    order. In the order, overdue land counts as its median times its probability of starting, and
    districts with data for under a quarter of their land come last.
    """
    if not is_grid(result) or result["status"].ndim != 2:
        raise DrycastError("Districts need one grid, without stations or other dimensions.")
    result = result.sortby(["lat", "lon"])
    districts = _Districts(zones, result["status"].transpose("lat", "lon"), cropland)
    if not districts.covered.any():
        raise DrycastError("No district overlaps the grid. Check the zones, and the box.")
    if not districts.covered.all():
        warn(f"{(~districts.covered).sum()} districts with no cells or cropland are left out.")

    table = pd.DataFrame({"district": zones.names} | _forecasts(result, districts))
    table = table.assign(**_state(result, districts))
    order = np.lexsort((_standing(result, districts), table["percent_missing_input"] > 75))
    return table.iloc[order[districts.covered[order]]].reset_index(drop=True)


def _forecasts(result: xr.Dataset, districts: _Districts) -> dict[str, Values]:
    cells, mean = districts.cells, districts.mean
    outlook, median = cells(result["outlook"]), cells(result["median_wrsi"])
    outcomes, failed = cells(result["scenario_wrsi"]), cells(failed_to_start(result))
    weights, compared = cells(result["weights"]), ~np.isnan(outlook + median)
    low, high = ensemble.quantiles(*_whole_years(districts, outcomes, outlook, weights), (0.1, 0.9))
    with_failed = np.where(failed[:, None], 0, outcomes), np.where(failed, 0, outlook)
    years = _whole_years(districts, *with_failed, weights)
    normal = xr.DataArray(mean(median, compared | failed) * DRY_BELOW / 100, dims="district")
    columns = {
        "outlook": mean(outlook),
        "outlook_10": low.values,
        "outlook_90": high.values,
        "outlook_percent_of_median": 100 * mean(outlook, compared) / mean(median, compared),
        "probability_of_failure": ensemble.chance_below(*years, FAILURE_BELOW).values,
        "probability_below_normal": ensemble.chance_below(*years, normal).values,
        "extended": mean(cells(result["extended"])),
    }
    # A forecast for a small part of the land that has started says nothing of the district.
    partial = mean(1.0 * np.isnan(outlook), cells(result["wrsi_to_date"].notnull())) > 0.5
    return {name: np.where(partial, np.nan, values) for name, values in columns.items()}


def _state(result: xr.Dataset, districts: _Districts) -> dict[str, Values]:
    status, mean = districts.cells(result["status"]), districts.mean

    def percent(where: Values) -> Values:
        return np.asarray(districts.on_grid * mean(100.0 * where, status != Status.MASKED))

    chance = districts.cells(result["probability_of_start"])
    return {
        "wrsi_to_date": mean(districts.cells(result["wrsi_to_date"])),
        "percent_no_start": percent(status == Status.NO_START),
        "percent_yet_to_start": percent(status == Status.YET_TO_START),
        "percent_overdue": percent(districts.cells(result["dekads_overdue"]) > 0),
        "probability_of_start": mean(chance, status == Status.YET_TO_START),
        "percent_missing_input": 100 - percent(status != Status.MISSING_INPUT),
    }


def _standing(result: xr.Dataset, districts: _Districts) -> Values:
    hoped = result["median_wrsi"] * result["probability_of_start"]
    known = result["outlook"].fillna(result["wrsi_to_date"])
    known = known.fillna(hoped.where(result["dekads_overdue"] > 0))
    return districts.mean(districts.cells(known.where(~failed_to_start(result), 0)))


def _whole_years(
    districts: _Districts, outcomes: Values, outlook: Values, weights: Values
) -> tuple[xr.DataArray, xr.DataArray]:
    """Each district's WRSI in each scenario year, and that year's weight.

    A cell that dropped a year stands at its own Outlook in it, so that every year covers the same
    land. A year that most of the district dropped is dropped for the district.
    """
    forecast, dropped = ~np.isnan(outlook)[:, None], np.isnan(outcomes)
    runs = districts.mean(np.where(dropped, outlook[:, None], outcomes))
    runs[districts.mean(1.0 * dropped, forecast) > 0.5] = np.nan
    dims = "district", "scenario"
    years = xr.DataArray(runs, dims=dims)
    shares = xr.DataArray(districts.mean(weights, forecast), dims=dims)
    return years, usable_weights(years, shares)[0]
