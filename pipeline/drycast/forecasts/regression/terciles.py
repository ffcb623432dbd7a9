"""From a tilt to each season's terciles, one season of one tile at a time."""

from functools import partial
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from drycast.cube import CATEGORIES
from drycast.forecasts import ensemble
from drycast_kernels.forecasts import FEWEST_YEARS
from drycast_kernels.reasons import Reason

Values = NDArray[Any]

EDGES = ("lower", "upper")
_DIMS = {
    "probability": ["category"],
    "usual_probability": ["category"],
    "expected_total": [],
    "mean_total": [],
    "quantiles": ["quantile"],
    "edges": ["edge"],
    "status": [],
}


def left_out_forecasts(
    total: xr.DataArray,
    slope: xr.DataArray,
    outcome: xr.DataArray,
    levels: xr.DataArray,
    dry: float,
) -> xr.Dataset:
    """Every season's forecast from the other years, which also give its tercile `edges`.

    `usual_probability` and `mean_total` are what equal weights give. A place whose median is under
    `dry` mm has none of these, nor has one where a third of the years tie for the driest.
    """
    arrays = [total, slope, outcome.rename(scenario="season")]
    if total.chunks:
        arrays = [x.chunk({**total.chunksizes, "season": -1}) for x in arrays]
    sizes = {"category": len(CATEGORIES), "quantile": levels.size, "edge": len(EDGES)}
    found = xr.apply_ufunc(
        partial(_tile, levels=levels.values, dry=dry),
        *arrays,
        input_core_dims=[["season"]] * 3,
        output_core_dims=[["season", *dims] for dims in _DIMS.values()],
        dask="parallelized",
        output_dtypes=[np.int8 if name == "status" else np.float32 for name in _DIMS],
        dask_gufunc_kwargs={"output_sizes": sizes},
    )
    result = xr.Dataset(dict(zip(_DIMS, found, strict=True)))
    result = result.assign_coords(category=list(CATEGORIES), quantile=levels, edge=list(EDGES))
    return result.assign_coords(total.coords).transpose("season", *sizes, ...)


def _tile(
    total: Values, slope: Values, outcome: Values, levels: Values, dry: float
) -> tuple[Values, ...]:
    places, count = total.shape[:-1], total.shape[-1]
    total, slope, outcome = (
        x.reshape(-1, count).astype(np.float64) for x in np.broadcast_arrays(total, slope, outcome)
    )
    seasons = [
        _season(np.delete(total, at, 1), slope[:, [at]] * np.delete(outcome, at, 1), levels, dry)
        for at in range(count)
    ]
    stacked = (np.stack(values, axis=1) for values in zip(*seasons, strict=True))
    return tuple(x.reshape(*places, *x.shape[1:]) for x in stacked)


def _season(others: Values, powers: Values, levels: Values, dry: float) -> list[Values]:
    """In the order of `_DIMS`, from the other years' totals and the logarithms of their weights."""
    years = np.count_nonzero(~np.isnan(others), axis=1)
    driest, lower, median, upper = _quantiles(others, years, np.array([0, 1 / 3, 1 / 2, 2 / 3])).T
    status = np.select(
        [years == 0, years < FEWEST_YEARS, median < dry, lower == driest],
        [Reason.MISSING_INPUT, Reason.TOO_FEW_YEARS, Reason.DRY_SEASON, Reason.DRY_SEASON],
        Reason.VALID,
    )
    valid = status == Reason.VALID
    members, tilted = (
        xr.DataArray(x[valid], dims=("place", "scenario")) for x in (others, np.exp(powers))
    )
    low, high = (xr.DataArray(edge[valid], dims="place") for edge in (lower, upper))

    def chances(weights: xr.DataArray) -> Values:
        below = ensemble.chance_below(members, weights, low).values
        above = ensemble.chance_above(members, weights, high).values
        return np.stack([below, (1 - below - above).clip(0), above], axis=1)

    def everywhere(values: Values) -> Values:
        whole = np.full((len(valid), *values.shape[1:]), np.nan, np.float32)
        whole[valid] = values
        return whole

    equal = xr.ones_like(tilted)
    found = [
        *(chances(weights) for weights in (tilted, equal)),
        *(ensemble.mean(members, weights).values for weights in (tilted, equal)),
        ensemble.quantiles(members, tilted, levels.tolist()).values.T,
        np.stack([low, high], axis=1),
    ]
    return [*map(everywhere, found), status.astype(np.int8)]


def _quantiles(values: Values, counts: Values, levels: Values) -> Values:
    """`np.nanquantile` of each row, which itself would loop over them in Python."""
    ordered = np.sort(values, axis=1)
    position = ((counts[:, None] - 1).clip(0) * levels).round(9)
    below, above = (
        np.take_along_axis(ordered, end(position).astype(int), axis=1)
        for end in (np.floor, np.ceil)
    )
    return np.asarray(below + (above - below) * (position % 1))
