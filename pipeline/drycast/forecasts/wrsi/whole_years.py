"""From cells' scenarios to a district's: whole years, which keep the dependence between cells."""

import numpy as np
import xarray as xr

from drycast import verify
from drycast.cube import Districts
from drycast.forecasts.wrsi.scenario_weights import usable_weights
from drycast_kernels.wrsi import MOST_NO_STARTS


def whole_years(
    districts: Districts, outcomes: xr.DataArray, outlook: xr.DataArray, weights: xr.DataArray
) -> tuple[xr.DataArray, xr.DataArray]:
    """Each district's WRSI in each scenario year, and that year's weight.

    A cell that dropped a year stands at its own Outlook in it, so that every year covers the same
    land. A year that most of the district dropped is dropped for the district.
    """
    land = districts.total(outlook.notnull())
    sums = (
        districts.total(outcomes, outlook, of=lambda own, mean: np.where(np.isnan(own), mean, own)),
        districts.total(outcomes, outlook, of=lambda own, mean: np.isnan(own) > np.isnan(mean)),
        districts.total(weights, outlook, of=lambda weight, mean: weight * ~np.isnan(mean)),
    )
    runs, dropped, shares = (verify.ratio(x, land) for x in sums)
    runs = runs.where(dropped <= 0.5 + 1e-9)
    return runs, usable_weights(runs, shares)[0]


def usual_wrsi(median: xr.DataArray, no_start_share: xr.DataArray) -> xr.DataArray:
    """The median, but where starts often fail, what is left of it with those seasons as 0.

    Otherwise a district with some desert, all of whose land counts, would never be normal.
    """
    return median.where(~(no_start_share > MOST_NO_STARTS), median.fillna(0) * (1 - no_start_share))
