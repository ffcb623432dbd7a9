"""A seasonal model's runs as a predictor."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np
import xarray as xr

from drycast.cube.space import cell_edges, describe_extent, is_grid
from drycast.cube.time import Numbers, step_number
from drycast.errors import DrycastError, warn
from drycast.forecasts.model_runs import choose_runs, known_runs, require_one_scale
from drycast.forecasts.months import MONTHS, years_text
from drycast.forecasts.weights.regression.areas import REACH, Nearby, Points
from drycast.forecasts.weights.regression.predictors import (
    FEWEST_YEARS,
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
        """Nothing, unless enough seasons have a run to learn the model's worth from."""
        if self.edition(issue) is None:
            return {}
        name, runs = str(self.data.name), known_runs(self.data, *issue).compute()
        cells = runs.values.reshape(len(runs), -1).T
        has_run = np.isfinite(cells).any(axis=0)
        if has_run.sum() < FEWEST_YEARS - 1:  # the last season may not have come to this date
            return {}
        require_one_scale(runs)
        if not self.around_sites:
            return leading_components(runs, name) if is_grid(runs) else {name: cells}
        # Standardised first, so that the model's wettest cells do not speak for the rest.
        around = self.around_sites.mean(standardised(cells))
        return {name: around if np.isfinite(around).any() else np.where(has_run, 0, np.nan)[None]}

    def gaps(self, issues: Sequence[Issue], known: Sequence[Columns]) -> str:
        """The months and years in which the model is left out, in words."""
        starts = step_number(self.data["start"].values, "month")
        held = years_text(1970 + starts // 12)
        if not any(known):
            self._require_runs(issues, starts, held)
        served: dict[str, list[bool]] = defaultdict(list)
        years: list[int] = []
        for issue, columns in zip(issues, known, strict=True):
            served[MONTHS[issue.dates.dt.month.values[0] - 1]].append(bool(columns))
            for values in columns.values():
                years += issue.seasons[np.isnan(values).all(axis=0)].tolist()
        months = [f"{'part of ' * any(x)}{month}" for month, x in served.items() if not all(x)]
        lacking = [f"forecasts issued in {', '.join(months)}"] if months else []
        lacking += [years_text(years)] if years else []
        begin = ", ".join(MONTHS[month] for month in np.unique(starts % 12))
        return f"{', nor for '.join(lacking)} (runs start in {begin} of {held})" if lacking else ""

    def _require_runs(self, issues: Sequence[Issue], starts: Numbers, held: str) -> None:
        first = np.concatenate([issue.first for issue in issues])
        within = starts[(starts > first.min() - 12) & (starts <= first.max())]
        if len(np.unique(within // 12)) < FEWEST_YEARS:
            seasons = years_text(np.concatenate([issue.seasons for issue in issues]))
            raise DrycastError(
                f"The model {self.data.name} does not cover the years: it has runs of {held}, but "
                f"{FEWEST_YEARS} or more of the seasons {seasons} need one. Add its hindcasts, or "
                "choose seasons that it covers."
            )
        if self.data.isnull().all():
            raise DrycastError(
                f"The model {self.data.name} has no values for the area. Check its files."
            )


def model(runs: xr.DataArray, rain: xr.DataArray, sites: Points | None) -> Model:
    """Runs from `as_runs` as a predictor of `rain`, cut to what its sites need."""
    if "station" in runs.dims and sites is not None and {"lat", "lon"} <= runs.coords.keys():
        stations = Points(runs["lat"].values, runs["lon"].values)
        if np.isfinite(stations.lat + stations.lon).all():
            return Model(runs, Nearby(stations, sites))
    if not is_grid(runs):
        if others := [str(dim) for dim in runs.dims if dim not in ("start", "lead")]:
            raise DrycastError(
                f"The model {runs.name} varies by {' and '.join(others)}. "
                "Give it on a grid or as one series, or give it "
                "and the rain latitudes and longitudes."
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
