"""From cells' scenarios to a district's: whole years, which keep the dependence between cells."""

from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from drycast import verify
from drycast.cube import Districts
from drycast.cube.space import place_dims
from drycast.forecasts.wrsi.scenario_weights import usable_weights
from drycast_kernels.wrsi import MOST_NO_STARTS

Values = NDArray[Any]

LEAST_LAND = 0.9  # of a district, for its season to be known


def whole_years(
    districts: Districts, outcomes: xr.DataArray, outlook: xr.DataArray, weights: xr.DataArray
) -> tuple[xr.DataArray, xr.DataArray]:
    """Each district's WRSI in each scenario year, and that year's weight.

    A cell that dropped a year stands at its own Outlook in it, so that every year covers the same
    land. A year that most of the district dropped is dropped for the district.
    """
    land = districts.total(outlook.notnull())
    sums = districts.totals(outcomes, outlook, of=_filled, count=2)
    runs, dropped = (verify.ratio(x, land) for x in sums)
    if place_dims(weights):
        own = districts.total(weights, outlook, of=lambda weight, mean: weight * ~np.isnan(mean))
        shares = verify.ratio(own, land)
    else:  # alike in every cell, which saves a pass
        shares = weights.broadcast_like(runs).where(land > 0).transpose(*runs.dims)
    runs = runs.where(dropped <= 0.5 + 1e-9)
    return runs, usable_weights(runs, shares)[0]


def _filled(own: Values, outlook: Values) -> list[Values]:
    """A year's WRSI, or else the Outlook, or else 0; and whether the Outlook stands in."""
    dropped, standing = np.isnan(own), np.zeros(own.shape, bool)
    runs, mean = own.copy(), outlook[dropped]
    runs[dropped], standing[dropped] = np.fmax(mean, 0), ~np.isnan(mean)
    return [runs, standing]


def district_scenarios(result: xr.Dataset, districts: Districts) -> xr.Dataset:
    """`outlook`, `scenario_wrsi` and `weights` by district, from a result that has them by cell."""
    outlook = result["outlook"]
    runs, weights = whole_years(districts, result["scenario_wrsi"], outlook, result["weights"])
    found = {"outlook": districts.mean(outlook), "scenario_wrsi": runs, "weights": weights}
    return xr.Dataset(found, attrs=result.attrs)


def districts_now(result: xr.Dataset, districts: Districts) -> xr.Dataset:
    """`district_scenarios` of `outlook`, where nearly all the usual land has a forecast."""
    forecast = result["outlook"].notnull()
    usual = districts.total(forecast | result["no_start_share"].notnull())
    return district_scenarios(result, districts).where(
        districts.total(forecast) >= LEAST_LAND * usual
    )


def usual_wrsi(median: xr.DataArray, no_start_share: xr.DataArray) -> xr.DataArray:
    """The median, but where starts often fail, what is left of it with those seasons as 0.

    Otherwise a district with some desert, all of whose land counts, would never be normal.
    """
    return median.where(~(no_start_share > MOST_NO_STARTS), median.fillna(0) * (1 - no_start_share))
