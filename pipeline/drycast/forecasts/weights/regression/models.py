"""A seasonal model's runs as a predictor."""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np
import xarray as xr

from drycast.cube.space import cell_edges, describe_extent, is_grid
from drycast.errors import DrycastError, warn
from drycast.forecasts.model_runs import choose_runs, known_runs
from drycast.forecasts.weights.regression.areas import REACH, Nearby, Points
from drycast.forecasts.weights.regression.predictors import (
    Columns,
    Issue,
    leading_components,
    standardised,
    thinned,
)

_KM_A_DEGREE = 111.0


@dataclass(frozen=True, eq=False)
class Model:
    """Its rain in the area around each site, its one index, or the components of another field."""

    data: xr.DataArray
    around_sites: Nearby | None = None

    def edition(self, issue: Issue) -> Hashable:
        choice = choose_runs(self.data, issue.dates.values, issue.first, issue.months)
        return None if choice is None else choice.starts.tobytes()

    def known(self, issue: Issue) -> Columns:
        name = str(self.data.name)
        if self.edition(issue) is None:
            return {}
        runs = known_runs(self.data, *issue).compute()
        if runs.isnull().all():
            return {}
        if self.around_sites:
            # Standardised first, so that the model's wettest cells do not speak for the rest.
            cells = standardised(runs.values.reshape(len(runs), -1).T)
            return {name: self.around_sites.mean(cells)}
        return leading_components(runs, name) if is_grid(runs) else {name: runs.values[None]}


def model(runs: xr.DataArray, rain: xr.DataArray, sites: Points | None) -> Model:
    """Runs from `as_runs` as a predictor of `rain`, cut to what its sites need."""
    if not is_grid(runs):
        if others := [str(dim) for dim in runs.dims if dim not in ("start", "lead")]:
            raise DrycastError(
                f"The model {runs.name} varies by {' and '.join(others)}. "
                "Give it on a grid, or as one series."
            )
        return Model(runs)
    if runs.attrs["quantity"] != "precip":
        return Model(thinned(runs))
    if sites is None:
        raise DrycastError(
            f"The model {runs.name} is a grid, but not every place of the rain has a latitude and "
            "longitude. Add them, or give the model's mean over your area."
        )
    _require_area(runs, rain)
    near = _within_reach(runs, sites)
    lat, lon = np.meshgrid(near["lat"].values, near["lon"].values, indexing="ij")
    return Model(near, Nearby(Points(lat.ravel(), lon.ravel()), sites))


def _require_area(runs: xr.DataArray, rain: xr.DataArray) -> None:
    rows, columns = cell_edges(runs)
    lat, lon = rain["lat"].variable, rain["lon"].variable
    inside = (lat >= rows[0]) & (lat <= rows[-1])
    inside = inside & ((lon - columns[0]) % 360 <= columns[-1] - columns[0])
    extents = f"it has {describe_extent(runs)}, and the rain {describe_extent(rain)}"
    if not inside.any():
        raise DrycastError(
            f"The model {runs.name} does not cover the area: {extents}. "
            "Use the model's runs for the same area."
        )
    if not inside.all():
        warn(
            f"The model {runs.name} covers only part of the area: {extents}. Its nearest cells "
            f"serve up to {REACH:.0f} km beyond its edge, and further off it is left out."
        )


def _within_reach(runs: xr.DataArray, sites: Points) -> xr.DataArray:
    """The rows and columns near any site, and perhaps a few more."""
    margin = 3 + REACH / _KM_A_DEGREE
    widest = margin / np.cos(np.deg2rad(min(89, np.abs(sites.lat).max() + margin)))
    north = np.abs(runs["lat"].values[:, None] - np.unique(sites.lat.round())).min(axis=1)
    east = (runs["lon"].values[:, None] - np.unique(sites.lon.round()) + 180) % 360 - 180
    rows, columns = north <= margin, np.abs(east).min(axis=1) <= widest
    return runs.isel(lat=rows, lon=columns) if rows.any() and columns.any() else runs
