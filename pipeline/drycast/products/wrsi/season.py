"""Maps of the season under way."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np
import xarray as xr
from matplotlib import colormaps
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

from drycast.catalog import Legend
from drycast.cube.space import is_grid
from drycast.errors import DrycastError, suggest
from drycast.products.classes import Overlay
from drycast.products.maps import Boundaries, draw_map
from drycast.products.wrsi.captions import dekad_name, season_headings
from drycast_kernels.wrsi import Status

NO_START, YET_TO_START, NOT_APPLICABLE = 253, 254, 255  # USGS's codes in byte rasters
_STATES = {
    Status.NO_START: ("no start", "#FFA6CE"),
    Status.YET_TO_START: ("yet to start", "#7BFFF7"),
    Status.MASKED: ("masked", "#B8B2A7"),
}

Panels = Mapping[str, xr.DataArray]


class Layer(NamedTuple):
    title: str
    caption: str
    legend: str
    needs: str  # the layer is offered if this variable has any value
    panels: Callable[[xr.Dataset], Panels]


def _one(name: str, title: str, caption: str, legend: str, factor: int = 1) -> Layer:
    return Layer(title, caption, legend, name, lambda result: {"": factor * result[name]})


def _by_stage(name: str, title: str, legend: str) -> Layer:
    def panels(result: xr.Dataset) -> Panels:
        stages = result[f"{name}_by_stage"].where(result["requirement_by_stage"] > 0)
        by_stage = {f"{x} stage".capitalize(): stages.sel(stage=x) for x in stages["stage"].values}
        return {"Season to date": result[name], **by_stage}

    return Layer(title, "So far this season, in total and by growth stage.", legend, name, panels)


def _range(result: xr.Dataset) -> Panels:
    levels = np.sort(result["quantile"].values)[[0, -1]]
    low, high = (result["quantiles"].sel(quantile=level) for level in levels)
    return {
        f"Low end ({levels[0]:.0%})": low,
        "Outlook": result["outlook"],
        f"High end ({levels[1]:.0%})": high,
    }


def _errors(result: xr.Dataset) -> Panels:
    rmse = result["rmse"]
    return {
        "Extended WRSI": rmse.sel(approach="extended"),
        "WRSI Outlook": rmse.sel(approach="outlook"),
    }


LAYERS = {
    "outlook": _one(
        "outlook",
        "WRSI Outlook",
        "The mean end-of-season WRSI when each past year's weather finishes the season.",
        "wrsi",
    ),
    "outlook_range": Layer(
        "Range of the WRSI Outlook",
        "How the season ends in poor and in good scenarios, cell by cell.",
        "wrsi",
        "outlook",
        _range,
    ),
    "error": Layer(
        "Error of past forecasts at this lead",
        "The hindcast's RMSE with as many dekads observed as each cell has now.",
        "rmse",
        "rmse",
        _errors,
    ),
    "outlook_percent_of_median": _one(
        "outlook_percent_of_median",
        "WRSI Outlook, percent of median",
        "Against the median WRSI of the scenario years.",
        "percent-of-normal",
    ),
    "probability_of_failure": _one(
        "probability_of_failure",
        "Chance of crop failure",
        "The share of scenarios that end with WRSI below 50.",
        "chance",
        100,
    ),
    "probability_below_normal": _one(
        "probability_below_normal",
        "Chance of a below-normal season",
        "The share of scenarios that end below 90% of the median.",
        "chance",
        100,
    ),
    "wrsi_to_date": _one(
        "wrsi_to_date",
        "WRSI to date",
        "The share of the crop's water requirement met so far.",
        "wrsi",
    ),
    "extended": _one(
        "extended",
        "Extended WRSI",
        "End-of-season WRSI if mean weather finishes the season. It tends to be too high.",
        "wrsi",
    ),
    "percent_of_median": _one(
        "percent_of_median",
        "Extended WRSI, percent of median",
        "Against the median WRSI of the scenario years.",
        "percent-of-normal",
    ),
    "percent_of_last_year": _one(
        "percent_of_last_year",
        "Extended WRSI, percent of last year",
        "Against the season before.",
        "percent-of-normal",
    ),
    "start": _one(
        "start",
        "Start of season",
        "The first dekad with 25 mm that had 20 mm in the next two.",
        "start",
    ),
    "start_anomaly": _one(
        "start_anomaly",
        "Start of season anomaly",
        "Against the median start of the scenario years.",
        "start-anomaly",
    ),
    "probability_of_start": _one(
        "probability_of_start",
        "Chance that the season still starts",
        "The share of past years whose weather would bring a start within the window.",
        "chance-of-start",
        100,
    ),
    "progress": _one(
        "progress", "Season progress", "How much of the growing period has passed.", "progress"
    ),
    "soil_water_index": _one(
        "soil_water_index",
        "Soil water index",
        "Soil water now, or at harvest, as a share of capacity.",
        "soil-water",
    ),
    "aet": _by_stage("aet", "Actual evapotranspiration", "water"),
    "requirement": _by_stage("requirement", "Crop water requirement", "water"),
    "deficit": _by_stage("deficit", "Water deficit", "deficit"),
    "surplus": _by_stage("surplus", "Water surplus", "water"),
}


def season_layers(result: xr.Dataset) -> list[str]:
    """The layers worth drawing. The first, if nothing else, shows where the season has started."""
    found = [
        name
        for name, layer in LAYERS.items()
        if layer.needs in result and result[layer.needs].notnull().any()
        if name != "probability_of_start" or (result["status"] == Status.YET_TO_START).any()
    ]
    return found if "wrsi_to_date" in found else ["wrsi_to_date", *found]


def season_map(
    result: xr.Dataset, layer: str = "outlook", *, boundaries: Boundaries = None
) -> Figure:
    """One layer of the result of `drycast.outlook`, such as "outlook" or "wrsi_to_date"."""
    offered = [name for name, known in LAYERS.items() if known.needs in result]
    if layer not in offered:
        raise DrycastError(f"This result has no layer {layer!r}. {suggest(layer, offered)}")
    chosen, status = LAYERS[layer], result["status"]
    panels, legend = chosen.panels(result), chosen.legend
    overlays = [Overlay(name, status == state, colour) for state, (name, colour) in _STATES.items()]
    if layer == "probability_of_start":
        overlays[1] = Overlay("has started", result["start"].notnull(), "#9CCF66")
    style: str | Legend = legend
    if layer == "start":
        after = (result["start"] - result.attrs["window"][0]) % 36
        panels, style = {"": after}, _start_legend(after, result.attrs["window"][0])
    return draw_map(
        panels,
        legend=style,
        title=chosen.title,
        **season_headings(result),
        boundaries=boundaries,
        overlays=overlays,
        no_data="no data, or stage\nnot reached" if f"{layer}_by_stage" in result else "no data",
    )


def _start_legend(after: xr.DataArray, opens: int) -> Legend:
    """A class for each dekad in which a start occurred, or for each month if they are many."""
    first, last = (int(x.fillna(0)) for x in (after.min(), after.max()))
    width = 1 if last - first < 15 else 3
    starts = range(first - (opens + first - 1) % width, max(last, first + width) + 1, width)
    names = [dekad_name((opens + t - 1) % 36 + 1) for t in starts]
    title = "Dekad" if width == 1 else "Month"
    return Legend(
        title=title if is_grid(after) else "Dekads after the window opens",
        breaks=tuple(starts[1:]),
        colours=tuple(to_hex(x) for x in colormaps["viridis"](np.linspace(0, 1, len(starts)))),
        labels=tuple(name if width == 1 else name.split()[1] for name in names),
    )


def usgs_bytes(result: xr.Dataset, name: str) -> xr.DataArray:
    """A layer rounded to bytes, with USGS's codes for no start, yet to start and no value."""
    status = result["status"]
    codes = ((result[name] + 0.5) // 1).clip(0, NO_START - 1).fillna(NOT_APPLICABLE)
    codes = codes.where(status != Status.NO_START, NO_START)
    return codes.where(status != Status.YET_TO_START, YET_TO_START).astype(np.uint8)
