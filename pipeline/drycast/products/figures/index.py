"""Maps and time series of any drought index."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from drycast.catalog import Legend
from drycast.cube.space import area_mean, is_grid
from drycast.cube.time import Date, first_day, step_number
from drycast.errors import DrycastError
from drycast.products.drawing import (
    INK,
    MOST_PLOTTED,
    NO_DATA,
    Boundaries,
    Result,
    draw_map,
    index_headings,
    index_name,
    is_preliminary,
    legend_of,
    new_figure,
    one_of,
    panel_title,
    period_text,
    reason_overlays,
    step_holding,
    step_of,
    tidy,
    worst_stations,
)

_NORMAL = "#F1E9D2"  # a legend's white would not show


def index_map(
    result: Result,
    *,
    variable: str | None = None,
    date: Date | None = None,
    scale: int | None = None,
    legend: str | Legend | None = None,
    boundaries: Boundaries = None,
) -> Figure:
    """Map an index for the step that holds `date`, by default the last.

    `variable` and `scale` choose among several. Given a Dataset with a `status`, the map says why
    cells have no value.
    """
    values = _chosen(result, variable, scale)
    time = step_holding(values, date)
    overlays = []
    if isinstance(result, xr.Dataset) and "status" in result:
        status = _chosen(result, "status", scale)
        overlays = reason_overlays(status.sel(time=time) if "time" in status.dims else status)
    period = period_text(time, step_of(values), int(values.coords.get("scale", 1)))
    return draw_map(
        values.sel(time=time),
        legend=legend_of(values, legend),
        title=f"{index_name(values)}, {period}",
        **index_headings(
            result,
            values.attrs.get("long_name"),
            "from preliminary rain" * is_preliminary(values, time),
        ),
        boundaries=boundaries,
        overlays=overlays,
    )


def index_plot(
    result: Result,
    *,
    variable: str | None = None,
    scale: int | None = None,
    legend: str | Legend | None = None,
    date: Date | None = None,
) -> Figure:
    """An index through time: one series, a grid's area mean, or up to eight stations.

    Of more stations, it shows the driest on `date`, by default the last.
    """
    values, where = _chosen(result, variable, scale), None
    legend = legend_of(values, legend)
    if is_grid(values):
        series, where = [area_mean(values).compute()], "mean over the cells with a value"
    elif "station" in values.dims:
        time = step_holding(values, date)
        shown, left_out = worst_stations(values.sel(time=time), MOST_PLOTTED)
        series = list(values.isel(station=shown).transpose("station", ...).compute())
        where = left_out and f"as of {period_text(time, step_of(values))}, {left_out}"
    else:
        series = [values.compute()]
    figure = new_figure(
        index_name(values),
        **index_headings(result, values.attrs.get("long_name"), where, "grey: no value"),
        size=(10, 1.4 + 1.5 * len(series)),
    )
    numbers = step_number(values["time"].values, step_of(values))
    edges = first_day(np.append(numbers, numbers[-1] + 1), step_of(values))
    panels = figure.subplots(len(series), sharex=True, squeeze=False)[:, 0]
    in_percent = values.attrs.get("units") == "percent"
    for axes, one in zip(panels, series, strict=True):
        _draw_series(axes, edges, one.values, legend)
        panel_title(axes, one["station"].item() if "station" in one.coords else "")
        tidy(axes, ylabel="%" if in_percent else index_name(values))
    return figure


def _draw_series(axes: Axes, edges: Any, values: Any, legend: Legend) -> None:
    """Steps that rise and fall from the normal class, through the colours of the others."""
    bounds = [-np.inf, *legend.breaks, np.inf]
    whitest = max(range(len(legend.colours)), key=lambda n: legend.colours[n].upper())
    normal = np.mean([x for x in bounds[whitest : whitest + 2] if np.isfinite(x)])
    values = np.append(values, values[-1])
    known = ~np.isnan(values)
    for number, colour in enumerate(legend.colours):
        base, top = (np.clip(x, bounds[number], bounds[number + 1]) for x in (normal, values))
        colour = _NORMAL if number == whitest else colour
        axes.fill_between(edges, base, top, where=known, step="post", color=colour, linewidth=0)
    axes.step(edges, values, where="post", color=INK, linewidth=0.2 if len(values) > 400 else 0.6)
    axes.axhline(float(normal), color=INK, linewidth=0.5)
    gaps = np.isnan(values).astype(float)
    across = axes.get_xaxis_transform()
    axes.fill_between(edges, 0, gaps, step="post", color=NO_DATA, lw=0, transform=across, zorder=0)
    axes.set_xlim(edges[0], edges[-1])
    if known.any():  # the empty classes would stretch the axis to the whole legend
        low, high = min(values[known].min(), normal), max(values[known].max(), normal)
        axes.set_ylim(low - 0.05 * (high - low) - 0.01, high + 0.05 * (high - low) + 0.01)


def _chosen(result: Result, variable: str | None, scale: int | None) -> xr.DataArray:
    """One variable at one scale."""
    if isinstance(result, xr.Dataset):
        names = [str(name) for name in result if "time" in result[name].dims and name != "status"]
        main = [name for name in ("pdsi", *names) if name in names]
        variable = variable or next(iter(main), "index")
        if variable not in result:
            raise DrycastError(f"The result has no {variable}. Choose from {', '.join(names)}.")
        result = result[variable]
    return one_of(result, scale=scale) if "scale" in result.coords else result
