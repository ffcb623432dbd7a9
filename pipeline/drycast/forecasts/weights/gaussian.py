"""Weights that fall smoothly with the difference in a climate index."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from drycast.cube import whole_number
from drycast.errors import DrycastError
from drycast.forecasts.climate_indices import (
    is_raw_temperature,
    monthly_index,
    months_before,
    recent_mean,
    without_seasonal_cycle,
)
from drycast.forecasts.weights.weighting import Weighting, normalised, over_scenarios


def by_kernel(index: xr.DataArray, *, bandwidth: float = 1.0, index_months: int = 3) -> Weighting:
    """Weigh each year by exp(-d² / 2), where d is how far its index was from the season's own.

    The index is averaged over the last whole `index_months` before the issue date, and d is counted
    in `bandwidth` standard deviations of the other years.
    """
    if not 1e-6 <= bandwidth < np.inf:
        raise DrycastError(f"The bandwidth must be above 0 standard deviations, not {bandwidth}.")
    months = whole_number(index_months, "index_months")
    return _Gaussian(monthly_index(index), float(bandwidth), months)


@dataclass(frozen=True, eq=False)
class _Gaussian:
    series: xr.DataArray
    bandwidth: float
    months: int

    def __call__(self, issued: xr.DataArray) -> xr.DataArray:
        series = self.series
        if is_raw_temperature(series):  # matters only if the years are issued in different months
            series = without_seasonal_cycle(series, months_before(issued, self.months))
        values = recent_mean(series, issued, self.months)
        spread = np.array([np.delete(values, year).std(ddof=0) for year in range(len(values))])
        if not (spread > 1e-9 * np.abs(values).max()).all():
            raise DrycastError(
                "The climate index does not vary from year to year, so no year is nearer than "
                "another. Check the index, or use more years."
            )
        spread *= np.sqrt((len(values) - 1) / (len(values) - 2))
        squares = ((values[:, None] - values) / (self.bandwidth * spread[:, None])) ** 2
        np.fill_diagonal(squares, np.inf)
        # Relative to the nearest year, so that an unprecedented season still has analogues.
        affinity = np.exp((squares.min(axis=1, keepdims=True) - squares) / 2)
        return normalised(over_scenarios(affinity, issued["season"]), self)

    @property
    def inputs(self) -> list[xr.DataArray]:
        return [self.series]

    def __str__(self) -> str:
        name = self.series.name or "index"
        return f"Gaussian kernel of {self.bandwidth:g} sd on {self.months}-month {name}"
