"""A region's rainfall index: the first principal component of its stations or cells."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from drycast.cube import named, parameter, provenance, with_attrs
from drycast.cube.space import Zones, is_grid, place_dims, zone_masks
from drycast.errors import DrycastError
from drycast.forecasts.months import Period
from drycast.indices.standardized import TRACE_RAIN, rain_cube, trace_setting
from drycast_kernels.forecasts import FEWEST_YEARS

Regions = Zones | Mapping[str, Sequence[str] | xr.DataArray]
Values = NDArray[np.float64]


def rainfall_index(
    precip: xr.DataArray, *, months: str, zones: Regions, trace_rain: float = TRACE_RAIN
) -> xr.Dataset:
    """The first principal component of each zone's rain in `months`, such as "SON".

    `zones` are those of `open_zones`, or give each zone's station names or a mask of its places.
    The result has `index(season, station)`, with a zone as each station, in standard deviations and
    high when wet, and the share of the variance that it `explained`. `trace_rain` is as in
    `drycast.spi`.
    """
    period = Period.named(months)
    totals = period.totals(rain_cube(precip, "month", trace_rain))
    every_year = xr.DataArray(np.ones((1, totals.sizes["season"]), bool), dims=("fold", "season"))
    result = zone_indices(totals, zones, every_year).squeeze("fold")
    return with_attrs(
        result, {"months": str(period)}, trace_setting(trace_rain), provenance(precip=precip)
    )


def zone_indices(totals: xr.DataArray, zones: Regions, trains: xr.DataArray) -> xr.Dataset:
    """Every season's index, fitted anew to the years in each row of `trains(fold, season)`."""
    if isinstance(zones, Zones):
        zones = zone_masks(zones, totals)
    if not isinstance(zones, Mapping) or not zones:
        raise DrycastError("Give zones by name, such as {'Herbert': ['Ingham', 'Lucinda']}.")
    found = []
    for name, members in zones.items():
        places = _members(totals, name, members)
        index, explained = xr.apply_ufunc(
            _components,
            places.chunk(-1) if places.chunks else places,
            trains,
            input_core_dims=[["season", "member"], ["fold", "season"]],
            output_core_dims=[["fold", "season"], ["fold"]],
            dask="parallelized",
            output_dtypes=[np.float64, np.float64],
        )
        what = totals.attrs["long_name"]
        variables = {
            "index": named(index, "index", f"{what} index (first principal component)"),
            "explained": named(explained, "explained", "share of the variance in the index"),
        }
        found.append(xr.Dataset(variables).expand_dims(station=[str(name)], axis=-1))
    return xr.concat(found, "station")


def _members(
    totals: xr.DataArray, zone: str, members: Sequence[str] | xr.DataArray
) -> xr.DataArray:
    dims = place_dims(totals)
    if not dims:
        raise DrycastError("Regions need a grid or a table of stations, not a single series.")
    if not isinstance(members, xr.DataArray):
        names = [members] if isinstance(members, str) else list(members)
        known = totals["station"].values.tolist() if "station" in dims else []
        if absent := [name for name in names if name not in known]:
            raise DrycastError(
                f"The zone {zone} lists {absent[0]!r}, but the rain has no such station. "
                "Use the names in the rain table; for a grid, give shapes or a mask."
            )
        members = totals["station"].isin(names)
    elif is_grid(members) and is_grid(totals):  # the door may have moved the rain's coordinates
        members = parameter(members, totals, f"The mask of the zone {zone}", method="nearest")
    try:
        mask = members.reindex({d: totals[d] for d in dims}, fill_value=False).transpose(*dims)
    except ValueError as error:
        raise DrycastError(f"The mask of the zone {zone} must be over {dims}.") from error
    inside = mask.fillna(0).values.astype(bool)
    if not inside.any():
        raise DrycastError(f"The zone {zone} holds no station or cell of the rain. Leave it out.")
    at = np.nonzero(inside)
    box = tuple(slice(int(along.min()), int(along.max()) + 1) for along in at)
    values = totals.transpose("season", *dims).data[(slice(None), *box)]
    flat = values.reshape(len(values), -1)[:, np.flatnonzero(inside[box])]
    return xr.DataArray(flat, {"season": totals["season"].values}, ("season", "member"))


def _components(totals: NDArray[Any], trains: NDArray[np.bool_]) -> tuple[Values, Values]:
    """A year has an index if half of the places have data, whichever years it is fitted to."""
    totals = totals[:, (~np.isnan(totals)).sum(axis=0) > FEWEST_YEARS].astype(np.float64)
    reported = (~np.isnan(totals)).sum(axis=1) >= max(1, totals.shape[1] / 2)
    fits = [_first_component(totals, train & reported) for train in trains]
    indices = np.array([index for index, _ in fits])
    return np.where(reported, indices, np.nan), np.array([share for _, share in fits])


def _first_component(totals: Values, train: NDArray[np.bool_]) -> tuple[Values, float]:
    """Places are standardised, and a year with gaps is fitted to the places that it has."""
    high = np.fmax.reduce(totals[train], axis=0, initial=-np.inf)
    totals = totals[:, high > np.fmin.reduce(totals[train], axis=0, initial=np.inf)]
    if not totals.size:  # it never rains
        return np.zeros(len(totals)), np.nan
    standard = (totals - np.nanmean(totals[train], axis=0)) / np.nanstd(totals[train], axis=0)
    known, filled = ~np.isnan(standard), np.nan_to_num(standard)
    past = filled[train]
    wide = past.shape[1] > len(past)  # take the smaller of the two equivalent eigenproblems
    variances, vectors = np.linalg.eigh(past @ past.T if wide else past.T @ past)
    loadings = past.T @ vectors[:, -1] / np.sqrt(variances[-1]) if wide else vectors[:, -1]
    loadings *= 1 if loadings.sum() >= 0 else -1
    # The floor keeps a few weakly loaded places from making a year look extreme.
    index = (filled * loadings).sum(axis=1) / np.maximum(known @ loadings**2, 0.5)
    return index / index[train].std(), float(variances[-1] / variances.sum())
