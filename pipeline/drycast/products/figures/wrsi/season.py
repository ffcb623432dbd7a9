"""Maps of the season under way."""

import operator
from collections.abc import Callable, Mapping
from functools import reduce
from typing import NamedTuple

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from drycast.catalog import Legend
from drycast.errors import DrycastError, suggest
from drycast.forecasts.wrsi import is_desert
from drycast.products.drawing import CLASSES, Boundaries, Overlay, draw_map
from drycast.products.figures.wrsi.captions import NAMES, is_climate_alone, season_headings
from drycast.products.figures.wrsi.starts import (
    STARTED,
    start_legend,
    start_overlays,
    usual_start_map,
)
from drycast_kernels.wrsi import Status

Panels = Mapping[str, xr.DataArray]


class Layer(NamedTuple):
    """A map of the variable of the same name, unless `panels` draws on what it `needs`."""

    title: str
    legend: str | Legend
    caption: str
    needs: str = ""
    panels: Callable[[xr.Dataset], Panels] | None = None


def _panels(result: xr.Dataset, name: str) -> Panels:
    if own := LAYERS[name].panels:
        return own(result)
    if f"{name}_by_stage" in result:
        stages = result[f"{name}_by_stage"].where(result["requirement_by_stage"] > 0)
        by_stage = {f"{x} stage".capitalize(): stages.sel(stage=x) for x in stages["stage"].values}
        return {"Season to date": result[name], **by_stage}
    return {"": 100 * result[name] if name.startswith("probability") else result[name]}


def _range(result: xr.Dataset) -> Panels:
    levels = np.sort(result["quantile"].values)[[0, -1]]
    low, high = (result["quantiles"].sel(quantile=level) for level in levels)
    return {
        f"Low end ({levels[0]:.0%})": low,
        "Outlook": result["outlook"],
        f"High end ({levels[1]:.0%})": high,
    }


def _errors(result: xr.Dataset) -> Panels:
    shown = ["outlook"] if "before_start" in result.attrs else NAMES  # Extended needs a start
    return {NAMES[approach]: result["rmse"].sel(approach=approach) for approach in shown}


def _growing(result: xr.Dataset) -> Panels:
    growing = (result["status"] == Status.IN_PROGRESS).where(result["wrsi_to_date"].notnull())
    return {"": growing.assign_attrs(units=CLASSES)}


_AGAINST_MEDIAN = "Against the median WRSI of the scenario years."
_BY_STAGE = "So far this season, in total and by growth stage."
LAYERS = {
    "outlook": Layer(
        "WRSI Outlook",
        "wrsi",
        "The mean end-of-season WRSI when each past year's weather finishes the season.",
    ),
    "outlook_range": Layer(
        "Range of the WRSI Outlook",
        "wrsi",
        "How the season ends in poor and in good scenarios, cell by cell.",
        needs="outlook",
        panels=_range,
    ),
    "error": Layer(
        "Error of past forecasts at this lead",
        "rmse",
        "The hindcast's RMSE with as many dekads observed as each cell has now, or before its "
        "start, on this date.",
        needs="rmse",
        panels=_errors,
    ),
    "outlook_percent_of_median": Layer(
        "WRSI Outlook, percent of median",
        "percent-of-normal",
        f"{_AGAINST_MEDIAN} Before a start, that is scaled by the share of seasons that have one.",
    ),
    "probability_of_failure": Layer(
        "Chance of crop failure", "chance", "The share of scenarios that end with WRSI below 50."
    ),
    "probability_below_normal": Layer(
        "Chance of a below-normal season",
        "chance",
        "The share of scenarios that end below 90% of the median.",
    ),
    "wrsi_to_date": Layer(
        "WRSI to date", "wrsi", "The share of the crop's water requirement met so far."
    ),
    "extended": Layer(
        "Extended WRSI",
        "wrsi",
        "End-of-season WRSI if mean weather finishes the season. It tends to be too high.",
    ),
    "percent_of_median": Layer(
        "Extended WRSI, percent of median", "percent-of-normal", _AGAINST_MEDIAN
    ),
    "percent_of_last_year": Layer(
        "Extended WRSI, percent of last year", "percent-of-normal", "Against the season before."
    ),
    "state": Layer(
        "Where the season has started",
        STARTED,
        "A start awaits confirmation for two dekads after its rain. It is overdue if there is no "
        "such rain, and the median start would have been confirmed by now.",
        needs="awaiting_confirmation",
        panels=_growing,
    ),
    "start": Layer(
        "Start of season", "start", "The first dekad with 25 mm that had 20 mm in the next two."
    ),
    "usual_start": Layer(
        "Usual start", "start", "A season may start from 2 dekads before this one to 9 after it."
    ),
    "start_anomaly": Layer(
        "Start of season anomaly",
        "start-anomaly",
        "Against the median start of the scenario years.",
    ),
    "probability_of_start": Layer(
        "Chance that the season still starts",
        "chance-of-start",
        "The share of past years whose weather would bring a start within the window.",
    ),
    "progress": Layer("Season progress", "progress", "How much of the growing period has passed."),
    "soil_water_index": Layer(
        "Soil water index", "soil-water", "Soil water now, or at harvest, as a share of capacity."
    ),
    "aet": Layer("Actual evapotranspiration", "water", _BY_STAGE),
    "requirement": Layer("Crop water requirement", "water", _BY_STAGE),
    "deficit": Layer("Water deficit", "deficit", _BY_STAGE),
    "surplus": Layer("Water surplus", "water", _BY_STAGE),
}

