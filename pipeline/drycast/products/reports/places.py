"""Which places a report shows, and how it speaks of them."""

from typing import Any

import pandas as pd
import xarray as xr

from drycast.cube.space import area_mean, is_grid, place_dims
from drycast.products.drawing import MOST_PLOTTED, worst_stations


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


def share_of_places(field: xr.DataArray, chosen: xr.DataArray) -> str:
    """In words, how many of the places where `field` has a value are `chosen`."""
    if is_grid(field):
        share = float(area_mean(chosen.where(field.notnull())))
        return f"over {share:.0%} of the area with a value"
    return f"at {int(chosen.sum())} of the {int(field.count())} stations with a value"


def as_table(values: xr.Dataset, *order: str) -> pd.DataFrame:
    """A row for each value, sorted by those of the dimensions in `order` that it has."""
    dims = [dim for dim in order if dim in values.dims]
    return values.reset_coords(drop=True).to_dataframe(dims).reset_index()
