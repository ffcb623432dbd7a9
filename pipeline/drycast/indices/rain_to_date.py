"""The rain of some dekads, against that of the same dekads in past years."""

from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from drycast.cube import label
from drycast.cube.time import Numbers

LEAST_NORMAL = 10  # mm, below which a percent or a rank would mislead
FEWEST_YEARS = 5

Values = NDArray[np.float32]


def rain_labels(name: str, period: str) -> dict[str, dict[str, str]]:
    return {
        name: label(f"rain of {period}", "mm"),
        f"{name}_normal": label(f"mean rain of {period} in past years", "mm"),
        f"{name}_percent_of_normal": label(f"rain of {period} as a percent of normal", "percent"),
        f"{name}_rank": label(f"rank of the rain of {period}, from 1 for the driest"),
        f"{name}_years": label(f"years ranked by the rain of {period}, this one included"),
    }


def against_record(
    rain: xr.DataArray, name: str, first: int, dekads: int, years_back: Numbers
) -> xr.Dataset:
    """The rain of `dekads` from the position `first`, with its normal, percent and rank.

    A year with a gap in those dekads is left out, and years that tie share their middle rank.
    `rain` has one chunk in time, if any.
    """
    firsts = first - 36 * np.append(0, years_back)
    options: dict[str, Any] = {"firsts": firsts[firsts >= 0], "dekads": dekads}
    rain = rain.transpose("time", ...)
    if rain.chunks:  # apply_ufunc would copy each tile, to put time last
        chunks, meta = ((5,), *rain.chunks[1:]), np.empty((0,) * rain.ndim, np.float32)
        found = rain.data.map_blocks(_against_record, chunks=chunks, meta=meta, **options)
    else:
        found = _against_record(rain.values, **options)
    like = rain.isel(time=0, drop=True)
    layers = {name: (like.dims, found[n]) for n, name in enumerate(rain_labels(name, ""))}
    return xr.Dataset(layers, like.coords)


def _against_record(by_dekad: Values, firsts: Numbers, dekads: int) -> Values:
    if dekads < 1:
        return np.full((5, *by_dekad.shape[1:]), np.nan, np.float32)
    totals = by_dekad[firsts]
    for later in range(1, dekads):
        totals += by_dekad[firsts + later]
    total, past = totals[0], totals[1:]
    years = (~np.isnan(past)).sum(0)
    normal = np.nansum(past, 0, np.float64) / np.where(years >= FEWEST_YEARS, years, np.nan)
    telling = np.where((normal >= LEAST_NORMAL) & ~np.isnan(total), 1, np.nan)
    rank = 1 + (past < total).sum(0) + (past == total).sum(0) // 2
    found = total, normal, 100 * total / (normal * telling), rank * telling, (years + 1) * telling
    return np.array(found, np.float32)