# Those that cover the land that has not started, given `before_start`.
_FORECASTS = (
    *("outlook", "outlook_range", "error", "outlook_percent_of_median"),
    *("probability_of_failure", "probability_below_normal"),
)


def _offered(result: xr.Dataset) -> dict[str, xr.DataArray]:
    """The layers that `result` can give, each with the variable that it needs."""
    needs = {name: layer.needs or name for name, layer in LAYERS.items()}
    return {name: result[variable] for name, variable in needs.items() if variable in result}


def season_layers(result: xr.Dataset) -> list[str]:
    """The layers worth drawing. The first, if nothing else, shows where the season has started."""
    found = [name for name, values in _offered(result).items() if values.notnull().any()]
    if "probability_of_start" in found and not (result["status"] == Status.YET_TO_START).any():
        found.remove("probability_of_start")
    if "usual_start" in found and not result["usual_start"].ndim:
        found.remove("usual_start")
    return found if {"wrsi_to_date", "state"} & set(found) else ["wrsi_to_date", *found]


def season_map(
    result: xr.Dataset, layer: str = "outlook", *, boundaries: Boundaries = None
) -> Figure:
    """One layer of the result of `drycast.outlook`, such as "outlook" or "wrsi_to_date"."""
    if layer not in (offered := _offered(result)):
        raise DrycastError(f"This result has no layer {layer!r}. {suggest(layer, offered)}")
    if layer == "usual_start":
        return usual_start_map(result, boundaries=boundaries)
    panels, legend = _panels(result, layer), LAYERS[layer].legend
    overlays = start_overlays(result, forecast=layer in _FORECASTS)
    if layer == "probability_of_start":
        overlays = [x for x in overlays if x.label in ("no start", "masked")]
        overlays.insert(1, Overlay("has started", result["start"].notnull(), "#9CCF66"))
    if layer == "start":
        after = (result["start"] - result.attrs["window"][0]) % 36
        panels, legend = {"": after}, start_legend(after, result.attrs["window"][0])
    dotted = {"RefET filled": _partly_filled(result), "not yet started": _unstarted(result, layer)}
    dots = {words: where for words, where in dotted.items() if where is not None}
    return draw_map(
        panels,
        legend=legend,
        title=LAYERS[layer].title,
        **season_headings(result, *_none_started(result)),
        boundaries=boundaries,
        overlays=overlays,
        stipple=reduce(operator.or_, dots.values()) if dots else None,
        stipple_label=", or\n".join(dots),
        no_data="no data, or stage\nnot reached" if f"{layer}_by_stage" in result else "no data",
    )


def _none_started(result: xr.Dataset) -> list[str]:
    early = "before_start" in result.attrs and result["start"].isnull().all()
    if early and is_climate_alone(result):
        return ["before the season: the usual climate, not a sign of this year"]
    return ["before any start"] if early else []


def _unstarted(result: xr.Dataset, layer: str) -> xr.DataArray | None:
    """The forecasts made before the start, unless that is all of them, which the subtitle tells."""
    if "before_start" not in result.attrs or layer not in _FORECASTS or _none_started(result):
        return None
    waiting = (result["status"] == Status.YET_TO_START) & ~is_desert(result)
    return waiting if waiting.any() else None


def _partly_filled(result: xr.Dataset) -> xr.DataArray | None:
    """The crops whose RefET was filled, unless that is all or none, which the subtitle tells."""
    if "filled_dekads" not in result:
        return None
    growing = result["wrsi_to_date"].notnull()
    filled = growing & (result["filled_dekads"] > 0)
    return filled if 0 < filled.sum() < growing.sum() else None
