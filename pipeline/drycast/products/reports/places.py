"""Which places a report shows, and how it speaks of them."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from drycast.catalog import Legend
from drycast.cube.space import area_mean, is_grid, place_dims
from drycast.products.drawing import MOST_PLOTTED, classify, place_name, worst_stations

_FEW_CELLS = 50  # of which a percentage would mislead
_MOSTLY = 0.7


def typical_place(score: xr.DataArray, level: float) -> dict[str, Any]:
    """A selector for the place whose score is nearest a quantile of all the scores."""
    score = score.compute()
    if not score.ndim or score.isnull().all():
        return {str(dim): score[dim].values[0] for dim in score.dims}
    found = score.isel(abs(score - score.quantile(level).item()).argmin(...))
    return {str(dim): found[dim].item() for dim in score.dims}


def plotted(result: xr.Dataset, *, averaged: bool = False) -> dict[str, xr.Dataset]:
    """The series to plot, by file-name ending: each of a few stations, or the area mean."""
    dims = place_dims(result)
    if not dims or (dims == ["station"] and result.sizes["station"] == 1):
        return {"": result.squeeze(dims).compute()}
    if dims == ["station"] and result.sizes["station"] <= MOST_PLOTTED and not averaged:
        return {
            f"_{n + 1}": result.isel(station=n).compute() for n in range(result.sizes["station"])
        }
    mean = area_mean(result).compute()
    for name in mean.data_vars:
        mean[name].attrs = result[name].attrs
    place = ", ".join(filter(None, [result.attrs.get("place"), "area mean"]))
    return {"": mean.assign_attrs(result.attrs | {"place": place})}


def worst_few(result: xr.Dataset, standing: xr.DataArray) -> tuple[dict[str, xr.Dataset], str]:
    """Likewise, but never a mean, and nothing of a grid; and a caption if some are left out."""
    if "station" not in result.dims:
        return {} if is_grid(result) else {"": result}, ""
    shown, left_out = worst_stations(standing.sel(station=result["station"]), MOST_PLOTTED)
    series = {f"_{n}": result.isel(station=at) for n, at in enumerate(shown, 1)}
    return series, left_out and f"One of {left_out}."


def at_place(label: str, series: xr.Dataset) -> str:
    return f"{label}: {series['station'].values}" if "station" in series.coords else label


def named_place(label: str, selector: Mapping[str, Any]) -> str:
    return ": ".join(filter(None, [label, place_name(selector)]))


def how_much(chosen: xr.DataArray, among: xr.DataArray, noun: str = "stations") -> str:
    """How many of the places `among` are `chosen`. Only a large grid gets a percentage."""
    count, total = int((chosen & among).sum()), int(among.sum())
    if not is_grid(among):
        return f"at {count} of {total} {noun}"
    if total < _FEW_CELLS:
        return f"in {count} of {total} cells"
    share = float(area_mean(chosen.where(among)))
    if 0 < count < total and not 0.01 <= share <= 0.99:
        return f"in {count:,} of {total:,} cells"
    return f"in {share:.0%} of the area"


def whereabouts(chosen: xr.DataArray, among: xr.DataArray) -> str:
    """Such as ", mostly in the north-west", if one side of a grid has most of the `chosen`."""
    if not is_grid(among) or among.sum() < _FEW_CELLS or not chosen.any():
        return ""
    sides = []
    for dim, (low, high) in {"lat": ("south", "north"), "lon": ("west", "east")}.items():
        position = among[dim].broadcast_like(among)
        middle = float(np.median(position.values[among.values]))
        for side, beyond in ((low, position < middle), (high, position > middle)):
            sides += [side] * bool((chosen & beyond).sum() >= _MOSTLY * chosen.sum())
    return f", mostly in the {'-'.join(sides)}" if sides else ""


def in_classes(
    values: xr.DataArray, legend: Legend, limit: float, *, above: bool = False
) -> xr.DataArray:
    """Where `values` get a colour below the break nearest `limit`, or `above` it. It stays lazy."""
    first_above = legend.breaks.index(nearest_break(legend, limit)) + 1
    classes: xr.DataArray = xr.apply_ufunc(
        lambda block: classify(xr.DataArray(block), legend),
        values,
        dask="parallelized",
        output_dtypes=[int],
        keep_attrs=False,
    )
    return ((classes >= first_above) == above) & values.notnull()


def nearest_break(legend: Legend, limit: float) -> float:
    """A user's legend may have other classes."""
    return min(legend.breaks, key=lambda edge: abs(edge - limit))


def class_name(legend: Legend, number: int) -> str:
    """The legend's own words for a class, without its numbers."""
    words = re.search(r"\b(?!to\b)[^\W\d].*", legend.labels[number]) if legend.labels else None
    return words[0] if words else ""


def listed(words: Iterable[str]) -> str:
    *first, last = words
    return f"{', '.join(first)} and {last}" if first else last


def sentences(*parts: str) -> str:
    return " ".join(part[0].upper() + part[1:] for part in parts if part)


def as_table(values: xr.Dataset, *order: str) -> pd.DataFrame:
    """A row for each value, sorted by those of the dimensions in `order` that it has."""
    dims = [dim for dim in order if dim in values.dims]
    return values.reset_coords(drop=True).to_dataframe(dims).reset_index()


def of_total(result: xr.Dataset) -> xr.Dataset:
    """The variables for all places together, under the names that one place has."""
    names = {x: str(x).removeprefix("total_") for x in result if str(x).startswith("total_")}
    return result[list(names)].rename(names)
